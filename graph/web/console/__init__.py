"""The console: one page and its static modules, which call only the public API."""

from graph.web.console.page import routes

__all__ = ["routes"]
