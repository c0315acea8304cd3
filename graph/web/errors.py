"""Errors as a client sees them. Only those we meant to raise keep their words."""

import logging
import secrets
from typing import Any

from graphql import GraphQLError

from graph.auth.tenant_context import SuspendedTenant, UnknownTenant
from graph.engine import LimitExceeded, Result
from graph.errors import Refused, Unauthenticated
from graph.web.requests import BadRequest

_log = logging.getLogger(__name__)


def new_request_id() -> str:
    return secrets.token_hex(8)


def closed_tenant(error: UnknownTenant | SuspendedTenant) -> BadRequest:
    if isinstance(error, SuspendedTenant):
        return BadRequest("The tenant is suspended.", 403, "TENANT_SUSPENDED")
    return BadRequest("No such tenant.", 404, "NOT_FOUND")


def error_body(message: str, code: str, **extensions: str) -> dict[str, Any]:
    return {"errors": [{"message": message, "extensions": {"code": code, **extensions}}]}


def internal_error(fault: BaseException, request_id: str) -> dict[str, Any]:
    _log.error("Request %s failed.", request_id, exc_info=fault)
    message = f"Something went wrong on our side. The request's id is {request_id}."
    return {"message": message, "extensions": {"code": "INTERNAL", "requestId": request_id}}


def result_body(result: Result) -> dict[str, Any]:
    if not result.errors:
        return {"data": result.data}
    request_id = new_request_id()
    # One failed statement fails every object that waited for it, and is logged once.
    faults: dict[int, dict[str, Any]] = {}
    return {"data": result.data, "errors": [_shown(e, request_id, faults) for e in result.errors]}


def _shown(error: GraphQLError, request_id: str, faults: dict[int, dict[str, Any]]) -> object:
    cause = error.original_error or error
    if isinstance(cause, Refused):
        return {**error.formatted, "extensions": {"code": cause.code.value}}
    if isinstance(cause, Unauthenticated | LimitExceeded):
        return error.formatted
    if isinstance(cause, GraphQLError) and cause.message.startswith("Argument '"):
        return {**error.formatted, "extensions": {"code": "INVALID"}}
    if id(cause) not in faults:
        faults[id(cause)] = internal_error(cause, request_id)
    return {**error.formatted, **faults[id(cause)]}
