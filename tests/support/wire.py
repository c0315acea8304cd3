"""HTTP beside GraphQL: requests that no client library would send, and the metrics."""

import asyncio
import re
from contextlib import asynccontextmanager
from urllib.parse import urlsplit

from prometheus_client.parser import text_string_to_metric_families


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


async def scrape(server, token):
    """Each sample's value, by its name and its labels' values."""
    headers = {"Authorization": f"Bearer {token}", "Connection": "close"}
    text = (await server.http.get("/metrics", headers=headers)).raise_for_status().text
    samples = (each for family in text_string_to_metric_families(text) for each in family.samples)
    return {" ".join([each.name, *each.labels.values()]): each.value for each in samples}
