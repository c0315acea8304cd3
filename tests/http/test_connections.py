"""Which connections are cut outside their requests, and which are left alone."""

import asyncio
import socket
from contextlib import asynccontextmanager, suppress
from types import SimpleNamespace

import pytest
import uvicorn
from starlette.applications import Starlette
from starlette.responses import Response
from starlette.routing import Route, WebSocketRoute
from websockets.asyncio.client import connect

from graph.commands.process import server_config
from graph.settings import Settings
from tests.support.locks import until
from tests.support.wire import connected, read_answer

SECONDS = 0.3
LONG = 3 * SECONDS
LARGE = 32 * 1024 * 1024


async def answer(request):
    await asyncio.sleep(float(request.query_params.get("wait", 0)))
    return Response(b"x" * int(request.query_params.get("size", 1)))


async def echo(websocket):
    await websocket.accept()
    await websocket.send_text(await websocket.receive_text())
    await websocket.close()


@asynccontextmanager
async def serving():
    app = Starlette(routes=[Route("/", answer, methods=["POST"]), WebSocketRoute("/echo", echo)])
    settings = Settings(request_seconds=SECONDS, shutdown_delay_seconds=0)
    server = uvicorn.Server(server_config(app, settings))

    async def has_started():
        return server.started

    with socket.create_server(("127.0.0.1", 0)) as listener:
        task = asyncio.create_task(server.serve([listener]))
        try:
            await until(has_started)
            yield SimpleNamespace(url=f"http://127.0.0.1:{listener.getsockname()[1]}")
        finally:
            server.should_exit = True
            await task


def post(query="", length=0):
    return f"POST /?{query} HTTP/1.1\r\nContent-Length: {length}\r\n\r\n".encode()


async def test_slow_answers_and_a_rest_after_them_are_left_alone():
    async with serving() as server, connected(server) as (reader, writer):
        writer.write(post() + post(f"wait={LONG}"))
        assert [await read_answer(reader) for _ in range(2)] == [(200, b"x")] * 2
        await asyncio.sleep(LONG)
        writer.write(post())
        assert await read_answer(reader) == (200, b"x")


@pytest.mark.parametrize(("length", "next_bytes"), [(0, b"POST / HT"), (100, b"unwanted")])
async def test_a_stall_in_a_later_head_or_in_an_unread_body_is_cut_off(length, next_bytes):
    async with serving() as server, connected(server) as (reader, writer):
        writer.write(post(length=length))
        assert await read_answer(reader) == (200, b"x")
        writer.write(next_bytes)
        assert await reader.read() == b""


async def test_a_later_head_has_the_same_limit_and_a_body_does_not_count():
    async with serving() as server, connected(server) as (reader, writer):
        writer.write(post(length=100_000))
        assert await read_answer(reader) == (200, b"x")
        writer.write(b"x" * 100_000 + post())
        assert await read_answer(reader) == (200, b"x")
        writer.write(b"POST / HTTP/1.1\r\nX-Long: " + b"x" * 66_000)
        assert await read_answer(reader) == (431, b"")


async def test_a_client_that_does_not_read_is_cut_off():
    async with serving() as server, connected(server) as (reader, writer):
        writer.write(post(f"size={LARGE}"))
        await reader.readline()
        await asyncio.sleep(2 * LONG)
        with suppress(ConnectionResetError):
            assert len(await reader.read()) < LARGE


async def test_a_silent_websocket_is_left_alone():
    async with (
        serving() as server,
        connect(f"ws{server.url.removeprefix('http')}/echo", proxy=None) as websocket,
    ):
        await asyncio.sleep(LONG)
        await websocket.send("x" * 100_000)
        assert await websocket.recv() == "x" * 100_000
