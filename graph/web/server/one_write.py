"""Sends an answer's head and body in one write."""

import asyncio
from typing import Any


class CoalescingTransport:
    """A transport that can hold back a response's head, to write it together with the body.

    Each write wakes the client, and costs as much as a short query does.
    """

    __slots__ = ("_head", "_holds_next", "_sending", "_transport", "is_closing")

    _sending: asyncio.Handle

    def __init__(self, transport: asyncio.Transport) -> None:
        self._transport = transport
        self._head = b""
        self._holds_next = False
        self.is_closing = transport.is_closing

    def __getattr__(self, name: str) -> Any:
        return getattr(self._transport, name)

    def hold_next(self) -> None:
        self._holds_next = True

    def write(self, data: bytes) -> None:
        if self._head:
            head, self._head = self._head, b""
            self._sending.cancel()
            self._transport.write(head + data)
        elif self._holds_next:
            self._holds_next, self._head = False, data
            self._sending = asyncio.get_running_loop().call_soon(self.flush)
        else:
            self._transport.write(data)

    def flush(self) -> None:
        if self._head and not self.is_closing():
            self.write(b"")

    def close(self) -> None:
        self.flush()
        self._transport.close()
