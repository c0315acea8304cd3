import asyncio

import pytest
from sqlalchemy import BigInteger, Column, ForeignKey, Table

import db.admin.migrate
from db.admin.migrate import alembic_config, known_revisions, migrate
from db.admin.policies import check_policies
from db.connection.pool import Database, PoolOptions
from db.tables import secured_tables
from db.tables.base import id_column, metadata, reference, tenant_table
from db.tenant_filter import TenantFilter
from tests.storage.sample import contents, fill
from tests.support.database import as_owner
from tests.support.hosted import execute
from tests.support.server import run_command, serving
from tests.support.world import World

KINDS = "SELECT table_name::text, citus_table_type, colocation_id FROM citus_tables ORDER BY 1"
KEYS = """
    SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint
    WHERE connamespace = 'public'::regnamespace AND conrelid::regclass::text !~ '_[0-9]+$'
    ORDER BY 1
"""
LATER_MIGRATION = """
import sqlalchemy as sa
from alembic import op

from migrations.walls import wall_off

revision, down_revision = "later", "{head}"


def upgrade():
    op.add_column("members", sa.Column("nickname", sa.Text))
    op.execute("UPDATE members SET nickname = name")
    op.create_index("members_by_nickname", "members", ["tenant_id", "nickname"])
    op.execute("CREATE TABLE devices (id int8 PRIMARY KEY, user_id int8 REFERENCES users)")
    op.execute(
        "CREATE TABLE badges (tenant_id int8 REFERENCES tenants, id int8, member_id int8,"
        " PRIMARY KEY (tenant_id, id), FOREIGN KEY (tenant_id, member_id) REFERENCES members)"
    )
    wall_off("badges")
    op.execute("INSERT INTO badges SELECT tenant_id, id, id FROM members")
"""


async def fetch(url, query):
    async with as_owner(url) as connection:
        return [tuple(row) for row in await connection.fetch(query)]


@pytest.fixture(scope="module")
async def before(cluster_url, settings):
    """The rows and keys of a database that was in use, and has now been distributed twice."""
    await migrate(cluster_url)
    async with serving(settings, cluster_url) as server:
        await fill(World(server, cluster_url))
    found = await contents(cluster_url), await fetch(cluster_url, KEYS)
    env = {"TENANTRY_DATABASE_URL": cluster_url, "TENANTRY_DATA_DIR": settings.data_dir}
    for _ in range(2):
        status, _, errors = await run_command("migrate", "--distribute", env=env)
        assert status == 0, errors
    return found


@pytest.fixture
def later_release(tmp_path, monkeypatch):
    (tmp_path / "later.py").write_text(LATER_MIGRATION.format(head=known_revisions()[0]))
    config = alembic_config()
    versions = config.get_main_option("script_location") + "/versions"
    config.set_main_option("path_separator", "newline")
    config.set_main_option("version_locations", f"{versions}\n{tmp_path}")
    monkeypatch.setattr(db.admin.migrate, "alembic_config", lambda: config)
    known_revisions.cache_clear()
    user_id = Column("user_id", BigInteger, ForeignKey("users.id"))
    tables = (
        tenant_table("badges", *reference("member_id", "members")),
        Table("devices", metadata, id_column(), user_id),
    )
    yield
    for table in tables:
        metadata.remove(table)
    known_revisions.cache_clear()


async def test_distributing_keeps_every_row_and_every_key(cluster_url, before):
    assert (await contents(cluster_url), await fetch(cluster_url, KEYS)) == before


async def test_every_tenant_table_is_sharded_beside_the_others(cluster_url, before):
    kinds = await fetch(cluster_url, KINDS)

    sharded = {name: group for name, kind, group in kinds if kind == "distributed"}
    assert sharded.keys() == {table.name for table in secured_tables()} - {"tenants"}
    assert len(set(sharded.values())) == 1
    assert await fetch(cluster_url, "SELECT pg_relation_size('members')") == [(0,)]


async def test_a_lost_policy_is_put_back_in_a_form_that_citus_takes(cluster_url, before):
    await execute(cluster_url, "DROP POLICY tenant_wall ON members")

    found = await check_policies(cluster_url, mend=True)

    assert [each.table for each in found if not each.is_secured] == ["members"]
    assert all(each.is_secured for each in await check_policies(cluster_url, mend=False))


async def test_a_later_migration_runs_and_its_new_table_is_sharded_and_secured(
    cluster_url, before, later_release
):
    await asyncio.gather(migrate(cluster_url), migrate(cluster_url))

    kinds = {name: rest for name, *rest in await fetch(cluster_url, KINDS)}
    assert (kinds["badges"], kinds["devices"][0]) == (kinds["members"], "local")
    sizes = "SELECT tenant_id, count(nickname) FROM members GROUP BY 1 ORDER BY 2"
    (tenant_id, size), *others = await fetch(cluster_url, sizes)
    assert size
    assert others
    database = await Database.connect(cluster_url, PoolOptions())
    try:
        async with database.read(TenantFilter.of(tenant_id)) as session:
            seen = await session.run(metadata.tables["badges"].select())
    finally:
        await database.close()
    assert [row[0] for row in seen] == [tenant_id] * size
