"""What routes need of the running server."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from graph.engine import Executor
from graph.services import Services


@dataclass(frozen=True)
class Server:
    services: Services
    executor: Executor
    demo: bool


def server_of(scope: Mapping[str, Any]) -> Server:
    """Takes an ASGI scope or a Starlette request."""
    server: Server = scope["app"].state.server
    return server
