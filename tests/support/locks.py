"""Holds up the server's work from outside, with PostgreSQL's own locks."""

import asyncio
from contextlib import asynccontextmanager

from tests.support.database import as_owner


async def until(condition):
    async with asyncio.timeout(60):
        while not await condition():  # noqa: ASYNC110 (it is another process that changes)
            await asyncio.sleep(0.05)


class Held:
    def __init__(self, connection):
        self._connection = connection

    async def waiters(self):
        return await self._connection.fetchval("SELECT count(*) FROM pg_locks WHERE NOT granted")

    async def waited_for(self, count=1):
        async def enough():
            return await self.waiters() >= count

        await until(enough)


@asynccontextmanager
async def holding(world, statement):
    async with as_owner(world.database_url) as connection, connection.transaction():
        await connection.execute(statement)
        yield Held(connection)


def holding_tenant(world, tenant):
    """As a long change would."""
    return holding(world, f"SELECT pg_advisory_xact_lock({tenant.key})")
