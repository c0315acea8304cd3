"""A receiver of webhooks on loopback, and short ways to cause and follow deliveries."""

import asyncio
import json
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from typing import NamedTuple

LOOPBACK = "127.0.0.1/32"
PATIENCE = 40
_LOG = """query($id: ID!) { node(id: $id) { ... on Webhook { deliveries { nodes {
  id action status attempts responseStatus failure nextAttemptAt } } } } }"""


class Received(NamedTuple):
    path: str
    headers: dict
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Receiver:
    """Answers with the next of `answers`, else 204. While `open` is clear, it answers nobody."""

    def __init__(self):
        self.requests = []
        self.answers = []
        self.open = asyncio.Event()
        self.open.set()
        self.port = None

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}/hook"

    async def got(self, count=1):
        async def enough():
            return len(self.requests) >= count

        await until(enough)
        return self.requests[count - 1]

    async def handle(self, reader, writer):
        with suppress(OSError, asyncio.IncompleteReadError):
            first, *lines = (await reader.readuntil(b"\r\n\r\n")).decode().strip().split("\r\n")
            headers = {k.lower(): v for k, v in (line.split(": ", 1) for line in lines)}
            body = await reader.readexactly(int(headers["content-length"]))
            self.requests.append(Received(first.split()[1], headers, body))
            await self.open.wait()
            answer = self.answers.pop(0) if self.answers else "204 No Content"
            writer.write(f"HTTP/1.1 {answer}\r\n\r\n".encode())
            await reader.read()
        writer.close()


@asynccontextmanager
async def receiving(tls=None):
    receiver = Receiver()
    async with await asyncio.start_server(receiver.handle, "127.0.0.1", 0, ssl=tls) as server:
        receiver.port = server.sockets[0].getsockname()[1]
        try:
            yield receiver
        finally:
            receiver.open.set()


async def until(look):
    async with asyncio.timeout(PATIENCE):
        while not (found := await look()):  # noqa: ASYNC110 (it watches other processes)
            await asyncio.sleep(0.05)
    return found


@dataclass
class Hook:
    client: object
    id: str
    secret: str

    @classmethod
    async def create(cls, client, url, *actions):
        actions = list(actions or ["member.*"])
        made = await client.do("webhookCreate", "secret webhook { id }", url=url, actions=actions)
        return cls(client, made["webhook"]["id"], made["secret"])

    async def log(self, reader=None):
        """The oldest first."""
        data = await (reader or self.client).query(_LOG, id=self.id)
        return data["node"]["deliveries"]["nodes"][::-1]

    async def logged(self, reader=None, **wanted):
        """The log, once its last delivery is as `wanted`."""

        async def look():
            log = await self.log(reader)
            return log if log and wanted.items() <= log[-1].items() else None

        return await until(look)


async def add_member(client, name, **input):
    added = await client.do(
        "memberAdd", "member { id }", email=f"{name}@example.com", name=name.title(), **input
    )
    return added["member"]["id"]
