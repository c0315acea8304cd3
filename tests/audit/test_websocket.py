"""graphql-transport-ws, and that a socket is held to the rules of HTTP."""

import json

import pytest

from graph.resolvers.tenants import tenants
from graph.web.graphql import websocket
from tests.integrations.webhooks.support import add_member
from tests.support.websocket import initialised, opened, subscribed, watchers

SLUG = "{ tenant { slug } }"


async def answer_to(socket, query, **variables):
    await socket.start(query, **variables)
    message = await socket.receive()
    if message["type"] == "error":
        return {"errors": message["payload"]}
    assert await socket.receive() == {"id": "1", "type": "complete"}
    return message["payload"]


@pytest.mark.parametrize(
    "query",
    [
        SLUG,
        "{ tenant { slug members { totalCount } } }",
        "{ tenants(first: 100000) { nodes { id } } }",
        "{ nonsense }",
        "{ a " * 200 + "}" * 200,
        "query($id: ID!) { node(id: $id) { id } }",
        'mutation { memberAdd(input: {email: "a@b.test", name: "A"}) { userErrors { code } } }',
    ],
    ids=lambda query: query[:40],
)
async def test_an_operation_is_answered_as_over_http(world, acme, query):
    mia = await world.as_("mia")
    for client in (mia, mia.at("acme"), mia.at("unknown"), world.anonymous):
        async with initialised(client) as socket:
            assert await answer_to(socket, query) == await client.send(query)


async def test_a_mutation_on_the_socket_is_heard_on_it(olivia):
    async with subscribed(olivia) as socket:
        add = 'memberAdd(input: {email: "pat@example.com", name: "Pat"}) { member { id } }'
        await socket.start(f"mutation {{ {add} }}", id="2")
        messages = [await socket.receive() for _ in range(3)]
    data = {m["id"]: m["payload"]["data"] for m in messages if m["type"] == "next"}
    assert data["1"]["events"]["targetId"] == data["2"]["memberAdd"]["member"]["id"]


async def test_a_fault_of_ours_is_masked(olivia, monkeypatch):
    def fail(*_):
        raise RuntimeError("inner details")

    monkeypatch.setattr(tenants, "by_id", fail)
    async with subscribed(olivia, "subscription { events { tenant { id } } }") as socket:
        await add_member(olivia, "pat")
        message = await socket.receive()
    assert message["payload"]["errors"][0]["extensions"]["code"] == "INTERNAL"
    assert "inner details" not in json.dumps(message)


async def test_the_token_and_the_tenant_may_come_as_headers(world, olivia):
    await world.tenant("globex", "- olivia owner")
    headers = {"Authorization": f"Bearer {olivia.token}", "X-Tenant": "globex"}
    async with initialised(world.anonymous, additional_headers=headers) as socket:
        assert await answer_to(socket, SLUG) == {"data": {"tenant": {"slug": "globex"}}}


async def test_complete_ends_a_subscription_and_frees_its_id(world, olivia):
    async with subscribed(olivia) as socket:
        await socket.send("complete", id="1")
        await socket.send("complete", id="never used")
        await watchers(world.server, 0)
        assert await answer_to(socket, SLUG) == {"data": {"tenant": {"slug": "acme"}}}


async def test_operations_past_the_limit_are_refused_until_one_ends(olivia, start_server):
    async with subscribed(olivia.on(await start_server(max_socket_operations=1))) as socket:
        await socket.start(SLUG, id="2")
        assert await socket.ending() == "LIMIT_EXCEEDED"
        await socket.send("complete", id="1")
        assert "errors" not in await answer_to(socket, SLUG)


async def test_a_message_past_the_limit_closes_the_socket(olivia, start_server):
    async with initialised(olivia.on(await start_server(max_body_bytes=2_000))) as socket:
        await socket.start(SLUG + " " * 2_000)
        assert await socket.close_code() == 1009


@pytest.mark.parametrize(
    "message",
    [
        *("not JSON", "[]", "{}", b'{"type": "ping"}', '{"type": "next", "id": "1"}'),
        '{"type": "ping", "payload": 1}',
        '{"type": "complete"}',
        '{"type": "subscribe", "id": 1, "payload": {"query": "{ __typename }"}}',
        '{"type": "subscribe", "id": "1", "payload": {}}',
        '{"type": "subscribe", "id": "1", "payload": {"query": "\\u0000"}}',
    ],
)
async def test_a_malformed_message_closes_the_socket(world, message):
    async with initialised(world.anonymous) as socket:
        await socket.connection.send(message)
        assert await socket.close_code() == 4400


async def test_an_operation_before_the_acknowledgement_closes_the_socket(world):
    async with opened(world.anonymous) as socket:
        await socket.start(SLUG)
        assert await socket.close_code() == 4401


async def test_a_bad_token_closes_the_socket(world):
    async with opened(world.anonymous) as socket:
        await socket.send("connection_init", payload={"authorization": "Bearer nonsense"})
        assert await socket.close_code() == 4403


async def test_another_subprotocol_closes_the_socket(world):
    async with opened(world.anonymous, subprotocols=["graphql-ws"]) as socket:
        assert await socket.close_code() == 4406


async def test_a_socket_that_is_never_initialised_is_closed(world, monkeypatch):
    monkeypatch.setattr(websocket, "INIT_SECONDS", 0.2)
    async with opened(world.anonymous) as socket:
        assert await socket.close_code() == 4408


async def test_an_id_in_use_closes_the_socket_however_long_it_is(olivia):
    async with initialised(olivia) as socket:
        for _ in range(2):
            await socket.start(id="é" * 200)
        assert await socket.close_code() == 4409


async def test_a_second_initialisation_closes_the_socket(world):
    async with initialised(world.anonymous) as socket:
        await socket.send("connection_init")
        assert await socket.close_code() == 4429
