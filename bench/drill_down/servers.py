"""Starts each server as one process, and says how a viewer asks it."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, unquote, urlsplit

import httpx
import jwt
import psutil

from bench.drill_down.data import BIG_TENANT
from bench.drill_down.queries import SEARCH_TEXT, Query
from graph import ids

_SHARED_PACKAGES = ["node@24.21.0", "pg@8.23.1", "jsonwebtoken@9.0.3"]
PEERS = {
    "PostGraphile 4": ("postgraphile@4.14.1", "v4.cjs"),
    "PostGraphile 5": ("postgraphile@5.1.5", "v5.mjs"),
}
_JWT_SECRET = secrets.token_hex(32)


class Request(NamedTuple):
    url: str
    token: str
    body: dict[str, Any]

    def send(self) -> httpx.Response:
        headers = {
            "Authorization": f"Bearer {self.token}",
            "Accept-Encoding": "identity",
            "Content-Type": "application/json",
        }
        body = json.dumps(self.body).replace("%d", "0")
        return httpx.post(self.url, content=body, headers=headers, timeout=120, trust_env=False)


@dataclass
class Server:
    name: str
    url: str
    process: psutil.Process

    def request(self, query: Query, token: str, organization_id: int) -> Request:
        """`token` is one of ours; a peer gets its own for the same session."""
        document, given_id = query.ours, ids.ORGANIZATION.format(BIG_TENANT, organization_id)
        if self.name in PEERS:
            assert query.peers is not None
            document, given_id, token = query.peers, str(organization_id), _peer_token(token)
        known = {"id": given_id, "text": SEARCH_TEXT, "email": "new-%d@bench.example"}
        variables = {name: value for name, value in known.items() if f"${name}" in document}
        return Request(self.url, token, {"query": document, "variables": variables})

    def processor_seconds(self) -> float:
        times = self.process.cpu_times()
        return times.user + times.system

    def megabytes(self) -> float:
        return self.process.memory_info().rss / 1e6


@contextmanager
def tenantry(
    name: str, url: str, folder: Path, checkout: Path = Path(), **settings: str
) -> Iterator[Server]:
    settings |= {"database_url": url, "data_dir": str(folder), "log_level": "warning"}
    # One caller sends all the load. The limiter stays on, out of the way.
    settings |= {"requests_per_minute": "100000000", "access_token_seconds": "86400"}
    env = {f"TENANTRY_{key.upper()}": value for key, value in settings.items()}
    env["PYTHONPATH"] = str(checkout.resolve())
    command = [sys.executable, "-m", "graph.cli", "serve", "--port", "0"]
    with _running(name, command, checkout, env) as server:
        yield server


@contextmanager
def postgraphile(name: str, url: str, folder: Path) -> Iterator[Server]:
    package, script = PEERS[name]
    folder /= package
    node = folder / "node_modules/node/bin/node"
    if not node.exists():
        folder.mkdir(exist_ok=True)
        (folder / "package.json").write_text('{"private": true, "allowScripts": {"node": true}}')
        install = ["npm", "install", "--silent", "--no-audit", package, *_SHARED_PACKAGES]
        subprocess.run(install, cwd=folder, check=True)
    shutil.copytree(Path(__file__).with_name("peers"), folder, dirs_exist_ok=True)
    parts = urlsplit(url)
    database = {
        "user": parts.username,
        "password": unquote(parts.password or ""),
        "database": parts.path[1:],
        **dict(parse_qsl(parts.query)),
    }
    env = {
        "DATABASE": json.dumps(database),
        "JWT_SECRET": _JWT_SECRET,
        "NODE_ENV": "production",
        "GRAPHILE_ENV": "production",
        "GRAPHILE_TURBO": "1",
    }
    with _running(name, [str(node), script], folder, env) as server:
        yield server


@contextmanager
def _running(name: str, command: list[str], cwd: Path, env: dict[str, str]) -> Iterator[Server]:
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("TENANTRY_")}
    process = subprocess.Popen(
        command, cwd=cwd, env=inherited | env, stdout=subprocess.PIPE, text=True
    )
    try:
        assert process.stdout is not None
        address = re.search(r"http://127\.0\.0\.1:\d+/graphql", process.stdout.readline())
        if address is None:
            raise SystemExit(f"{name} did not start.")
        yield Server(name, address[0], psutil.Process(process.pid))
    finally:
        process.terminate()
        process.wait()


def _peer_token(ours: str) -> str:
    claims = jwt.decode(ours, options={"verify_signature": False})
    theirs = {
        "aud": "postgraphile",
        "role": "peer_viewer",
        "user_id": str(ids.USER.parse(claims["sub"])),
        "session_id": str(int(claims["sid"], 16)),
    }
    return jwt.encode(theirs, _JWT_SECRET, "HS256")
