"""Compares a bulk call of 1,000 invitations with a single one: `python -m bench.invitations`.

Both go over HTTP to a server on a fresh embedded PostgreSQL, in turns, and queue their mail.
The exit status is 1 if the statements grow with the rows, or the ratio is past its target.
"""

import asyncio
import itertools
import statistics
import sys
import tempfile
import time
from collections.abc import Awaitable, Iterable
from pathlib import Path

from db.admin.migrate import migrate
from db.embedded import embedded_postgres
from graph.settings import Settings
from tests.support.client import Client
from tests.support.server import RunningServer, serving
from tests.support.world import ACME, World

ROWS = 1_000
ROUNDS = 7
SINGLES_A_ROUND = 10
TARGET_RATIO = 30
SELECTED = "invitation { id }"


class Inviter:
    def __init__(self, client: Client, places: Iterable[str]) -> None:
        self.client = client
        self.rows = (
            {"email": f"person{n}@example.com", "organizationId": place, "idempotencyKey": str(n)}
            for n, place in enumerate(itertools.cycle(places))
        )

    async def single(self) -> None:
        await self.client.do("invitationCreate", SELECTED, **next(self.rows))

    async def bulk(self, size: int) -> None:
        rows = list(itertools.islice(self.rows, size))
        selected = f"results {{ {SELECTED} }}"
        payload = await self.client.do("invitationBulkCreate", selected, invitations=rows)
        assert sum(bool(result["invitation"]) for result in payload["results"]) == size


async def seconds_of(call: Awaitable[None]) -> float:
    start = time.perf_counter()
    await call
    return time.perf_counter() - start


async def measure(server: RunningServer, database_url: str) -> bool:
    world = World(server, database_url)
    tenant = await world.tenant("acme", ACME)
    inviter = Inviter(await world.as_("olivia"), tenant.org.values())
    # A server's first request also loads its keys.
    await inviter.single()
    statements = set()
    for size in (1, 10, 100, ROWS):
        with server.statements() as seen:
            await inviter.bulk(size)
        statements.add(len(seen))
        print(f"{size:>5,} rows: {len(seen)} statements")

    singles, bulks = [], []
    for _ in range(ROUNDS):
        singles += [await seconds_of(inviter.single()) for _ in range(SINGLES_A_ROUND)]
        bulks.append(await seconds_of(inviter.bulk(ROWS)))
    single, bulk = statistics.median(singles), statistics.median(bulks)
    print(f"medians: one invitation {single * 1000:.1f} ms, {ROWS:,} in bulk {bulk * 1000:.1f} ms")
    print(f"ratio: {bulk / single:.1f} (target: at most {TARGET_RATIO})")
    return len(statements) == 1 and bulk / single <= TARGET_RATIO


async def run(folder: Path, database_url: str) -> bool:
    await migrate(database_url)
    async with serving(Settings(data_dir=folder), database_url) as server:
        return await measure(server, database_url)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name, embedded_postgres(Path(name)) as url:
        met = asyncio.run(run(Path(name), url))
    sys.exit(0 if met else 1)
