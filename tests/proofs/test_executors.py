"""On the real schema and database, the engine answers as graphql-core's execution does."""

import asyncio
import random
import re
from dataclasses import replace
from types import SimpleNamespace

import graphql as gql
import pytest

from db import keys
from tests.engine.documents import ANY, Request, assert_same_answer, generate
from tests.proofs.inputs import SCHEMA, kinds_of, refusals, sample

VIEWERS = ["petra", "sam", "acme.owner", "acme.left.lead", "acme.left.ann", "client", "nobody"]
# These hash passwords, count attempts or end the viewer's session.
_OF_LOGINS = re.compile(r"Mutation\.(log|password|session|signup$|invitationAccept)")
_SECRET = re.compile(r"(?i)secret|token|acceptUrl|cursor")


@pytest.fixture
async def servers(start_server, world):
    networks = world.services.settings.webhook_allowed_networks
    return [
        await start_server(executor=executor, webhook_allowed_networks=networks)
        for executor in ("engine", "stock")
    ]


@pytest.fixture
async def viewers(world, stage):
    found = {
        "client": replace(world.anonymous, token=stage.client_secret),
        "nobody": world.anonymous,
    }
    return {name: found.get(name) or await world.as_(name) for name in VIEWERS}


async def ask(client, server, request):
    answer = await client.on(server).send(request.query, **request.variables)
    assert "INTERNAL" not in answer.codes, (request, answer)
    errors = [
        SimpleNamespace(formatted=error, path=error.get("path"), original_error=None)
        for error in answer.get("errors", [])
    ]
    return SimpleNamespace(data=answer.data, errors=errors)


def supplier(stage):
    def supply(rng, owner, name, type_name):
        field = owner.rpartition(".")[2].removesuffix("Input")
        field = field[0].lower() + field[1:]
        if type_name == "ID":
            site = stage.sites[rng.choice(["own"] * 8 + ["sibling", "other tenant"])]
            return site[rng.choice(kinds_of(field, name, stage))].id
        if name in ("after", "before", "last") and rng.random() < 0.9:
            return None
        choices = {
            "slug": ["acme", "globex"],
            "code": ["left", "left-A", "right", "fresh"],
            "confirm": ["left-A", "Sync", "spare", "acme.left.ann@example.com"],
            "JSON": [{}, {"search": "a"}],
            "DateTime": ["2020-01-01T00:00:00Z", "2090-01-01T00:00:00Z"],
            **{key: ["left", "a"] for key in ("search", "text", "name", "title", "body")},
        }
        if found := choices.get(name) or choices.get(type_name):
            return rng.choice(found)
        if name in ("email", "url", "content", "permission"):
            return sample(field, name, gql.GraphQLString, stage)
        return ANY

    return supply


def is_repeatable(coordinate):
    """Leaves out what differs between two runs of one mutation: times and secrets."""
    owner, name = coordinate.split(".")
    if owner.startswith("__"):
        return True
    type_name = gql.get_named_type(SCHEMA.get_type(owner).fields[name].type).name
    varies = type_name == "DateTime" or name == "changes" or _SECRET.search(name)
    return not varies and not _OF_LOGINS.match(coordinate)


async def test_generated_queries_get_the_same_answer(stage, viewers, servers):
    served = failed = 0
    for seed in range(140):
        request = generate(
            SCHEMA,
            seed,
            supply=supplier(stage),
            allow=lambda name: name != "ApiClient.lastUsedAt",
            depth=3,
        )
        client = viewers[VIEWERS[seed % len(VIEWERS)]]
        ours, reference = await asyncio.gather(*(ask(client, each, request) for each in servers))
        assert_same_answer(ours, reference, request)
        served += bool(ours.data and not ours.errors)
        failed += bool(ours.data and ours.errors)
    assert served > 35
    assert failed > 10


@pytest.fixture
def on_both(database, viewers, servers, monkeypatch):
    """Runs mutations on each server from the same rows, and with the same new ids."""

    async def run(name, request):
        start, results, logs = await database.read(), [], []
        for server in servers:
            monkeypatch.setattr(
                keys, "secrets", SimpleNamespace(randbits=random.Random(0).getrandbits)
            )
            results.append(await ask(viewers[name], server, request))
            end = await database.read()
            events = sorted(end.rows("audit_events"), key=lambda row: row["occurred_at"])
            logs.append([(row["action"], row["target_id"]) for row in events])
            if end.differing(start):
                start = await database.restore(start)
        assert_same_answer(*results, request)
        assert logs[0] == logs[1], request
        return results[0], len(logs[0]) - len(start.rows("audit_events"))

    return run


async def test_generated_mutations_get_the_same_answer_and_do_the_same(stage, on_both):
    changing = 0
    for seed in range(40):
        request = generate(
            SCHEMA, seed, kind="mutation", supply=supplier(stage), allow=is_repeatable, depth=3
        )
        _, events = await on_both(VIEWERS[seed % 4], request)
        changing += events > 0
    assert changing >= 8


async def test_each_of_a_row_of_mutations_sees_the_ones_before_it(stage, on_both):
    own, errors = stage.sites["own"], "userErrors { code }"
    place = "organization { name path tenant { organizations { totalCount } } }"
    query = f"""mutation($a: ID!, $b: ID!) {{
      first: organizationUpdate(input: {{id: $a, name: "One"}}) {{ {place} {errors} }}
      move: organizationMove(input: {{id: $a, parentId: $b}}) {{ {place} {errors} }}
      back: organizationMove(input: {{id: $b, parentId: $a}}) {{ {place} {errors} }}
      tenantLeave(input: {{tenantId: "{own["tenant"].id}", confirm: "acme"}}) {{ {errors} }}
      late: organizationUpdate(input: {{id: $a, name: "Two"}}) {{ {place} {errors} }}
    }}"""
    request = Request(query, {"a": own["organization"].id, "b": own["parent"].id})

    result, events = await on_both("acme.left.lead", request)

    paths = [result.data[key]["organization"]["path"] for key in ("first", "move")]
    assert paths == ["left/left-A", "left/left-B/left-A"]
    assert (refusals(result.data), events) == (["CYCLE", "NOT_FOUND"], 3)


async def test_one_cached_plan_gives_each_viewer_their_own_answer_at_once(viewers, servers):
    engine, stock = servers
    request = Request(
        """{ viewer { user { name } }
          members { totalCount nodes { email organization { path parent { code } } } }
          tenant(slug: "acme") { billing { seatsUsed } roles { key } viewerAccess { level } } }""",
        {},
    )
    clients = list(viewers.values())
    alone = [await ask(client, stock, request) for client in clients]
    await ask(clients[0], engine, request)

    together = await asyncio.gather(*(ask(client, engine, request) for client in clients * 5))

    assert len({str(result.data) for result in alone}) == len(clients)
    for ours, reference in zip(together, alone * 5, strict=True):
        assert_same_answer(ours, reference, request)


async def test_is_one_of_is_null_for_all_but_input_types(world, servers):
    document = """{
      object: __type(name: "Node") { isOneOf fields { type { isOneOf } } }
      input: __type(name: "CheckInput") { isOneOf }
    }"""
    for server in servers:
        assert await world.anonymous.on(server).query(document) == {
            "object": {"isOneOf": None, "fields": [{"type": {"isOneOf": None}}]},
            "input": {"isOneOf": False},
        }
