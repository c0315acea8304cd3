"""Sends an answer's head and body in one write."""

import asyncio


class HeadWithBody:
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
