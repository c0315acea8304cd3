"""GraphiQL, with example tabs and a bar that carries the session."""

from graph.web.graphiql.page import graphiql_assets, graphiql_page

__all__ = ["graphiql_assets", "graphiql_page"]
