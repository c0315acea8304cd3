"""The Prometheus endpoint, for whoever holds the metrics token."""

import asyncio
import secrets

from prometheus_client.exposition import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from graph.web.server.requests import bearer_challenge
from graph.web.server.scheduler import scheduler_of
from graph.web.server.state import Server, server_of

_GAUGE_SECONDS = 1


async def metrics(request: Request) -> Response:
    server = server_of(request)
    token = server.services.settings.metrics_token
    if token is None:
        return PlainTextResponse("Not Found", 404)
    scheme, _, given = request.headers.get("authorization", "").encode("latin-1").partition(b" ")
    is_right = secrets.compare_digest(given, token.get_secret_value().encode())
    if scheme.lower() != b"bearer" or not is_right:
        return PlainTextResponse("Send the metrics token.", 401, bearer_challenge(request.scope))
    _update_gauges(server)
    headers = {"Content-Type": CONTENT_TYPE_PLAIN_0_0_4, "Cache-Control": "no-store"}
    return Response(generate_latest(server.measures), headers=headers)


async def keep_updating_gauges(server: Server) -> None:
    """Keeps this worker's gauges current, since any other worker may answer the scrape."""
    while True:
        _update_gauges(server)
        await asyncio.sleep(_GAUGE_SECONDS)


def _update_gauges(server: Server) -> None:
    pool = server.services.database.pool
    server.measures.set_gauges(
        waiting=scheduler_of(server.services).connections.waiting,
        connections=pool.get_size(),
        busy=pool.get_size() - pool.get_idle_size(),
    )


routes = [Route("/metrics", metrics)]
