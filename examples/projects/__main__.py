"""Serves projects and tasks for one tenant, on loopback."""

import argparse
import socket

import uvicorn

from .app import create_app
from .gate import Gate

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--url", default="http://127.0.0.1:8000", help="Tenantry's public address")
parser.add_argument("--tenant", required=True, help="the tenant's id, not its slug")
parser.add_argument("--audience", default="tenantry", help="the aud of Tenantry's tokens")
parser.add_argument("--port", type=int, default=8100, help="0 picks a free one")
options = parser.parse_args()

app = create_app(Gate(options.url, options.tenant, options.audience))
with socket.create_server(("127.0.0.1", options.port)) as listener:
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    print(f"Projects are at http://127.0.0.1:{listener.getsockname()[1]}/projects", flush=True)
    uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])
