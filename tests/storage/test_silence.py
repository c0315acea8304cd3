"""A database that stops answering without closing its connections."""

import asyncio
from contextlib import asynccontextmanager, suppress
from urllib.parse import urlsplit

import pytest
from sqlalchemy import literal, select

from db.admin.migrate import migrate
from db.connection import pool
from db.connection.pool import UNAVAILABLE, Database, PoolOptions
from tests.support.hosted import new_database


@asynccontextmanager
async def relayed(url):
    """Yields a URL that leads through a relay, and an event that it passes bytes on while set."""
    port, passing, writers = urlsplit(url).port, asyncio.Event(), []
    passing.set()

    async def copy(reader, writer):
        writers.append(writer)
        with suppress(OSError):
            while data := await reader.read(65536):
                if passing.is_set():
                    writer.write(data)
        writer.close()

    async def relay(reader, writer):
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", port)
        await asyncio.gather(copy(reader, far_writer), copy(far_reader, writer))

    async with await asyncio.start_server(relay, "127.0.0.1", 0) as server:
        try:
            yield url.replace(f":{port}/", f":{server.sockets[0].getsockname()[1]}/"), passing
        finally:
            for writer in writers:
                writer.close()


async def test_work_without_a_deadline_gives_up_on_a_silent_connection(postgres15, monkeypatch):
    monkeypatch.setattr(pool, "END_SECONDS", 1)
    direct_url = await new_database(postgres15)
    await migrate(direct_url)

    async def ask_in_silence():
        async with database.write() as session:
            passing.clear()
            await session.value(select(literal(1)))

    async with relayed(direct_url) as (url, passing), asyncio.timeout(30):
        database = await Database.connect(url, PoolOptions(size=1, statement_seconds=2))
        try:
            with pytest.raises(UNAVAILABLE):
                await ask_in_silence()
            passing.set()
            async with database.read() as session:
                assert await session.value(select(literal(1))) == 1
        finally:
            await database.close()
