"""What the HTTP layer costs a request, beside a bare endpoint that runs the same operation.

Both are called in this process, with no socket and no database. Run: python -m bench.http_layer
"""

import asyncio
import tempfile
import time
from pathlib import Path
from typing import Any

import orjson
import uvloop
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from graph.app import create_app
from graph.auth.identity.credentials import UserCredential
from graph.auth.identity.tokens import Tokens
from graph.auth.viewer import Viewer
from graph.commands.common import migrated_database
from graph.enums import ActorKind
from graph.resolvers.context import Context
from graph.services import Caller
from graph.settings import Settings
from graph.web.server.state import Server

ROUNDS, CALLS = 40, 500
ORIGIN = "https://app.example.com"
BODY = b'{"query": "{ __typename }"}'
CREDENTIAL = UserCredential(1, 1)
HEADERS = [
    (b"host", b"localhost"),
    (b"user-agent", b"bench"),
    (b"accept", b"*/*"),
    (b"accept-encoding", b"gzip"),
    (b"authorization", b"Bearer made-up"),
    (b"content-type", b"application/json"),
    (b"content-length", b"%d" % len(BODY)),
]


def bare(server: Server) -> ASGIApp:
    async def endpoint(scope: Scope, receive: Receive, send: Send) -> None:
        operation = server.executor.prepare(orjson.loads((await receive())["body"])["query"])
        async with Context(Caller(server.services, CREDENTIAL)) as context:
            content = orjson.dumps({"data": (await operation.execute(None, context)).data})
        await send({"type": "http.response.start", "status": 200, "headers": []})
        await send({"type": "http.response.body", "body": content})

    return endpoint


async def microseconds(app: ASGIApp, path: str, headers: list[tuple[bytes, bytes]]) -> float:
    async def receive() -> Message:
        return {"type": "http.request", "body": BODY}

    async def send(message: Message) -> None:
        assert message.get("status") == 200 or b'"Query"' in message["body"], message

    scope = {"type": "http", "method": "POST", "path": path, "client": ("127.0.0.1", 1)}
    began = time.thread_time()
    for _ in range(CALLS):
        await app({**scope, "headers": headers}, receive, send)
    return (time.thread_time() - began) / CALLS * 1e6


def leave_out_the_database() -> None:
    async def open_context(context: Context) -> None:
        context.viewer = Viewer(ActorKind.USER)

    async def read_token(*_: Any) -> UserCredential:
        return CREDENTIAL

    Context._open = open_context  # type: ignore[method-assign,assignment]
    Tokens.read = read_token  # type: ignore[method-assign,assignment]


async def measure(settings: Settings, url: str) -> None:
    app = create_app(settings, url, jobs=False)
    async with app.router.lifespan_context(app):
        leave_out_the_database()
        cases: dict[str, tuple[ASGIApp, str, list[tuple[bytes, bytes]]]] = {
            "bare endpoint": (bare(app.state.server), "/graphql", HEADERS),
            "/graphql": (app, "/graphql", HEADERS),
            "/t/acme/graphql": (app, "/t/acme/graphql", HEADERS),
            "/graphql, cross-origin": (app, "/graphql", [*HEADERS, (b"origin", ORIGIN.encode())]),
        }
        best = dict.fromkeys(cases, float("inf"))
        for _ in range(ROUNDS):
            for name, case in cases.items():
                best[name] = min(best[name], await microseconds(*case))
                await asyncio.sleep(0)
    for name, cost in best.items():
        print(f"{name:<24}{cost:6.1f} µs{cost / best['bare endpoint']:6.1f} ×")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        given = Settings(data_dir=Path(folder), cors_origins=(ORIGIN,), requests_per_minute=10**9)
        with migrated_database(given) as database_url:
            uvloop.run(measure(given, database_url))
