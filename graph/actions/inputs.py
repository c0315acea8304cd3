"""Checks that the inputs of many actions share."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum
from typing import Any, Final

import orjson

from graph.errors import ErrorCode, Refused, invalid
from graph.settings import Settings
from graph.text import clean_text, fold

MAX_JSON_BYTES = 64 * 1024
MAX_JSON_DEPTH = 32


class Unset(Enum):
    """An input that was left out, as opposed to null."""

    UNSET = "UNSET"


UNSET: Final = Unset.UNSET


def required_text(settings: Settings, text: str | None, field: str) -> str:
    if text is None:
        raise invalid(f"{field} cannot be cleared.", field)
    return clean_text(text, field, settings.max_text_length)


def optional_text(settings: Settings, text: str | None, field: str) -> str | None:
    return required_text(settings, text, field) if text and text.strip() else None


def json_object(value: object, field: str) -> dict[str, Any]:
    """Checks an input that is a JSON object. Null gives an empty one."""
    if value is None:
        return {}
    if not isinstance(value, dict):
        raise invalid(f"{field} must be a JSON object.", field)
    if _is_deeper_than(value, MAX_JSON_DEPTH):
        message = f"{field} is nested deeper than the limit of {MAX_JSON_DEPTH} levels."
        raise Refused(ErrorCode.LIMIT_EXCEEDED, message, field)
    try:
        size = len(orjson.dumps(value))
    except TypeError as error:
        raise invalid(f"{field} cannot be stored as JSON: {error}.", field) from None
    if size > MAX_JSON_BYTES:
        message = f"{field} has {size:,} bytes; the limit is {MAX_JSON_BYTES:,}."
        raise Refused(ErrorCode.LIMIT_EXCEEDED, message, field)
    return value


@contextmanager
def errors_at(field: str) -> Iterator[None]:
    """Makes a refusal from shared code name this action's own input."""
    try:
        yield
    except Refused as refusal:
        raise Refused(refusal.code, refusal.message, field) from None


def require_confirmation(confirm: str, expected: str, what: str) -> None:
    if fold(confirm) != fold(expected):
        raise Refused(ErrorCode.CONFIRMATION_REQUIRED, f"confirm must repeat {what}.", "confirm")


def _is_deeper_than(value: object, levels: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    items = value.values() if isinstance(value, dict) else value
    return levels == 0 or any(_is_deeper_than(item, levels - 1) for item in items)
