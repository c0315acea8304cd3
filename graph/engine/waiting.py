"""Waits for what resolvers return, with no task, and without cancelling a loader's future."""

import asyncio
from collections.abc import Iterable
from functools import lru_cache
from inspect import iscoroutine
from typing import Any

from graph.engine.limits import LimitExceeded


@lru_cache(maxsize=1024)
def is_awaitable_class(kind: type) -> bool:
    return hasattr(kind, "__await__")


def take_ready(values: list[Any]) -> bool:
    """Replaces finished futures with their outcome. True if nothing was left to wait for."""
    if values and isinstance(values[0], asyncio.Future) and not values[0].done():
        return False
    try:
        values[:] = list(map(asyncio.Future.result, values))
    except (Exception, asyncio.CancelledError):
        pass  # Not all are futures that have succeeded.
    else:
        return True
    for index, value in enumerate(values):
        if isinstance(value, asyncio.Future):
            if not value.done():
                return False
            values[index] = _outcome(value)
        elif is_awaitable_class(value.__class__):
            return False
    return True


async def take_all(values: list[Any]) -> None:
    """Replaces every awaitable with its outcome."""
    for index, value in enumerate(values):
        if isinstance(value, asyncio.Future):
            if not value.done():
                await _finished(value)
            values[index] = _outcome(value)
        elif is_awaitable_class(value.__class__):
            try:
                values[index] = await value
            except LimitExceeded:
                raise
            except Exception as error:
                values[index] = error


def abandon(values: Iterable[Any]) -> None:
    """Discards awaitables whose outcome nobody needs, so that asyncio logs no warning."""
    for value in values:
        if isinstance(value, asyncio.Future):
            value.add_done_callback(_outcome)
        elif iscoroutine(value):
            value.close()


def _finished(future: asyncio.Future[Any]) -> asyncio.Future[None]:
    """A proxy to await, so that cancelling the request does not cancel the shared future."""
    waiter: asyncio.Future[None] = future.get_loop().create_future()
    future.add_done_callback(lambda _: None if waiter.done() else waiter.set_result(None))
    return waiter


def _outcome(future: asyncio.Future[Any]) -> Any:
    if future.cancelled():
        return RuntimeError("The value of this field was cancelled.")
    error = future.exception()
    if error is None:
        return future.result()
    return error if isinstance(error, Exception) else RuntimeError(repr(error))
