"""The demo's sample accounts, and the guard that keeps them to this machine."""

from collections.abc import Awaitable
from urllib.parse import urlsplit

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from graph.demo.accounts import ACCOUNTS, PASSWORD
from graph.web.server.errors import error_body
from graph.web.server.requests import header
from graph.web.server.state import server_of


async def accounts(request: Request) -> Response:
    if not server_of(request).demo:
        return Response("Not Found", 404)
    return JSONResponse([{**account._asdict(), "password": PASSWORD} for account in ACCOUNTS])


def for_own_hosts(app: ASGIApp, public_url: str) -> ASGIApp:
    """Refuses other Host headers, since by DNS rebinding any web page could log in to the demo."""
    own = {"127.0.0.1", "localhost", "[::1]", urlsplit(public_url).hostname}
    message = "The demo answers only to localhost, or to the host of TENANTRY_PUBLIC_URL."

    def guard(scope: Scope, receive: Receive, send: Send) -> Awaitable[None]:
        if scope["type"] == "lifespan":
            return app(scope, receive, send)
        host = (header(scope, b"host") or "").lower()
        name, _, port = host.rpartition(":")
        if (name if port.isdigit() else host) in own:
            return app(scope, receive, send)
        if scope["type"] == "websocket":
            return WebSocketClose()(scope, receive, send)
        return JSONResponse(error_body(message, "BAD_REQUEST"), 421)(scope, receive, send)

    return guard


routes = [Route("/demo/accounts", accounts)]
