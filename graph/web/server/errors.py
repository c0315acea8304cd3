"""Errors as a client sees them. Unexpected ones are logged, and their messages masked."""

import logging
from typing import Any

from asyncpg import InFailedSQLTransactionError, QueryCanceledError
from graphql import GraphQLError

from db.connection.pool import UNAVAILABLE
from graph.auth.tenant_context import SuspendedTenant, UnknownTenant
from graph.engine import LimitExceeded, Result
from graph.errors import Refused, Unauthenticated
from graph.logs import request_id
from graph.web.server.deadline import MAY_HAVE_COMMITTED, RequestTimer, Stage
from graph.web.server.requests import BadRequest

_log = logging.getLogger(__name__)

Answer = tuple[int, dict[str, Any], dict[str, str]]
"""A status, a JSON body, and headers."""


def closed_tenant(error: UnknownTenant | SuspendedTenant) -> BadRequest:
    if isinstance(error, SuspendedTenant):
        return BadRequest("The tenant is suspended.", 403, "TENANT_SUSPENDED")
    return BadRequest("No such tenant.", 404, "NOT_FOUND")


def error_body(message: str, code: str, **extensions: str) -> dict[str, Any]:
    return {"errors": [{"message": message, "extensions": {"code": code, **extensions}}]}


def is_database_unavailable(fault: BaseException) -> bool:
    # A bad argument to the driver and a cancelled statement also match UNAVAILABLE.
    return isinstance(fault, UNAVAILABLE) and not isinstance(fault, ValueError | QueryCanceledError)


def internal_error(fault: BaseException, request_id: str) -> dict[str, Any]:
    """Logs an unexpected failure, and returns the masked error that the client gets."""
    if isinstance(fault, QueryCanceledError):
        _log.warning("Request %s: a statement was cancelled: %s", request_id, fault.args[0])
        message = "A database statement is past the limit on its time."
        return {"message": message, "extensions": {"code": "LIMIT_EXCEEDED"}}
    if is_database_unavailable(fault):
        _log.error("Request %s: the database is away: %r", request_id, fault)
        cause = "The database does not answer."
    else:
        _log.error("Request %s failed.", request_id, exc_info=fault)
        cause = "Something went wrong on our side."
    message = f"{cause} The request's id is {request_id}."
    return {"message": message, "extensions": {"code": "INTERNAL", "requestId": request_id}}


def failure_answer(failure: Exception, timer: RequestTimer, limit_status: int) -> Answer:
    """The response to an exception that ended a request. `limit_status` is used for a timeout."""
    if timer.deadline.expired():
        failure = timer.overrun(limit_status)
    elif isinstance(failure, UnknownTenant | SuspendedTenant):
        failure = closed_tenant(failure)
    if isinstance(failure, BadRequest):
        return failure.status, error_body(failure.message, failure.code), failure.headers
    body = {"errors": [internal_error(failure, request_id())]}
    if is_database_unavailable(failure):
        return _unavailable_answer(body, timer)
    return limit_status if isinstance(failure, QueryCanceledError) else 500, body, {}


def result_answer(result: Result, timer: RequestTimer) -> Answer:
    body = result_body(result)
    if result.errors and any(is_database_unavailable(e.original_error or e) for e in result.errors):
        return _unavailable_answer(body, timer)
    return 200, body, {}


def result_body(result: Result) -> dict[str, Any]:
    if not result.errors:
        return {"data": result.data}
    causes = [error.original_error or error for error in result.errors]
    # A failed statement makes the later ones fail too, so only the first failure is logged.
    first = next((cause for cause in causes if _breaks_transaction(cause)), None)
    faults: dict[int, dict[str, Any]] = {}
    errors = []
    for error, cause in zip(result.errors, causes, strict=True):
        if (shown := _expected_error(error, cause)) is None:
            if first and (
                _breaks_transaction(cause) or isinstance(cause, InFailedSQLTransactionError)
            ):
                cause = first
            if id(cause) not in faults:
                faults[id(cause)] = internal_error(cause, request_id())
            shown = {**error.formatted, **faults[id(cause)]}
        errors.append(shown)
    return {"data": result.data, "errors": errors}


def _breaks_transaction(cause: BaseException) -> bool:
    return isinstance(cause, QueryCanceledError) or is_database_unavailable(cause)


def _expected_error(error: GraphQLError, cause: BaseException) -> object:
    if isinstance(cause, Refused):
        return {**error.formatted, "extensions": {"code": cause.code.value}}
    if isinstance(cause, Unauthenticated | LimitExceeded):
        return error.formatted
    if isinstance(cause, GraphQLError) and cause.message.startswith("Argument '"):
        return {**error.formatted, "extensions": {"code": "INVALID"}}
    return None


def _unavailable_answer(body: dict[str, Any], timer: RequestTimer) -> Answer:
    if timer.stage == Stage.CHANGING:
        for error in body["errors"]:
            if error.get("extensions", {}).get("code") == "INTERNAL":
                error["message"] += f" {MAY_HAVE_COMMITTED}"
    return 503, body, {"Retry-After": "2"}
