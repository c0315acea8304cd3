"""Asks our own code for what the benchmark needs: tokens, ids, and the SQL behind a request."""

import asyncio
import time
from contextlib import AsyncExitStack
from typing import Any

import asyncpg

from bench.drill_down.data import BIG_TENANT, BRANCH, ROOT_VIEWER, VIEWERS
from bench.drill_down.load import CONNECTIONS
from bench.drill_down.servers import Request
from graph.actions.platform.operator import issue_token
from graph.auth.access.statements import SESSION_IS_UNCHANGED
from graph.services import Caller, Services, open_services
from graph.settings import Settings
from graph.web.graphql.operations import build_executor, run_operation

Trip = tuple[str, Any]


async def tokens_and_places(settings: Settings, url: str) -> tuple[dict[str, str], int, int]:
    """The viewers' tokens, and the ids of the branch and of the root."""
    async with open_services(settings, url) as services:
        await services.keyring.prepare()
        emails = {**VIEWERS, "root": ROOT_VIEWER}
        tokens = {name: await issue_token(services, email) for name, email in emails.items()}
    connection = await asyncpg.connect(url)
    find = "SELECT id FROM organizations WHERE tenant_id = $1 AND code_key = $2"
    branch: int = await connection.fetchval(find, BIG_TENANT, f"o{BRANCH}")
    root: int = await connection.fetchval(find, BIG_TENANT, "o0")
    await connection.close()
    return tokens, branch, root


async def rate_of_sql(settings: Settings, url: str, request: Request) -> float:
    """How many times a second asyncpg alone runs the request's statements, with no server."""
    async with open_services(settings, url) as services, AsyncExitStack() as stack:
        trips = await _round_trips(services, request)
        pool = services.database.pool
        await pool.expire_connections()
        connections = [await stack.enter_async_context(pool.acquire()) for _ in range(CONNECTIONS)]
        for connection in connections:
            await connection.execute(f"{SESSION_IS_UNCHANGED.prepare_sql}BEGIN")
        for seconds in (0.5, 2):
            start = time.perf_counter()
            runs = await asyncio.gather(*(_repeat(c, trips, start + seconds) for c in connections))
        rate = sum(runs) / (time.perf_counter() - start)
        for connection in connections:
            await connection.execute("ROLLBACK")
        return rate


async def _round_trips(services: Services, request: Request) -> list[Trip]:
    """As they are under load: caches warm, and one read ended by the start of the next."""
    seen: list[Trip] = []
    caller = Caller(services, await services.tokens.read(f"Bearer {request.token}"))
    operation = build_executor(services.settings).prepare(request.body["query"], None)
    # The pool has just this connection.
    async with services.database.pool.acquire() as connection:
        connection.add_query_logger(lambda query: seen.append((query.query, query.args)))
    for _ in range(3):
        seen.clear()
        await run_operation(operation, request.body["variables"], caller)
        await services.database.connections.settle()
        await asyncio.sleep(0)
    return [(f"ROLLBACK;{seen[0][0]}", ()), *(trip for trip in seen[1:] if trip[0] != "ROLLBACK")]


async def _repeat(connection: Any, trips: list[Trip], until: float) -> int:
    runs = 0
    while time.perf_counter() < until:
        for sql, arguments in trips:
            await (connection.fetch(sql, *arguments) if arguments else connection.execute(sql))
        runs += 1
    return runs
