"""GraphQL over a WebSocket, by the graphql-transport-ws protocol."""

import asyncio
from collections.abc import Hashable
from contextlib import suppress
from typing import Any

import orjson
from graphql import OperationType
from starlette.routing import WebSocketRoute
from starlette.websockets import WebSocket, WebSocketDisconnect, WebSocketState

from graph.auth.identity.credentials import BadToken
from graph.auth.tenant_context import SuspendedTenant, UnknownTenant
from graph.engine import RequestError, Result
from graph.logs import request_id
from graph.services import Caller
from graph.web.graphql.operations import run_operation
from graph.web.graphql.subscriptions import run_subscription
from graph.web.server.errors import (
    closed_tenant,
    error_body,
    internal_error,
    is_database_unavailable,
    result_body,
)
from graph.web.server.rates import caller_key
from graph.web.server.requests import (
    BadRequest,
    GraphQLRequest,
    caller_of,
    decode_json,
    graphql_request,
)
from graph.web.server.state import server_of

PROTOCOL = "graphql-transport-ws"
INIT_SECONDS = 5.0
# Each keeps its answer in memory until the reader has taken it.
_QUERIES_AT_ONCE = 4
_MAX_REASON_BYTES = 123
_TRY_AGAIN_LATER = 1013

Message = dict[str, Any]


class Close(Exception):
    def __init__(self, code: int, reason: str) -> None:
        self.code = code
        self.reason = reason.encode()[:_MAX_REASON_BYTES].decode(errors="ignore")


class SocketConnection:
    """One socket. It keeps the token but no rights: each operation is authorized as over HTTP."""

    def __init__(self, socket: WebSocket) -> None:
        self._socket = socket
        self._server = server_of(socket.scope)
        self._settings = self._server.services.settings
        self._authorization: str | None = None
        self._acknowledged = False
        self._counted_for: Hashable | None = None
        self._operations: dict[str, asyncio.Task[None]] = {}
        # Every running task, including those that the client has completed but are still ending.
        self._tasks: set[asyncio.Task[None]] = set()
        self._queries = asyncio.Semaphore(_QUERIES_AT_ONCE)

    async def hold(self) -> None:
        """Ends by raising Close or WebSocketDisconnect."""
        loop = asyncio.get_running_loop()
        init_by = loop.time() + INIT_SECONDS
        try:
            while True:
                try:
                    async with asyncio.timeout_at(None if self._acknowledged else init_by):
                        text = await self._receive()
                except TimeoutError:
                    raise Close(4408, "Connection initialisation timeout") from None
                await self._handle(decode_json(text, "The message"))
        except BadRequest as error:
            raise Close(_TRY_AGAIN_LATER if error.status == 429 else 4400, error.message) from None
        except (Close, WebSocketDisconnect):
            raise
        except Exception as fault:
            # Clients take 4500 as final.
            code = _TRY_AGAIN_LATER if is_database_unavailable(fault) else 4500
            raise Close(code, internal_error(fault, request_id())["message"]) from None
        finally:
            self._uncount()
            for task in self._tasks:
                if not task.cancelling():
                    task.cancel()
            await asyncio.gather(*self._tasks, return_exceptions=True)

    async def _receive(self) -> bytes:
        received = await self._socket.receive()
        if received["type"] == "websocket.disconnect":
            raise WebSocketDisconnect
        if received.get("text") is None:
            raise BadRequest("A message must be text.")
        text: bytes = received["text"].encode()
        if len(text) > (limit := self._settings.max_body_bytes):
            raise Close(1009, f"The message is past the limit of {limit:,} bytes.")
        return text

    async def _handle(self, message: object) -> None:
        if not isinstance(message, dict) or not isinstance(message.get("payload"), dict | None):
            raise BadRequest("A message must be a JSON object, and so must its payload.")
        match message:
            case {"type": "connection_init"}:
                await self._initialise(message.get("payload") or {})
            case {"type": "ping"}:
                await self._send({"type": "pong"})
            case {"type": "pong"}:
                pass
            case {"type": "subscribe", "id": str(id), "payload": payload} if id:
                await self._start(id, payload)
            case {"type": "complete", "id": str(id)}:
                if task := self._operations.pop(id, None):
                    task.cancel()
            case _:
                raise BadRequest("The message has an unknown type, or lacks its id or payload.")

    async def _initialise(self, parameters: Message) -> None:
        if self._acknowledged:
            raise Close(4429, "Too many initialisation requests")
        self._authorization = parameters.get("authorization") or parameters.get("Authorization")
        if not isinstance(self._authorization, str | None):
            raise BadRequest("authorization must be a string.")
        caller = await self._caller()
        if isinstance(caller.credential, BadToken):
            raise Close(4403, caller.credential.reason)
        self._count(caller_key(caller.credential, caller.address))
        self._acknowledged = True
        await self._send({"type": "connection_ack"})

    def _count(self, key: Hashable) -> None:
        if self._server.sockets[key] >= (limit := self._settings.max_sockets):
            raise Close(_TRY_AGAIN_LATER, f"The caller is at the limit of {limit:,} sockets.")
        self._server.sockets[key] += 1
        self._counted_for = key

    def _uncount(self) -> None:
        if (key := self._counted_for) is not None:
            self._server.sockets[key] -= 1
            if not self._server.sockets[key]:
                del self._server.sockets[key]

    async def _start(self, id: str, payload: object) -> None:
        if not self._acknowledged:
            raise Close(4401, "Unauthorized")
        if id in self._operations:
            raise Close(4409, f"Subscriber for {id} already exists")
        request = graphql_request(payload)
        limit = self._settings.max_socket_operations
        while len(self._tasks) >= limit > len(self._operations):
            await asyncio.wait(self._tasks, return_when=asyncio.FIRST_COMPLETED)
        if len(self._operations) >= limit:
            refusal = f"The socket is at the limit of {limit:,} operations."
            await self._send({"id": id, **_error(error_body(refusal, "LIMIT_EXCEEDED"))})
            return
        task = self._operations[id] = asyncio.create_task(self._operate(id, request))
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def _operate(self, id: str, request: GraphQLRequest) -> None:
        try:
            last = await self._run(id, request)
        except RequestError as error:
            last = _error({"errors": [each.formatted for each in error.errors]})
        except (UnknownTenant, SuspendedTenant) as error:
            closed = closed_tenant(error)
            last = _error(error_body(closed.message, closed.code))
        except BadRequest as error:
            last = _error(error_body(error.message, error.code))
        except WebSocketDisconnect:
            return
        except Exception as fault:
            last = _error({"errors": [internal_error(fault, request_id())]})
        if self._operations.get(id) is asyncio.current_task():
            del self._operations[id]
            with suppress(WebSocketDisconnect):
                await self._send({"id": id, **last})

    async def _run(self, id: str, request: GraphQLRequest) -> Message:
        """Sends the operation's results, and returns the message that ends it."""

        async def deliver(result: Result) -> None:
            await self._send({"id": id, "type": "next", "payload": result_body(result)})

        # Counts against the rate limit, before the document is parsed.
        caller = await self._caller()
        operation = self._server.executor.prepare(request.query, request.operation_name)
        if operation.kind is not OperationType.SUBSCRIPTION:
            async with self._queries:
                await deliver(await run_operation(operation, request.variables, caller))
        elif failure := await run_subscription(operation, request.variables, caller, deliver):
            return _error(result_body(failure))
        return {"type": "complete"}

    async def _caller(self) -> Caller:
        return await caller_of(self._server.services, self._socket.scope, self._authorization)

    async def _send(self, message: Message) -> None:
        if self._socket.application_state is not WebSocketState.CONNECTED:
            raise WebSocketDisconnect
        await self._socket.send_text(orjson.dumps(message).decode())


def _error(body: Message) -> Message:
    return {"type": "error", "payload": body["errors"]}


async def graphql_socket(socket: WebSocket) -> None:
    is_spoken = PROTOCOL in socket.scope["subprotocols"]
    with suppress(WebSocketDisconnect):
        await socket.accept(PROTOCOL if is_spoken else None)
        try:
            if not is_spoken:
                raise Close(4406, f"The subprotocol must be {PROTOCOL}.")
            await SocketConnection(socket).hold()
        except Close as close:
            if socket.application_state is WebSocketState.CONNECTED:
                await socket.close(close.code, close.reason)


routes = [
    WebSocketRoute("/graphql", graphql_socket),
    WebSocketRoute("/t/{slug}/graphql", graphql_socket),
]
