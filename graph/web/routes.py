"""Every route but GraphQL over HTTP, which `routed` serves ahead of the router."""

from starlette.routing import BaseRoute

from graph.web import console, demo, export
from graph.web.graphql import http as graphql
from graph.web.graphql import websocket as sockets
from graph.web.oauth import token_endpoint as oauth
from graph.web.oauth import verification as tokens
from graph.web.server import health, metrics

ROUTES: tuple[BaseRoute, ...] = (
    *sockets.routes,
    *console.routes,
    *demo.routes,
    *export.routes,
    *graphql.routes,
    *health.routes,
    *metrics.routes,
    *oauth.routes,
    *tokens.routes,
)
