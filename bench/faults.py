"""Breaks things under load, on loopback, and checks the promises: `python -m bench.faults`.

An argument sets the number of rounds, each of which has every fault once.
The exit status is 1 if a promise was broken.
"""

import asyncio
import sys
import tempfile
import time
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

import httpx

from bench.faulting.checks import violations
from bench.faulting.stage import Stage
from bench.faulting.traffic import Viewer
from db.admin.migrate import migrate
from db.embedded import embedded_postgres
from graph.settings import Settings
from tests.support.database import as_owner
from tests.support.server import serving
from tests.support.world import ACME, World

ROUNDS = 3
PATIENCE_SECONDS = 90
_GLOBEX = "HQ\n  - gina owner\n  Sales\n    - sam 3"


async def prepare(folder: Path, url: str) -> list[Viewer]:
    """Admins of two branches side by side, of a branch inside one, and of another tenant's."""
    await migrate(url)
    settings = Settings(data_dir=folder, secret_key=None, access_token_seconds=24 * 3600)
    async with serving(settings, url) as server:
        world = World(server, url)
        acme, globex = await world.tenant("acme", ACME), await world.tenant("globex", _GLOBEX)
        tops = {
            "elena": acme.org["Europe"],
            "andre": acme.org["Americas"],
            "wanda": acme.org["Germany"],
            "sam": globex.org["Sales"],
        }
        return [Viewer(name, (await world.as_(name)).token, top) for name, top in tops.items()]


@asynccontextmanager
async def under_load(folder: Path, url: str, viewers: list[Viewer]) -> AsyncIterator[Stage]:
    stop, limits = asyncio.Event(), httpx.Limits(max_keepalive_connections=16)
    async with httpx.AsyncClient(timeout=PATIENCE_SECONDS, limits=limits, trust_env=False) as http:
        stage = Stage(folder, url, viewers, http)
        try:
            for port in stage.ports:
                await stage.start_server(port)
            async with asyncio.TaskGroup() as tasks:
                for line in stage.lines:
                    tasks.create_task(line.keep_busy(stop))
                async with asyncio.timeout(PATIENCE_SECONDS):
                    await stage.served_by(stage.ports)
                yield stage
                stop.set()
        finally:
            await stage.stop_servers()


async def break_things(stage: Stage) -> None:
    """Raises TimeoutError if service does not return."""
    for fault in (
        stage.kill_a_server,
        stage.crash_postgresql,
        stage.cut_connections,
        stage.exhaust_the_pools,
        stage.drop_clients,
    ):
        print(f"{fault.__name__.replace('_', ' '):<19}", end="", flush=True)
        async with asyncio.timeout(PATIENCE_SECONDS):
            note = await fault()
            ended = time.monotonic()
            await stage.served_by(stage.ports)
        print(f"{note}; everyone was served {time.monotonic() - ended:.1f} s later")


async def run(folder: Path, url: str, rounds: int) -> list[str]:
    viewers = await prepare(folder, url)
    async with under_load(folder, url, viewers) as stage:
        for _ in range(rounds):
            await break_things(stage)
    print("answered:", dict(sum((viewer.answers for viewer in viewers), Counter[str]())))
    print("failed calls:", dict(sum((viewer.failures for viewer in viewers), Counter[str]())))
    async with as_owner(url) as connection:
        return await violations(connection, viewers)


def main(rounds: int) -> int:
    with tempfile.TemporaryDirectory() as name, embedded_postgres(Path(name)) as url:
        broken = asyncio.run(run(Path(name), url, rounds))
    print("\n".join(broken) or "Nothing was lost, half done or seen out of reach.")
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else ROUNDS))
