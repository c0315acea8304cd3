"""HTTP by hand, for requests that no client library would send."""

import asyncio
import re
from contextlib import asynccontextmanager
from urllib.parse import urlsplit


@asynccontextmanager
async def connected(server):
    address = urlsplit(server.url)
    reader, writer = await asyncio.open_connection(address.hostname, address.port)
    try:
        async with asyncio.timeout(30):
            yield reader, writer
    finally:
        writer.transport.abort()


async def read_answer(reader):
    """The status and the body."""
    head = await reader.readuntil(b"\r\n\r\n")
    length = int(re.search(rb"content-length: (\d+)", head)[1])
    return int(head.split()[1]), await reader.readexactly(length)
