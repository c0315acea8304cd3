"""Drives one server with wrk, or replays a request's SQL with no server at all."""

import asyncio
import json
import os
import subprocess
import time
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import asyncpg

from bench.drill_down.servers import Request
from db.codecs import set_codecs

CONNECTIONS = 8
_SCRIPT = Path(__file__).with_name("post.lua")


class Figures(NamedTuple):
    rate: float
    p50_ms: float
    p99_ms: float

    @classmethod
    def median_of(cls, rounds: "list[Figures]") -> "Figures":
        return cls(*(median(values) for values in zip(*rounds, strict=True)))


def drive(request: Request, seconds: int) -> Figures:
    """Fails if any answer is not as long as a good one: GraphQL errors come with status 200."""
    sample = request.send()
    if sample.status_code != 200 or "errors" in sample.json():
        raise SystemExit(f"{request.url} answered {sample.text[:500]}")
    env = {"BODY": json.dumps(request.body), "TOKEN": request.token}
    command = ["wrk", "-t1", f"-c{CONNECTIONS}", f"-d{seconds}s", "--timeout", "60s"]
    output = subprocess.check_output(
        [*command, "-s", str(_SCRIPT), request.url], env=os.environ | env, text=True
    )
    # Waits out the requests that wrk left behind, which would slow the next server's turn.
    request.send()
    run = json.loads(output.splitlines()[-1])
    if run["errors"] or run["bytes"] < run["requests"] * len(sample.content):
        raise SystemExit(f"{request.url} failed under load: {run}")
    return Figures(run["requests"] / run["seconds"], run["p50"] / 1000, run["p99"] / 1000)


async def replay(url: str, statements: list[tuple[str, Any]], seconds: int) -> float:
    """How many times a second asyncpg alone runs these statements, in their transaction."""

    async def repeat(connection: "asyncpg.Connection[asyncpg.Record]", until: float) -> int:
        runs = 0
        while time.perf_counter() < until:
            for sql, arguments in statements:
                await (connection.fetch(sql, *arguments) if arguments else connection.execute(sql))
            runs += 1
        return runs

    connections = [await asyncpg.connect(url) for _ in range(CONNECTIONS)]
    for connection in connections:
        await set_codecs(connection)
    for length in (0.3, seconds):
        start = time.perf_counter()
        runs = await asyncio.gather(*(repeat(each, start + length) for each in connections))
    elapsed = time.perf_counter() - start
    await asyncio.gather(*(connection.close() for connection in connections))
    return sum(runs) / elapsed
