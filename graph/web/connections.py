"""A connection outside its requests, where the application sees nothing: limits, and writes."""

import asyncio
from typing import Any

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

MAX_HEAD_BYTES = 64 * 1024
_HEAD_TOO_LARGE = (
    b"HTTP/1.1 431 Request Header Fields Too Large\r\n"
    b"content-length: 0\r\nconnection: close\r\n\r\n"
)


class _HeadWithBody:
    """An answer's transport. It holds the head for one turn of the loop, to go with the body.

    Each write wakes the client, and costs as much as a short query does.
    """

    __slots__ = ("_head", "_sending", "_transport", "_written", "is_closing")

    def __init__(self, transport: asyncio.Transport) -> None:
        self._transport = transport
        self._head = b""
        self._written = False
        self.is_closing = transport.is_closing

    def write(self, data: bytes) -> None:
        if not self._written:
            self._written, self._head = True, data
            self._sending = asyncio.get_running_loop().call_soon(self.flush)
        elif self._head:
            head, self._head = self._head, b""
            self._sending.cancel()
            self._transport.write(head + data)
        else:
            self._transport.write(data)

    def flush(self) -> None:
        if self._head and not self.is_closing():
            self.write(b"")

    def close(self) -> None:
        self.flush()
        self._transport.close()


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
                cycle.transport = _HeadWithBody(self.transport)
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
