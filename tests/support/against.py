"""Runs the API tests in another setup. `scripts/test-against` starts this."""

import asyncio
import os
import sys
from contextlib import AsyncExitStack

from tests.support import hosted

USAGE = """Usage: scripts/test-against SETUP [pytest's arguments]
  postgres15  PostgreSQL 15, as an owner who is no superuser and may not create roles
  pgbouncer   PgBouncer in transaction mode before it, as an owner who may create roles
  stock       the embedded database, with Strawberry's own executor"""
# These speak to no database, or only to an embedded one of their own.
_LEFT_OUT = [
    "tests/engine",
    "tests/imports/test_formats.py",
    "tests/imports/test_organizations.py",
    "tests/imports/test_people.py",
    "tests/imports/test_round_trip.py",
    "tests/storage/test_embedded.py",
]


async def _variables(setup, stack):
    if setup == "stock":
        return {"TENANTRY_EXECUTOR": "stock"}
    if not hosted.find_postgres15() or (setup == "pgbouncer" and not hosted.find_pgbouncer()):
        sys.exit("Install Debian's packages postgresql-15 and pgbouncer first.")
    superuser = await stack.enter_async_context(hosted.postgres15())
    if setup == "postgres15":
        return {"TENANTRY_TEST_DATABASE_URL": await hosted.new_database(superuser)}
    direct = await hosted.new_database(superuser, "CREATEROLE")
    pooled = await stack.enter_async_context(hosted.pgbouncer(direct))
    return {"TENANTRY_TEST_DATABASE_URL": pooled, "TENANTRY_STATEMENT_CACHE": "false"}


async def main(setup=None, *arguments):
    if setup not in ("postgres15", "pgbouncer", "stock"):
        sys.exit(USAGE)
    async with AsyncExitStack() as stack:
        pytest = await asyncio.create_subprocess_exec(
            *(sys.executable, "-m", "pytest", "-m", "not slow and not browser and not node"),
            *(f"--ignore={path}" for path in _LEFT_OUT),
            *arguments,
            env={**os.environ, **await _variables(setup, stack)},
        )
        return await pytest.wait()


if __name__ == "__main__":
    sys.exit(asyncio.run(main(*sys.argv[1:])))
