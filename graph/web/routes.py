"""Every route but GraphQL over HTTP, which `routed` serves ahead of the router."""

from starlette.routing import BaseRoute

from graph.web import console, demo, export, graphql, health, metrics, oauth, sockets, tokens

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
