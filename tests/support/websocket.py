"""Speaks graphql-transport-ws message by message."""

import asyncio
import json
from contextlib import asynccontextmanager

from websockets.asyncio.client import connect

from graph.resolvers.audit import feed
from tests.integrations.webhooks.support import PATIENCE, until

EVENTS = """subscription($tenantId: ID, $actions: [String!]) {
  events(tenantId: $tenantId, actions: $actions) { action targetId } }"""


def socket_url(client):
    return client.server.url.replace("http", "ws", 1) + client.path


async def watchers(server, count):
    """Waits until so many subscriptions have begun: the protocol does not say when one has."""

    async def have_begun():
        running = feed._feeds.get(server.services.database)
        return (
            sum(
                bool(subscriber.started_at)
                for subscriber in (running.subscribers if running else ())
            )
            == count
        )

    await until(have_begun)


class Socket:
    def __init__(self, connection, server):
        self.connection = connection
        self.server = server

    async def send(self, type, **members):
        await self.connection.send(json.dumps({"type": type, **members}))

    async def receive(self):
        return json.loads(await asyncio.wait_for(self.connection.recv(), PATIENCE))

    async def start(self, query=EVENTS, id="1", **variables):
        await self.send("subscribe", id=id, payload={"query": query, "variables": variables})

    async def event(self):
        message = await self.receive()
        assert (message["type"], list(message["payload"])) == ("next", ["data"]), message
        return message["payload"]["data"]["events"]

    async def ending(self):
        """The code of the error that comes next."""
        message = await self.receive()
        assert message["type"] == "error", message
        return message["payload"][0]["extensions"]["code"]

    async def close_code(self):
        await asyncio.wait_for(self.connection.wait_closed(), PATIENCE)
        return self.connection.close_code


@asynccontextmanager
async def opened(client, **options):
    options = {"subprotocols": ["graphql-transport-ws"], "proxy": None, **options}
    async with connect(socket_url(client), **options) as connection:
        yield Socket(connection, client.server)


@asynccontextmanager
async def initialised(client, **options):
    async with opened(client, **options) as socket:
        token = {"authorization": f"Bearer {client.token}"} if client.token else {}
        await socket.send("connection_init", payload=token)
        assert await socket.receive() == {"type": "connection_ack"}
        yield socket


@asynccontextmanager
async def subscribed(client, query=EVENTS, **variables):
    """The only subscription on its server."""
    await watchers(client.server, 0)
    async with initialised(client) as socket:
        await socket.start(query, **variables)
        await watchers(client.server, 1)
        yield socket
