"""Reads the whole database at once, and puts it back."""

import json
import time
from contextlib import asynccontextmanager

import asyncpg

from db.admin.migrate import see_every_row
from db.tables import all_tables

_TABLES = [t.name for t in all_tables().sorted_tables if t.name not in ("signing_keys", "markers")]
# An API client's use is noted even when it is refused.
_READ = " UNION ALL ".join(
    f"SELECT '{table}', coalesce(jsonb_agg(row ORDER BY row), '[]')::text"
    f" FROM (SELECT to_jsonb(t) - 'last_used_at' AS row FROM {table} t) rows"
    for table in _TABLES
)


class Snapshot(dict):
    """Each table's rows, as JSON text."""

    def rows(self, table):
        return json.loads(self[table])

    def differing(self, other):
        return {table for table in self if self[table] != other[table]}


class Database:
    def __init__(self, connection):
        self._connection = connection

    @asynccontextmanager
    async def _as_owner(self):
        async with self._connection.transaction():
            await see_every_row(self._connection)
            yield self._connection

    async def read(self):
        async with self._as_owner() as reader:
            return Snapshot(map(tuple, await reader.fetch(_READ)))

    async def restore(self, snapshot):
        """Returns the snapshot of the result, whose tree versions no server has cached."""
        steps = [f"DELETE FROM {table}" for table in reversed(_TABLES)]
        steps += [
            f"INSERT INTO {table} SELECT *"
            f" FROM jsonb_populate_recordset(NULL::{table}, $rows${snapshot[table]}$rows$)"
            for table in _TABLES
            if snapshot[table] != "[]"
        ]
        steps.append(f"UPDATE tenant_states SET tree_version = {time.time_ns()}")
        async with self._as_owner() as writer:
            if not await writer.fetchval("SELECT has_table_privilege('audit_events', 'DELETE')"):
                steps.insert(0, "GRANT DELETE ON audit_events TO CURRENT_USER")
                steps.append("REVOKE DELETE ON audit_events FROM CURRENT_USER")
            await writer.execute(";".join(steps))
        return await self.read()


@asynccontextmanager
async def watching(url):
    """Keeps one connection, since a test reads hundreds of times."""
    connection = await asyncpg.connect(url, statement_cache_size=0)
    try:
        yield Database(connection)
    finally:
        await connection.close()
