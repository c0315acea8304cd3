"""GraphQL over HTTP. A plain ASGI endpoint, since each request pays for what is done here."""

from typing import Any
from urllib.parse import parse_qsl

import orjson
from graphql import OperationType
from starlette.requests import ClientDisconnect
from starlette.routing import Mount, Route
from starlette.types import Receive, Scope, Send

from graph.auth.tenant_context import SuspendedTenant, UnknownTenant
from graph.engine import RequestError
from graph.web.errors import closed_tenant, error_body, internal_error, new_request_id, result_body
from graph.web.graphiql import graphiql_assets, graphiql_page
from graph.web.operations import run_operation
from graph.web.requests import BadRequest, caller_of, decode_json, graphql_request, header
from graph.web.state import Server, server_of

_JSON = b"application/json; charset=utf-8"
_GRAPHQL_RESPONSE = b"application/graphql-response+json; charset=utf-8"


class GraphQLEndpoint:
    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        server = server_of(scope)
        accept = header(scope, b"accept") or ""
        if scope["method"] != "POST" and "text/html" in accept:
            await graphiql_page(server.demo)(scope, receive, send)
            return
        strict = "application/graphql-response+json" in accept
        try:
            status, body = 200, await _answer(server, scope, receive)
        except RequestError as error:
            status, body = 400 if strict else 200, {"errors": [e.formatted for e in error.errors]}
        except BadRequest as error:
            status, body = error.status, error_body(error.message, error.code)
        except ClientDisconnect:
            return
        except Exception as fault:
            status, body = 500, {"errors": [internal_error(fault, new_request_id())]}
        content = orjson.dumps(body)
        headers = [
            (b"content-type", _GRAPHQL_RESPONSE if strict else _JSON),
            (b"content-length", b"%d" % len(content)),
            (b"cache-control", b"no-store"),
        ]
        if status == 405:
            headers.append((b"allow", b"POST"))
        await send({"type": "http.response.start", "status": status, "headers": headers})
        await send({"type": "http.response.body", "body": content})


async def _answer(server: Server, scope: Scope, receive: Receive) -> dict[str, Any]:
    is_post = scope["method"] == "POST"
    request = graphql_request(await _body(server, scope, receive) if is_post else _query(scope))
    operation = server.executor.prepare(request.query, request.operation_name)
    if operation.kind is OperationType.SUBSCRIPTION:
        raise BadRequest("Subscriptions run over a WebSocket, with graphql-transport-ws.")
    if operation.kind is OperationType.MUTATION and not is_post:
        raise BadRequest("A mutation must be sent by POST.", 405)
    caller = await caller_of(server.services, scope)
    try:
        return result_body(await run_operation(operation, request.variables, caller))
    except (UnknownTenant, SuspendedTenant) as error:
        raise closed_tenant(error) from None


async def _body(server: Server, scope: Scope, receive: Receive) -> object:
    content_type = (header(scope, b"content-type") or "").partition(";")[0].strip().lower()
    if content_type != "application/json":
        raise BadRequest("The Content-Type must be application/json.", 415)
    limit = server.services.settings.max_body_bytes
    body = bytearray()
    while True:
        message = await receive()
        if message["type"] == "http.disconnect":
            raise ClientDisconnect
        body += message.get("body", b"")
        if len(body) > limit:
            raise BadRequest(
                f"The body is past the limit of {limit:,} bytes.", 413, "LIMIT_EXCEEDED"
            )
        if not message.get("more_body"):
            return decode_json(bytes(body))


def _query(scope: Scope) -> object:
    values: dict[str, Any] = dict(parse_qsl(scope["query_string"].decode("latin-1")))
    for name in values.keys() & {"variables", "extensions"}:
        values[name] = decode_json(values[name].encode(), name)
    return values


routes = [
    Route("/graphql", GraphQLEndpoint(), methods=["GET", "POST"]),
    Route("/t/{slug}/graphql", GraphQLEndpoint(), methods=["GET", "POST"]),
    Mount("/graphiql", graphiql_assets),
]
