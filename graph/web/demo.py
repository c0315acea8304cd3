"""The demo's sample accounts. No other server has this route's answer."""

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from graph.demo.accounts import ACCOUNTS, PASSWORD
from graph.web.state import server_of


async def accounts(request: Request) -> Response:
    if not server_of(request).demo:
        return Response("Not Found", 404)
    return JSONResponse([{**account._asdict(), "password": PASSWORD} for account in ACCOUNTS])


routes = [Route("/demo/accounts", accounts)]
