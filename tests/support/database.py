"""The tests' PostgreSQL: embedded, or the one in TENANTRY_TEST_DATABASE_URL, which is wiped."""

import os
from contextlib import asynccontextmanager, contextmanager

import asyncpg
import pytest

from db.admin.migrate import migrate, see_every_row
from db.connection import citus
from db.embedded import embedded_postgres
from db.tables import all_tables

_MARKER = "tests"
# What the migrations and the server's start put there.
_KEPT = {
    "signing_keys": "true",
    "markers": f"name = '{_MARKER}'",
    "products": "id = 1",
    "global_roles": "id = 1",
}
_kept_open = {}


@contextmanager
def database_for_tests(folder):
    if given := os.environ.get("TENANTRY_TEST_DATABASE_URL"):
        yield given
    else:
        with embedded_postgres(folder, durable=False) as url:
            yield url


@asynccontextmanager
async def as_owner(url):
    """A transaction as the database's owner, who sees every tenant."""
    async with _connected(url) as connection, connection.transaction():
        await see_every_row(connection)
        yield connection


@asynccontextmanager
async def _connected(url):
    if url in _kept_open:
        async with _kept_open[url].acquire() as connection:
            yield connection
        return
    connection = await asyncpg.connect(url, statement_cache_size=0)
    try:
        yield connection
    finally:
        await connection.close()


@asynccontextmanager
async def sharded_if_on_citus(url):
    """Also keeps the owner's connections open, since a new one starts a process on every node."""
    async with as_owner(url) as connection:
        has_citus = await connection.fetchval(citus.HAS_CITUS)
    if not has_citus:
        yield
        return
    await migrate(url, distribute=True)
    async with asyncpg.create_pool(url, min_size=1, statement_cache_size=0) as _kept_open[url]:
        yield
    del _kept_open[url]


async def claim(url):
    """Migrates the database, and makes sure that it is ours to wipe."""
    await migrate(url)
    async with as_owner(url) as connection:
        if not await connection.fetchval("SELECT true FROM markers WHERE name = $1", _MARKER):
            if await connection.fetchval("SELECT EXISTS (TABLE users) OR EXISTS (TABLE tenants)"):
                pytest.exit(
                    "TENANTRY_TEST_DATABASE_URL holds data, and the tests would wipe it.", 2
                )
            await connection.execute("INSERT INTO markers VALUES ($1)", _MARKER)


async def wipe(url):
    deletes = [
        f"DELETE FROM {table.name} WHERE NOT ({_KEPT.get(table.name, 'false')})"
        for table in reversed(all_tables().sorted_tables)
        if table.name != "audit_events"
    ]
    async with as_owner(url) as connection:
        # Members point at each other, which a plain DELETE checks row by row.
        await connection.execute(
            "UPDATE members SET manager_id = NULL WHERE manager_id IS NOT NULL"
        )
        if await connection.fetchval("SELECT count(*) > 500 FROM members"):
            await connection.execute("TRUNCATE members CASCADE")
        if await connection.fetchval("SELECT count(*) > 500 FROM organizations"):
            await connection.execute("TRUNCATE organizations CASCADE")
        await connection.execute(
            ";".join(deletes)
            + ";UPDATE products SET name = 'Tenantry', plan = NULL, feature_flags = '{}',"
            " theme = '{}', brand = '{}', signup = '{}'"
        )
        if await connection.fetchval("SELECT has_table_privilege('audit_events', 'DELETE')"):
            await connection.execute("DELETE FROM audit_events")
        else:
            await connection.execute(
                "GRANT DELETE ON audit_events TO CURRENT_USER; DELETE FROM audit_events;"
                "REVOKE DELETE ON audit_events FROM CURRENT_USER"
            )
