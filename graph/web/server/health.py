"""Whether the process is alive, and whether it can serve."""

import asyncio
import logging

from sqlalchemy import Text, column, select, table
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from db.admin.migrate import known_revisions
from graph.web.server.state import server_of

_log = logging.getLogger(__name__)
_READY_SECONDS = 3
_REVISION = select(column("version_num", Text)).select_from(table("alembic_version"))


async def alive(request: Request) -> Response:
    return JSONResponse({"status": "ok"})


async def ready(request: Request) -> Response:
    server = server_of(request)
    if server.draining:
        return JSONResponse({"status": "shutting down"}, 503)
    try:
        async with asyncio.timeout(_READY_SECONDS), server.services.database.read() as session:
            revision = await session.value(_REVISION)
    except Exception as error:
        _log.warning("The database does not answer: %r", error)
        return JSONResponse({"status": "the database does not answer"}, 503)
    if revision != known_revisions()[0]:
        return JSONResponse({"status": "the database is at another migration"}, 503)
    return JSONResponse({"status": "ok"})


routes = [Route("/healthz", alive), Route("/readyz", ready)]
