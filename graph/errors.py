"""The ways in which a request is turned down."""

from enum import StrEnum

from graphql import GraphQLError


class ErrorCode(StrEnum):
    INVALID = "INVALID"
    TAKEN = "TAKEN"
    NOT_FOUND = "NOT_FOUND"
    FORBIDDEN = "FORBIDDEN"
    CONFIRMATION_REQUIRED = "CONFIRMATION_REQUIRED"
    TENANT_REQUIRED = "TENANT_REQUIRED"
    LIMIT_EXCEEDED = "LIMIT_EXCEEDED"
    RATE_LIMITED = "RATE_LIMITED"
    CYCLE = "CYCLE"
    NOT_EMPTY = "NOT_EMPTY"
    INACTIVE = "INACTIVE"
    IN_USE = "IN_USE"
    LAST_OWNER = "LAST_OWNER"
    NOT_MEMBER = "NOT_MEMBER"
    ALREADY_MEMBER = "ALREADY_MEMBER"
    ROLE_TENANT_MISMATCH = "ROLE_TENANT_MISMATCH"
    STAFF_CANNOT_JOIN = "STAFF_CANNOT_JOIN"
    BAD_CREDENTIALS = "BAD_CREDENTIALS"
    LOGIN_REQUIRED = "LOGIN_REQUIRED"
    TENANT_SUSPENDED = "TENANT_SUSPENDED"
    SIGNUP_CLOSED = "SIGNUP_CLOSED"
    TOKEN_INVALID = "TOKEN_INVALID"
    TOKEN_EXPIRED = "TOKEN_EXPIRED"
    EMAIL_MISMATCH = "EMAIL_MISMATCH"
    IDEMPOTENCY_CONFLICT = "IDEMPOTENCY_CONFLICT"


class Refused(Exception):
    """A rule turned the request down. A mutation reports it as a user error, a read as an error.

    `field` names the input at fault as the API spells it, with dots for nesting.
    """

    def __init__(self, code: ErrorCode, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.code = code
        self.message = message
        self.field = field


class Unauthenticated(GraphQLError):
    def __init__(self, message: str) -> None:
        super().__init__(message, extensions={"code": "UNAUTHENTICATED"})


class SetupError(Exception):
    """The server cannot run as configured. The message tells the operator what to do."""


def invalid(message: str, field: str | None = None) -> Refused:
    return Refused(ErrorCode.INVALID, message, field)


def forbidden(message: str, field: str | None = None) -> Refused:
    return Refused(ErrorCode.FORBIDDEN, message, field)


def missing_permission(permission: str) -> Refused:
    return forbidden(f"This takes the permission {permission}.")


def not_found(noun: str, field: str | None = None) -> Refused:
    """The one answer for a record that is missing, malformed or out of reach."""
    return Refused(ErrorCode.NOT_FOUND, f"No such {noun}.", field)
