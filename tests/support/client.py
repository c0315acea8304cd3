"""Speaks GraphQL to a running server, as one caller."""

from dataclasses import dataclass, replace


class Answer(dict):
    """A response's body, with its HTTP status."""

    status: int

    @property
    def data(self):
        return self.get("data")

    @property
    def codes(self):
        return [error.get("extensions", {}).get("code") for error in self.get("errors", [])]


class Payload(dict):
    @property
    def codes(self):
        return [error["code"] for error in self["userErrors"]]


@dataclass(frozen=True)
class Client:
    server: object
    token: str | None = None
    path: str = "/graphql"
    headers: tuple = ()

    def at(self, slug):
        """Pinned by the route."""
        return replace(self, path=f"/t/{slug}/graphql")

    def with_headers(self, headers):
        return replace(self, headers=tuple(headers.items()))

    def on(self, server):
        return replace(self, server=server)

    async def send(self, document, **variables):
        headers = dict(self.headers)
        if self.token:
            headers["Authorization"] = f"Bearer {self.token}"
        body = {"query": document, "variables": variables}
        response = await self.server.http.post(self.path, json=body, headers=headers)
        answer = Answer(response.json())
        answer.status = response.status_code
        return answer

    async def query(self, document, **variables):
        """The data of an answer that has no errors."""
        answer = await self.send(document, **variables)
        assert "errors" not in answer, answer
        return answer.data

    async def send_mutation(self, mutation, select="", /, **input):
        type_name = f"{mutation[0].upper()}{mutation[1:]}Input"
        fields = f"{select} userErrors {{ code field message }}"
        document = f"mutation($input: {type_name}!) {{ {mutation}(input: $input) {{ {fields} }} }}"
        return await self.send(document, input=input)

    async def attempt(self, mutation, select="", /, **input):
        """The payload of a mutation, which may be a refusal."""
        answer = await self.send_mutation(mutation, select, **input)
        assert "errors" not in answer, answer
        return Payload(answer.data[mutation])

    async def do(self, mutation, select="", /, **input):
        """The payload of a mutation that succeeds."""
        payload = await self.attempt(mutation, select, **input)
        assert payload["userErrors"] == []
        return payload


def values(connection, name):
    return [node[name] for node in connection["nodes"]]
