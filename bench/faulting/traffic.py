"""Viewers who write and read without pause, and note what they were told. All is made up."""

import asyncio
import itertools
import json
import random
import re
import time
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import httpx

BULK_ROWS = 5
READ = """{
  members(first: 30, orderBy: %s) { nodes { id manager { id } organization { id parent { id } } } }
  search(text: "run") { ... on Node { id } }
  auditEvents(first: 10) { nodes { targetId changes } }
}"""
_RECORD_ID = re.compile(r"\b(?:org|mem|inv)_[0-9a-f_]+")
_PAUSE_SECONDS = 0.2
_numbers = itertools.count()


@dataclass
class Viewer:
    name: str
    token: str
    top: str
    """The id of the organization at the top of their reach."""
    made: set[str] = field(default_factory=set)
    moved: dict[str, str] = field(default_factory=dict)
    seen: set[str] = field(default_factory=set)
    answers: Counter[str] = field(default_factory=Counter)
    failures: Counter[str] = field(default_factory=Counter)


class Unanswered(Exception):
    """The change may or may not have been made."""


def mutation(name: str, select: str, /, **values: Any) -> dict[str, Any]:
    input_type = f"{name[0].upper()}{name[1:]}Input"
    fields = f"{select} userErrors {{ code }}"
    query = f"mutation($input: {input_type}!) {{ payload: {name}(input: $input) {{ {fields} }} }}"
    return {"query": query, "variables": {"input": values}}


def new_member(place: str) -> dict[str, Any]:
    name = f"run{next(_numbers)}"
    values = {"email": f"{name}@example.com", "name": name, "organizationId": place}
    return mutation("memberAdd", "member { id }", **values)


class Line:
    """One viewer's calls to one server."""

    def __init__(self, viewer: Viewer, http: httpx.AsyncClient, port: int) -> None:
        self._viewer = viewer
        self._http = http
        self.port = port
        # When the latest call of each kind that got a good answer was sent.
        self._served_at = {"reads": 0.0, "writes": 0.0}

    def served_since(self, moment: float) -> bool:
        return min(self._served_at.values()) > moment

    async def keep_busy(self, stop: asyncio.Event) -> None:
        steps = [self._add_member, self._grow_and_move, self._invite_many]
        while not stop.is_set():
            try:
                await self.read()
                await random.choice(steps)()
            except Unanswered as failure:
                self._viewer.failures[str(failure)] += 1
                await asyncio.sleep(_PAUSE_SECONDS)

    async def read(self) -> None:
        await self._send({"query": READ % random.choice(["NAME", "LEVEL"])}, "reads")

    async def _add_member(self) -> None:
        self._viewer.made.add((await self._write(new_member(self._viewer.top)))["member"]["id"])

    async def _grow_and_move(self) -> None:
        """The move must carry a child along."""
        branch = await self._add_organization(self._viewer.top)
        await self._add_organization(branch)
        target = await self._add_organization(self._viewer.top)
        await self._write(mutation("organizationMove", "", id=branch, parentId=target))
        self._viewer.moved[branch] = target

    async def _add_organization(self, parent: str) -> str:
        name = f"run{next(_numbers)}"
        values = {"parentId": parent, "code": name, "name": name}
        payload = await self._write(mutation("organizationCreate", "organization { id }", **values))
        made: str = payload["organization"]["id"]
        self._viewer.made.add(made)
        return made

    async def _invite_many(self) -> None:
        call = next(_numbers)
        rows = [
            {"email": f"run{call}+{row}@example.com", "organizationId": self._viewer.top}
            for row in range(BULK_ROWS)
        ]
        select = "results { invitation { id } }"
        payload = await self._write(mutation("invitationBulkCreate", select, invitations=rows))
        self._viewer.made.update(each["invitation"]["id"] for each in payload["results"])

    async def _write(self, body: dict[str, Any]) -> Any:
        payload = (await self._send(body, "writes"))["payload"]
        assert not payload["userErrors"], payload
        return payload

    async def _send(self, body: dict[str, Any], kind: str) -> Any:
        sent_at = time.monotonic()
        try:
            response = await self._http.post(
                f"http://127.0.0.1:{self.port}/graphql",
                json=body,
                headers={"Authorization": f"Bearer {self._viewer.token}"},
            )
        except httpx.TransportError as error:
            raise Unanswered(type(error).__name__) from None
        self._viewer.seen.update(_RECORD_ID.findall(response.text))
        try:
            answer = response.json()
        except json.JSONDecodeError:
            raise Unanswered(f"HTTP {response.status_code}") from None
        if "errors" in answer:
            raise Unanswered(answer["errors"][0].get("extensions", {}).get("code", "no code"))
        self._viewer.answers[kind] += 1
        self._served_at[kind] = sent_at
        return answer["data"]
