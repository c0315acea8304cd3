"""The lock order: the platform, then one tenant, then users' rows in the order of their address.

A change to a tenant takes the platform lock shared and its tenant's lock exclusively, and reads its
inputs only afterwards. So the changes of one tenant run one after another, and no rule can be
raced. A change to staff or global roles takes the platform lock exclusively.
"""

import asyncio
import random

import asyncpg

from db.connection.session import Session

# Advisory lock keys. A tenant's key is its id, which is larger than any of these.
MIGRATION_LOCK = 7_464_001
_PLATFORM_LOCK = 7_464_002


async def lock_tenant(session: Session, tenant_id: int) -> None:
    await session.command(
        f"SELECT pg_advisory_xact_lock_shared({_PLATFORM_LOCK}),"
        f" pg_advisory_xact_lock({tenant_id:d})"
    )


async def lock_platform(session: Session) -> None:
    """Retries with a short timeout, since all tenants' changes queue behind a waiting locker."""
    while True:
        try:
            async with session.savepoint():
                await session.command(
                    "SET LOCAL lock_timeout='200ms';"
                    f"SELECT pg_advisory_xact_lock({_PLATFORM_LOCK});"
                    "SET LOCAL lock_timeout TO DEFAULT"
                )
        except asyncpg.LockNotAvailableError:
            await asyncio.sleep(random.uniform(0.1, 0.4))
        else:
            return
