"""Checks that are sent with BEGIN, and the driver's prepared statements."""

import asyncio
from contextlib import AsyncExitStack, suppress

import asyncpg
import pytest
from sqlalchemy import LargeBinary, Text, column, func, literal, select, table, true

from db.admin.migrate import migrate
from db.connection.begin_checks import BeginCheck
from db.connection.pool import UNAVAILABLE, Database, PoolOptions
from db.statement import Statement, param
from db.tenant_filter import NO_TENANTS, TenantFilter
from tests.support import hosted
from tests.support.browser import require
from tests.support.database import as_owner
from tests.support.locks import Held

things = table("things", column("id"), column("secret"))
HAS_THING = BeginCheck(
    "has_thing",
    select(
        *(
            func.set_config(literal(f"tenantry.{name}", literal_execute=True), value, true())
            for name in ("tenants", "product")
            for value in [param(name, Text)]
        )
    ).where(
        things.c.id == param("id"),
        things.c.secret.is_not_distinct_from(param("secret", LargeBinary)),
    ),
)
IDS = Statement(select(things.c.id).order_by(things.c.id), tuple)
BACKEND = Statement(select(func.pg_backend_pid()), tuple)
EVERY_BYTE = bytes(range(256))
OLD_FILTER, NEW_FILTER = TenantFilter.of(5), TenantFilter.of(7)


def has_thing(id=1, secret=None, tenant_filter=NEW_FILTER):
    return HAS_THING.bind(tenant_filter, id=id, secret=secret)


@pytest.fixture
async def url(empty_url):
    await migrate(empty_url)
    await hosted.execute(
        empty_url,
        "CREATE TABLE things (id bigint, secret bytea)",
        f"INSERT INTO things VALUES (1, NULL), (-2, '\\x{EVERY_BYTE.hex()}'), (3, '')",
    )
    return empty_url


@pytest.fixture
async def connect():
    """With one connection, so that each transaction meets what the last one left."""
    async with AsyncExitStack() as stack:

        async def connect(url, **options):
            database = await Database.connect(url, PoolOptions(size=1, **options))
            stack.push_async_callback(database.close)
            return database

        yield connect


@pytest.fixture
async def database(url, connect):
    return await connect(url)


async def answer(database, asked):
    lease = database.read(OLD_FILTER, asked)
    async with lease:
        return lease.check_passed


async def fetch(database, statement):
    async with database.read() as session:
        return await session.fetch(statement)


async def settings(session, *names):
    query = select(*map(func.current_setting, names))
    return await session.rows(tuple, query, replan=False)


async def test_numbers_bytes_and_null_arrive_as_they_were_given(database):
    there = [(1, None), (-2, EVERY_BYTE), (3, b"")]
    missing = [(2, EVERY_BYTE), (-2, EVERY_BYTE[:-1]), (1, b""), (3, None), (2**63 - 1, None)]

    answers = [await answer(database, has_thing(*each)) for each in there + missing]

    assert answers == [True] * len(there) + [False] * len(missing)


@pytest.mark.parametrize("value", ["it's", "a\\", "a b", "a;", "1\n", "é", 1.5, [1], bytearray()])
def test_a_value_that_is_not_plain_is_refused(value):
    assert "'{1,-2}'" in has_thing("{1,-2}").sql
    with pytest.raises(ValueError, match="only numbers, bytes"):
        has_thing(value)


@pytest.mark.parametrize(
    "tenant_filter", [NO_TENANTS, TenantFilter.of(7, 2**62), TenantFilter.of_product(3)]
)
async def test_only_a_pass_sets_the_tenant_filter_and_only_for_its_own_transaction(
    database, tenant_filter
):
    for asked, expected in [
        (has_thing(tenant_filter=tenant_filter), tenant_filter),
        (has_thing(404, tenant_filter=tenant_filter), OLD_FILTER),
        (has_thing(tenant_filter=tenant_filter), tenant_filter),
        (None, OLD_FILTER),
    ]:
        async with database.read(OLD_FILTER, asked) as session:
            found = await settings(session, "tenantry.tenants", "tenantry.product")
        assert (session.tenant_filter, found) == (expected, [expected.settings()])


async def test_the_answer_and_what_is_read_after_it_are_of_one_moment(url, database):
    lease = database.read(OLD_FILTER, has_thing())
    async with lease as session:
        await hosted.execute(url, "DELETE FROM things")
        assert lease.check_passed
        assert (1,) in await session.fetch(IDS)

    assert not await answer(database, has_thing())


async def test_a_check_is_prepared_once_on_a_connection(database):
    backend = await fetch(database, BACKEND)

    for _ in range(2):
        assert await answer(database, has_thing())
        assert await answer(database, has_thing())
        # The connection goes back to the pool, and the next borrower has another driver.
        await database.connections.settle()

    assert await fetch(database, BACKEND) == backend


async def test_a_check_is_prepared_again_after_its_connection_is_lost(url, database):
    assert await answer(database, has_thing())
    ((backend,),) = await fetch(database, BACKEND)

    await hosted.execute(url, f"SELECT pg_terminate_backend({backend}, 30000)")

    assert await answer(database, has_thing())


async def test_a_check_that_could_not_be_prepared_is_not_taken_for_prepared(url, database):
    await hosted.execute(url, "ALTER TABLE things RENAME TO away")
    with pytest.raises(asyncpg.UndefinedTableError):
        await answer(database, has_thing())

    await hosted.execute(url, "ALTER TABLE away RENAME TO things")
    assert await answer(database, has_thing())


async def test_a_change_of_the_schema_fails_a_prepared_statement_once_at_most(url, database):
    before = await fetch(database, IDS)
    assert await answer(database, has_thing())

    await hosted.execute(url, "ALTER TABLE things ALTER id TYPE integer")

    assert await answer(database, has_thing())
    with suppress(asyncpg.InvalidCachedStatementError):
        await fetch(database, IDS)
    assert await fetch(database, IDS) == before


async def test_a_prepared_statement_on_a_lost_connection_says_unavailable(url, database):
    async with database.read() as session:
        ((backend,),) = await session.fetch(BACKEND)
        await hosted.execute(url, f"SELECT pg_terminate_backend({backend}, 30000)")
        for _ in range(2):
            with pytest.raises(UNAVAILABLE):
                await session.fetch(BACKEND)

    assert await fetch(database, BACKEND) != [(backend,)]


@pytest.mark.parametrize(
    "read", [lambda d: answer(d, has_thing()), lambda d: fetch(d, IDS)], ids=["check", "rows"]
)
async def test_a_read_that_is_cancelled_leaves_the_pool_whole(url, database, read):
    before = await read(database)

    async with as_owner(url) as connection:
        await connection.execute("LOCK things")
        waiting = asyncio.create_task(read(database))
        await Held(connection).waited_for()
        waiting.cancel()
        with pytest.raises(asyncio.CancelledError):
            await waiting

    async with asyncio.timeout(60):
        assert await read(database) == before


async def test_a_direct_connection_keeps_its_tuning_whatever_a_transaction_sets(database):
    for transaction in (database.write, database.read, database.write):
        async with transaction() as session:
            found = await settings(session, "statement_timeout", "jit", "plan_cache_mode")
            # Planned for its values, which changes the mode.
            await session.value(select(literal(1)))
        assert found == [("30s", "off", "force_generic_plan")]


async def test_no_check_is_sent_without_the_statement_cache(url, connect):
    assert await answer(await connect(url), has_thing())
    assert not await answer(await connect(url, statement_cache=False), has_thing())


async def test_no_check_is_sent_or_left_behind_through_a_pooler(postgres15):
    require(hosted.find_pgbouncer(), "PgBouncer")
    direct_url = await hosted.new_database(postgres15)
    await migrate(direct_url)

    async with hosted.pgbouncer(direct_url) as url:
        # The statement cache is on, so that only the pooler itself can give it away.
        database = await Database.connect(url, PoolOptions(size=1))
        try:
            assert not await answer(database, has_thing())
        finally:
            await database.close()
        async with as_owner(url) as connection:
            assert await connection.fetchval("SHOW statement_timeout") == "0"


async def test_a_cancelled_check_does_not_go_on_waiting_in_the_database(url, database):
    """Else each one keeps a process there while the pool opens another, past its size."""
    async with as_owner(url) as connection:
        await connection.execute("LOCK things")
        held = Held(connection)
        waiting = asyncio.create_task(answer(database, has_thing()))
        await held.waited_for()

        waiting.cancel()
        with pytest.raises(asyncio.CancelledError):
            await waiting
        await database.connections.settle()

        # The pool's one connection is to be had again, so its last statement must be over.
        await fetch(database, BACKEND)
        assert await held.waiters() == 0


async def test_a_check_that_runs_out_of_time_is_not_sent_again(url, connect):
    database = await connect(url, statement_seconds=0.5)
    backends = set()

    async with as_owner(url) as connection:
        await connection.execute("LOCK things")
        checking = asyncio.create_task(answer(database, has_thing()))
        while not checking.done():
            backends.update(await connection.fetch("SELECT pid FROM pg_locks WHERE NOT granted"))
            await asyncio.wait([checking], timeout=0.02)

    with pytest.raises(asyncpg.QueryCanceledError):
        await checking
    assert len(backends) <= 1
