"""HTTP. A module here adds to the server by listing its `routes`."""

from starlette.routing import BaseRoute

from db.modules import modules_of


def all_routes() -> list[BaseRoute]:
    modules = modules_of(__name__)
    routes = [route for module in modules for route in getattr(module, "routes", ())]
    # Routes are tried in order, and nearly every request is for GraphQL.
    return sorted(routes, key=lambda route: not route.path.endswith("/graphql"))
