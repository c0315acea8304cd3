import asyncio

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from db.admin.distribute import CannotDistribute
from db.admin.migrate import alembic_config, known_revisions, migrate, owner_connection
from db.embedded import embedded_postgres
from db.tables import all_tables, secured_tables
from tests.support.database import as_owner

# Alembic compares neither check constraints, nor collations, nor what an index leaves out.
DEFINITIONS = """
    SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint
    WHERE connamespace = current_schema()::regnamespace AND contype = 'c'
    UNION ALL SELECT replace(indexdef, schemaname || '.', '') FROM pg_indexes
    WHERE schemaname = current_schema() AND tablename <> 'alembic_version'
    UNION ALL SELECT table_name || column_name || collation_name FROM information_schema.columns
    WHERE table_schema = current_schema() AND collation_name IS NOT NULL
    ORDER BY 1
"""


@pytest.fixture(scope="module")
async def fresh_url(tmp_path_factory):
    """A database of its own, which three migrations have raced to set up."""
    with embedded_postgres(tmp_path_factory.mktemp("fresh"), durable=False) as url:
        await asyncio.gather(migrate(url), migrate(url), migrate(url))
        yield url


async def test_migrating_at_once_and_again_ends_at_the_one_head(fresh_url):
    await migrate(fresh_url)

    assert ScriptDirectory.from_config(alembic_config()).get_heads() == [known_revisions()[0]]
    async with as_owner(fresh_url) as connection:
        assert await connection.fetchval("TABLE alembic_version") == known_revisions()[0]
        assert await connection.fetchval("SELECT array_agg(slug) FROM products") == ["default"]


async def test_the_migrations_equal_the_tables(fresh_url):
    def differences(connection):
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        return compare_metadata(context, all_tables())

    async with owner_connection(fresh_url) as connection:
        assert await connection.run_sync(differences) == []

        migrated = (await connection.exec_driver_sql(DEFINITIONS)).all()
        await connection.exec_driver_sql("CREATE SCHEMA declared")
        await connection.exec_driver_sql("SET LOCAL search_path = declared, public")
        await connection.run_sync(all_tables().create_all, checkfirst=False)
        assert (await connection.exec_driver_sql(DEFINITIONS)).all() == migrated
        await connection.exec_driver_sql("DROP SCHEMA declared CASCADE")


async def test_every_tenant_table_has_row_level_security(fresh_url):
    async with as_owner(fresh_url) as connection:
        secured = await connection.fetch(
            "SELECT relname FROM pg_class JOIN pg_policy ON polrelid = pg_class.oid"
            " WHERE relrowsecurity AND polname = 'tenant_wall'"
        )

    assert {row["relname"] for row in secured} == {table.name for table in secured_tables()}


async def test_distributing_is_refused_where_there_is_no_citus(fresh_url):
    with pytest.raises(CannotDistribute, match="no Citus"):
        await migrate(fresh_url, distribute=True)
