"""Two servers and an embedded PostgreSQL, all the run's own, and what befalls them."""

import asyncio
import json
import os
import random
import signal
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import asyncpg
import httpx

from bench.faulting.traffic import Line, Unanswered, Viewer, new_member
from db.embedded.folder import Folder
from tests.support.hosted import free_port

POOL_SIZE = 4
_ROOT = Path(__file__).parents[2]
_BURST = 5
_DROPPED_CLIENTS = 30
_OTHERS = "FROM pg_stat_activity WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()"


class Stage:
    """Each fault returns a few words on what it did."""

    def __init__(
        self, folder: Path, url: str, viewers: Sequence[Viewer], http: httpx.AsyncClient
    ) -> None:
        self.ports: list[int] = []
        while len(self.ports) < 2:
            self.ports = list({free_port(), free_port()})
        self.lines = [Line(viewer, http, port) for viewer in viewers for port in self.ports]
        self.viewers = viewers
        self._folder = folder
        self._url = url
        self._servers: dict[int, asyncio.subprocess.Process] = {}

    async def start_server(self, port: int) -> None:
        env = {k: v for k, v in os.environ.items() if not k.startswith("TENANTRY_")} | {
            "TENANTRY_DATABASE_URL": self._url,
            "TENANTRY_DATA_DIR": str(self._folder),
            "TENANTRY_POOL_SIZE": str(POOL_SIZE),
        }
        with (self._folder / "servers.log").open("a") as log:
            self._servers[port] = await asyncio.create_subprocess_exec(
                *(sys.executable, "-m", "graph.cli", "serve", "--port", str(port)),
                cwd=_ROOT,
                env=env,
                stdout=log,
                stderr=log,
            )

    async def stop_servers(self) -> None:
        for server in self._servers.values():
            if server.returncode is None:
                server.kill()
            await server.wait()

    async def kill_a_server(self) -> str:
        """The other must serve meanwhile. Then it is started anew, as a supervisor would do."""
        port, other = random.sample(self.ports, 2)
        self._servers[port].kill()
        await self._servers[port].wait()
        await self.served_by([other])
        await self.start_server(port)
        return "the other one served on"

    async def crash_postgresql(self) -> str:
        """With no checkpoint, so it must recover from its log. Tenantry's watcher starts it."""
        pid_file = Folder.inside(self._folder).cluster / "postmaster.pid"
        before = pid_file.read_text().split()[0]
        os.kill(int(before), signal.SIGQUIT)
        while True:
            with suppress(FileNotFoundError, IndexError):
                if pid_file.read_text().split()[0] != before:
                    return "it was started anew"
            await asyncio.sleep(0.05)

    async def cut_connections(self) -> str:
        connection, cut = await asyncpg.connect(self._url), 0
        try:
            for _ in range(5):
                cut += await connection.fetchval(
                    f"SELECT count(pg_terminate_backend(pid)) {_OTHERS}"
                )
                await asyncio.sleep(0.2)
        finally:
            await connection.close()
        return f"{cut} were cut"

    async def exhaust_the_pools(self) -> str:
        """Locks what requests and background jobs read, until every connection waits."""
        connection = await asyncpg.connect(self._url)
        try:
            await connection.execute("BEGIN; LOCK sessions, mail_outbox, webhooks")
            burst = [asyncio.create_task(line.read()) for line in self.lines * _BURST]
            waiting = 0
            while waiting < POOL_SIZE * len(self.ports):
                await asyncio.sleep(0.1)
                waiting = await connection.fetchval(
                    "SELECT count(DISTINCT pid) FROM pg_locks WHERE NOT granted"
                )
            await asyncio.sleep(1)
        finally:
            await connection.close()
        for outcome in await asyncio.gather(*burst, return_exceptions=True):
            if outcome is not None and not isinstance(outcome, Unanswered):
                raise outcome
        return f"all {waiting} connections waited, with {len(burst)} more requests behind them"

    async def drop_clients(self) -> str:
        """Half hang up within their body, and half while their change is under way."""
        for number in range(_DROPPED_CLIENTS):
            viewer = random.choice(self.viewers)
            body = json.dumps(new_member(viewer.top))
            head = (
                "POST /graphql HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: application/json\r\n"
                f"Authorization: Bearer {viewer.token}\r\nContent-Length: {len(body)}\r\n\r\n"
            )
            _, writer = await asyncio.open_connection("127.0.0.1", random.choice(self.ports))
            writer.write((head + (body if number % 2 else body[:40])).encode())
            await asyncio.sleep(random.uniform(0, 0.05))
            writer.transport.abort()
        return f"{_DROPPED_CLIENTS} hung up"

    async def served_by(self, ports: Sequence[int]) -> None:
        """Waits until each of them has answered a read and a write of every viewer."""
        now, lines = time.monotonic(), [line for line in self.lines if line.port in ports]
        while not all(line.served_since(now) for line in lines):  # noqa: ASYNC110
            await asyncio.sleep(0.02)
