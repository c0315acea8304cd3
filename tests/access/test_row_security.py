"""Row-level security, the last line of defence between tenants."""

import asyncpg
import pytest
from sqlalchemy import func, select, true, update

from db.statement import Statement
from db.tables import secured_tables
from db.tables.directory import members, organizations, tenants
from db.tenant_filter import NO_TENANTS, TenantFilter
from graph.auth.access.reach import ReachShape
from graph.auth.tenant_context import ContextSource, NamedTenant
from graph.resolvers import statements
from graph.resolvers.context import Context
from graph.services import Caller
from tests.support.client import values
from tests.support.world import DEFAULT_PRODUCT


@pytest.fixture
async def globex(world, acme):
    return await world.tenant("globex", "Top\n  - gary owner", product=await world.product("other"))


@pytest.fixture
def no_tenant_filter(monkeypatch):
    monkeypatch.setattr(ReachShape, "sql", lambda *_: true())
    statements.page_statement.cache_clear()
    yield
    for cached in (
        statements.page_statement,
        statements.count_statement,
        statements.lookup_statement,
    ):
        cached.cache_clear()


@pytest.mark.usefixtures("globex", "no_tenant_filter")
async def test_a_loader_without_its_tenant_filter_still_returns_no_foreign_row(world):
    document = "{ members { nodes { name } } tenants { nodes { slug } } }"
    gary, sam = await world.as_("gary"), await world.staff("sam", product=DEFAULT_PRODUCT)

    with world.server.statements() as seen:
        data = await gary.query(document)

    (listing,) = [sql for sql, _ in seen if "ORDER BY members.name_key" in sql]
    assert "tenant_id" not in listing.partition("WHERE")[2]
    assert (values(data["members"], "name"), values(data["tenants"], "slug")) == (
        ["Gary"],
        ["globex"],
    )
    assert values((await sam.query(document))["tenants"], "slug") == ["acme"]
    assert "Gary" not in values((await sam.query(document))["members"], "name")


@pytest.mark.usefixtures("globex")
async def test_row_security_confines_a_pin_even_for_a_platform_admin(world, no_tenant_filter):
    data = await (await world.staff("petra")).at("globex").query("{ members { nodes { name } } }")

    assert values(data["members"], "name") == ["Gary"]


async def test_no_tenant_table_shows_a_row_without_a_tenant_filter(world, acme):
    async with world.services.database.read(TenantFilter.of(acme.key)) as session:
        assert await session.value(select(func.count()).select_from(members)) == 10
    async with world.services.database.read(NO_TENANTS) as session:
        for table in secured_tables():
            assert await session.value(select(func.count()).select_from(table)) == 0, table.name


async def test_a_row_cannot_be_written_outside_the_tenant_filter(world, acme, globex):
    async with world.services.database.write(TenantFilter.of(globex.key)) as session:
        changed = await session.run(
            update(organizations).values(name="x").returning(organizations.c.code)
        )
    assert changed == [("Top",)]

    row = dict.fromkeys(["code", "code_key", "name", "name_key"], "x")
    with pytest.raises(asyncpg.InsufficientPrivilegeError, match="row-level security"):
        async with world.services.database.write(TenantFilter.of(globex.key)) as session:
            await session.run(
                organizations.insert().values(tenant_id=acme.key, id=1, depth=0, **row)
            )


def test_every_key_of_a_tenant_table_keeps_a_row_inside_its_tenant():
    tables = [table for table in secured_tables() if table.name != "tenants"]
    assert len(tables) >= 8
    for table in tables:
        assert table.primary_key.columns[0].name == "tenant_id", table.name
        for key in table.foreign_key_constraints:
            if key.referred_table in tables:
                assert key.column_keys[0] == "tenant_id", key.name


@pytest.mark.parametrize("slug", [None, "acme", "globex"])
@pytest.mark.parametrize("person", ["elena", "gary", "nobody"])
async def test_loading_a_viewer_leaves_their_tenant_filter_in_force(world, globex, person, slug):
    await (await world.as_("gary")).do("memberAdd", email="elena@example.com", name="Elena")
    await (await world.as_("olivia")).do("memberAdd", email="nobody@example.com", name="Nobody")
    await world.sql("UPDATE members SET status = 'SUSPENDED' WHERE name = 'Nobody'")
    reached = {"elena": {"acme", "globex"}, "gary": {"globex"}, "nobody": set()}[person]
    credential = await world.services.tokens.read(f"Bearer {(await world.as_(person)).token}")
    named = NamedTenant(slug, ContextSource.ROUTE) if slug in reached else None

    async with Context(Caller(world.services, credential, named)) as context:
        rows = await context.session.run(select(tenants.c.slug))
        settled = await context.session.fetch(Statement(select(tenants.c.slug), tuple))

    assert {row[0] for row in rows} == {row[0] for row in settled} == ({slug} if named else reached)


async def test_a_connection_that_is_handed_over_keeps_no_tenant_filter_or_snapshot(world, acme):
    database, count = world.services.database, select(func.count()).select_from(tenants)
    async with database.read(TenantFilter.of(acme.key)) as session:
        assert await session.value(count) == 1
    async with database.read(NO_TENANTS) as session:
        assert await session.value(count) == 0
        await world.sql("UPDATE tenants SET name = 'Renamed'")
    async with database.read(TenantFilter.of(acme.key)) as session:
        assert await session.value(select(tenants.c.name)) == "Renamed"
