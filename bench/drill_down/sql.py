"""Asks our own code for what the benchmark needs: tokens, ids, and the SQL behind a request."""

import asyncio
from typing import Any

import asyncpg

from bench.drill_down.data import BIG_TENANT, BRANCH, ROOT_VIEWER, VIEWERS
from bench.drill_down.servers import Request
from graph.actions.operator import issue_token
from graph.services import Caller, open_services
from graph.settings import Settings
from graph.web.operations import build_executor, run_operation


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


async def statements_of(settings: Settings, url: str, request: Request) -> list[tuple[str, Any]]:
    """Every round trip of a request, once its caches are warm."""
    seen: list[tuple[str, Any]] = []
    async with open_services(settings, url) as services:
        caller = Caller(services, await services.tokens.read(f"Bearer {request.token}"))
        operation = build_executor(settings).prepare(request.body["query"], None)
        await run_operation(operation, request.body["variables"], caller)
        # The pool has just this connection.
        await services.database.connections.settle()
        async with services.database.pool.acquire() as connection:
            connection.add_query_logger(lambda query: seen.append((query.query, query.args)))
        await run_operation(operation, request.body["variables"], caller)
        await asyncio.sleep(0)
        return [(f"ROLLBACK;{seen[0][0]}", ()), *(s for s in seen[1:] if s[0] != "ROLLBACK")]
