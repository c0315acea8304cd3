"""No caller takes all of the server, and no tenant all of its connections."""

import asyncio

import pytest
from hypothesis import given
from hypothesis import strategies as st

from graph.web.server import fair_semaphore, rates
from graph.web.server.deadline import RequestTimer
from graph.web.server.scheduler import scheduler_of
from tests.support.client import Client
from tests.support.locks import holding, holding_tenant, until
from tests.support.websocket import initialised, opened

NAME = "{ tenant { name } }"
ADMINS = [f"admin{number}" for number in range(8)]
# No request's first statements read this table, so a read of it stalls with its connection.
STALL = "LOCK webhooks"
STALLING = "{ tenant { webhooks { totalCount } } }"


async def test_past_their_rate_a_caller_is_told_how_long_to_wait(world, acme, start_server):
    server = await start_server(requests_per_minute=2)
    sessions = [await world.as_("olivia") for _ in range(3)]

    answers = [
        await server.http.post(
            "/graphql", json={"query": NAME}, headers={"Authorization": f"Bearer {each.token}"}
        )
        for each in sessions
    ]

    assert [answer.status_code for answer in answers] == [200, 200, 429]
    assert 1 <= int(answers[2].headers["retry-after"]) <= 30
    assert answers[2].json()["errors"][0]["extensions"] == {"code": "RATE_LIMITED"}
    assert (await (await world.as_("tara")).on(server).send(NAME)).status == 200


def test_a_callers_allowance_comes_back_with_time(monkeypatch):
    limit = rates.RateLimit(60)

    def allowed_at(now):
        monkeypatch.setattr(rates, "monotonic", lambda: now)
        return sum(not limit.count(None, "192.0.2.1") for _ in range(100))

    assert [allowed_at(now) for now in (0, 10, 1_000)] == [60, 10, 60]


async def test_made_up_tokens_earn_no_allowance_of_their_own(start_server):
    server = await start_server(requests_per_minute=1)

    assert [(await Client(server, token).send(NAME)).status for token in "ab"] == [200, 429]


async def test_other_routes_are_rate_limited_but_not_the_probes(start_server):
    http = (await start_server(requests_per_minute=1)).http

    paths = ["/api/user", "/api/user", "/healthz", "/readyz"]

    assert [(await http.get(path)).status_code for path in paths] == [401, 429, 200, 200]


async def test_a_sockets_operations_count_against_the_rate(world, acme, start_server):
    olivia = (await world.as_("olivia")).on(await start_server(requests_per_minute=2))
    async with initialised(olivia) as socket:
        await socket.start(NAME)
        assert [(await socket.receive())["type"] for _ in range(2)] == ["next", "complete"]

        await socket.start(NAME)

        assert await socket.ending() == "RATE_LIMITED"


async def test_a_caller_holds_only_so_many_sockets(world, acme, start_server):
    server = await start_server(max_sockets=1)
    olivia, tara = [(await world.as_(name)).on(server) for name in ("olivia", "tara")]

    async with initialised(olivia), initialised(tara), opened(olivia) as second:
        await second.send("connection_init", payload={"authorization": f"Bearer {olivia.token}"})
        assert await second.close_code() == 1013

    async with initialised(olivia):
        pass


@pytest.fixture
async def busy(world):
    return await world.tenant("busy", "\n".join(f"- {name} owner" for name in ADMINS))


def waiting(server, count):
    async def are_waiting():
        return scheduler_of(server.services).connections.waiting == count

    return until(are_waiting)


async def test_many_users_of_one_tenant_leave_connections_for_another(
    world, acme, busy, start_server
):
    server = await start_server(pool_size=4)
    admins = [(await world.as_(name)).on(server) for name in ADMINS]
    olivia = (await world.as_("olivia")).on(server)

    async with holding(world, STALL) as lock:
        reads = asyncio.gather(*(admin.query(STALLING) for admin in admins * 2))
        await waiting(server, 14)
        await lock.waited_for(2)

        assert await olivia.query(NAME) == {"tenant": {"name": "Acme"}}
        assert await lock.waiters() == 2

    assert await reads == [{"tenant": {"webhooks": {"totalCount": 0}}}] * 16


async def test_changes_that_wait_for_a_tenant_hold_up_neither_its_reads_nor_anothers_changes(
    world, acme, busy, start_server
):
    server = await start_server(pool_size=4)
    admins = [(await world.as_(name)).on(server) for name in ADMINS]

    async with holding_tenant(world, busy) as lock:
        changes = asyncio.gather(*(admin.do("tenantUpdate", name="New") for admin in admins))
        await waiting(server, 6)
        await lock.waited_for(2)

        await (await world.as_("olivia")).on(server).do("tenantUpdate", name="Free")
        assert await admins[0].query(NAME) == {"tenant": {"name": "Busy"}}

    assert len(await changes) == 8


async def test_naming_a_tenant_gives_a_stranger_none_of_its_slots(world, acme, busy, start_server):
    server = await start_server(pool_size=2)
    olivia, stranger = [(await world.as_(name)).on(server) for name in ("olivia", "admin0")]

    async with holding(world, STALL) as lock:
        read = asyncio.create_task(olivia.query(STALLING))
        await lock.waited_for()

        # The tenant's slots are all taken, so a request that counted against them would wait.
        assert (await stranger.at("acme").send(NAME)).status == 404
        assert (await Client(server).at("acme").send(NAME)).codes == ["UNAUTHENTICATED"]

    await read


async def test_a_sockets_queries_wait_for_the_same_slots(world, acme, start_server):
    server = await start_server(pool_size=2)
    async with initialised((await world.as_("olivia")).on(server)) as socket:
        async with holding(world, STALL):
            await socket.start(STALLING, id="1")
            await socket.start(STALLING, id="2")
            await waiting(server, 1)

        types = [(await socket.receive())["type"] for _ in range(4)]

    assert sorted(types) == ["complete", "complete", "next", "next"]


async def test_an_export_waits_for_the_same_slots(world, acme, start_server):
    server = await start_server(pool_size=2)
    olivia = (await world.as_("olivia")).on(server)
    headers = {"Authorization": f"Bearer {olivia.token}"}

    async with holding(world, STALL) as lock:
        read = asyncio.create_task(olivia.query(STALLING))
        await lock.waited_for()
        export = asyncio.create_task(server.http.get("/t/acme/export", headers=headers))
        await waiting(server, 1)

    await read
    assert "Berlin" in (await export).text


async def test_waiting_is_bounded_in_time_and_number_and_runs_nothing(
    world, acme, start_server, monkeypatch
):
    monkeypatch.setattr(fair_semaphore, "MAX_WAITING", 1)
    server = await start_server(pool_size=2, request_seconds=1)
    olivia = (await world.as_("olivia")).on(server)
    assert scheduler_of(server.services).connections.try_take((acme.key, True))

    answers = await asyncio.gather(*(olivia.send_mutation("tenantUpdate", name=n) for n in "AB"))

    assert [(answer.status, answer.codes) for answer in answers] == [(429, ["RATE_LIMITED"])] * 2
    full, late = sorted(answer["errors"][0]["message"] for answer in answers)
    assert "1 waiting" in full
    assert "was not run" in late
    assert await olivia.query(NAME) == {"tenant": {"name": "Acme"}}


@given(st.lists(st.tuples(st.sampled_from("abc"), st.integers(0, 4), st.integers(0, 9))))
def test_every_slot_comes_back_however_its_takers_are_cancelled(takers):
    async def pass_turns(count):
        for _ in range(count):
            await asyncio.sleep(0)

    async def run():
        places = fair_semaphore.FairSemaphore(4)

        async def take(owner, turns, patience):
            async def work():
                async with places.slot(owner, RequestTimer(1)):
                    await pass_turns(turns)

            task = asyncio.create_task(work())
            if patience < 9:
                await pass_turns(patience)
                task.cancel()
            await asyncio.wait([task], timeout=10)
            assert task.cancelled() or task.result() is None

        await asyncio.gather(*(take(*taker) for taker in takers))
        return places.waiting, [places.try_take((owner, False)) for owner in "aaabb"]

    with asyncio.Runner(loop_factory=asyncio.new_event_loop) as runner:
        assert runner.run(run()) == (0, [True, True, False, True, False])
