"""Limits on a connection outside its requests, where the application sees nothing."""

import asyncio
from typing import Any

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from graph.web.server.one_write import HeadWithBody

MAX_HEAD_BYTES = 64 * 1024
_HEAD_TOO_LARGE = (
    b"HTTP/1.1 431 Request Header Fields Too Large\r\n"
    b"content-length: 0\r\nconnection: close\r\n\r\n"
)


def bounded_protocol(seconds: float) -> type[asyncio.Protocol]:
    """Uvicorn alone waits for ever on a request's head, a refused body, or a client's reading.

    This one looks every `seconds`, and cuts a connection that has got nowhere since the last look.
    """

    class BoundedProtocol(HttpToolsProtocol):
        _head_bytes = 0
        _seen: object = None
        scope: Any = None

        def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
            super().connection_made(transport)
            self._look()

        def connection_lost(self, exc: Exception | None) -> None:
            self._next_look.cancel()
            super().connection_lost(exc)

        def data_received(self, data: bytes) -> None:
            super().data_received(data)
            if self.cycle is not None and self.cycle.scope is self.scope:
                self._head_bytes = 0
            elif self in self.connections:
                self._head_bytes += len(data)
                if self._head_bytes > MAX_HEAD_BYTES and not self.transport.is_closing():
                    if self.cycle is None or self.cycle.response_complete:
                        self.transport.write(_HEAD_TOO_LARGE)
                    self.transport.close()

        def _start_asgi_task(self, cycle: Any, app: Any) -> None:
            # Not for HEAD, whose answer is complete with no second write.
            if cycle.scope["method"] == "POST":
                cycle.transport = HeadWithBody(self.transport)
            super()._start_asgi_task(cycle, app)

        def _look(self) -> None:
            if self not in self.connections:  # It has become a WebSocket.
                return
            cycle, unsent = self.cycle, self.transport.get_write_buffer_size()
            is_working = cycle is not None and not cycle.response_complete
            is_resting = self.timeout_keep_alive_task is not None
            seen = (cycle, unsent) if unsent or not (is_working or is_resting) else None
            if seen is not None and seen == self._seen:
                self.transport.abort()
            self._seen = seen
            self._next_look = self.loop.call_later(seconds, self._look)

    return BoundedProtocol
