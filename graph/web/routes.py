"""Every route but GraphQL over HTTP, which `routed` serves ahead of the router."""

from starlette.routing import BaseRoute

from graph.web import console, demo, export
from graph.web.graphql import http, websocket
from graph.web.oauth import token_endpoint, verification
from graph.web.server import health, metrics

ROUTES: tuple[BaseRoute, ...] = (
    *websocket.routes,
    *console.routes,
    *demo.routes,
    *export.routes,
    *http.routes,
    *health.routes,
    *metrics.routes,
    *token_endpoint.routes,
    *verification.routes,
)
