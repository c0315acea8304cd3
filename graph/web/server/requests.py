"""Reads a GraphQL request from JSON, and refuses what is malformed before anything runs."""

import math
import re
from typing import Any, NamedTuple

import orjson
from starlette.types import Scope

from graph.actions.accounts.trusted_issuer import credential_in
from graph.auth.identity.credentials import Credential
from graph.auth.tenant_context import named_tenant
from graph.services import Caller, Services
from graph.web.server.state import server_of

# GraphQL lets NUL through, raw or as an escape in a string, and PostgreSQL cannot store it.
_NUL_IN_DOCUMENT = re.compile(r"\x00|(?<!\\)(?:\\\\)*+\\u(?:0000|\{0+\})")
_NUL_IN_JSON = re.compile(rb"(?<!\\)(?:\\\\)*+\\u0000")


class BadRequest(Exception):
    def __init__(
        self,
        message: str,
        status: int = 400,
        code: str = "BAD_REQUEST",
        headers: dict[str, str] | None = None,
    ) -> None:
        super().__init__(message)
        self.message = message
        self.status = status
        self.code = code
        self.headers = headers or {}


def too_many(message: str, retry_seconds: float = 1) -> BadRequest:
    return BadRequest(message, 429, "RATE_LIMITED", {"Retry-After": str(math.ceil(retry_seconds))})


class GraphQLRequest(NamedTuple):
    query: str
    operation_name: str | None
    variables: dict[str, Any] | None


def decode_json(text: bytes | bytearray, what: str = "The body") -> Any:
    try:
        value = orjson.loads(text)
    except orjson.JSONDecodeError as error:
        if "depth limit" in error.msg:
            message = f"{what} is past the depth limit of 1,024 levels of JSON."
            raise BadRequest(message, code="LIMIT_EXCEEDED") from None
        raise BadRequest(f"{what} is not valid JSON: {error}.") from None
    if b"\\u0000" in text and _NUL_IN_JSON.search(text):
        raise BadRequest(f"{what} holds a NUL character.", code="INVALID")
    return value


def graphql_request(body: object) -> GraphQLRequest:
    if not isinstance(body, dict):
        raise BadRequest("The body must be a JSON object with a query.")
    query = _member(body, "query", str, "a string")
    if query is None:
        raise BadRequest("The request has no query.")
    if ("\\u" in query or "\x00" in query) and _NUL_IN_DOCUMENT.search(query):
        raise BadRequest("The query holds a NUL character.", code="INVALID")
    _member(body, "extensions", dict, "an object")
    name = _member(body, "operationName", str, "a string")
    return GraphQLRequest(query, name or None, _member(body, "variables", dict, "an object"))


def header(scope: Scope, name: bytes) -> str | None:
    for key, value in scope["headers"]:
        if key == name:
            return str(value, "latin-1")
    return None


def bearer_challenge(scope: Scope) -> dict[str, str]:
    """The header for a 401. RFC 6750 gives no error code to a request that sent no token."""
    has_tried = (header(scope, b"authorization") or "").lower().startswith("bearer ")
    error = ', error="invalid_token"' if has_tried else ""
    return {"WWW-Authenticate": f'Bearer realm="tenantry"{error}'}


async def caller_of(services: Services, scope: Scope, authorization: str | None = None) -> Caller:
    """Each call counts as one request against the caller's rate limit."""
    credential = await credential_in(services, authorization or header(scope, b"authorization"))
    address = address_of(scope)
    count_request(scope, credential, address)
    return Caller(services, credential, named_tenant(scope), address)


def count_request(scope: Scope, credential: Credential | None, address: str | None) -> None:
    rates = server_of(scope).rates
    if wait := rates.count(credential, address):
        message = f"The caller is past the limit of {rates.per_minute:,} requests a minute."
        raise too_many(message, wait)


def address_of(scope: Scope) -> str | None:
    client = scope.get("client")
    return client[0] if client else None


def _member(body: dict[str, Any], name: str, type_: type, noun: str) -> Any:
    value = body.get(name)
    if value is not None and not isinstance(value, type_):
        raise BadRequest(f"{name} must be {noun}.")
    return value
