"""Chains steps onto a loader's future.

Resolvers use this, as a coroutine for each object is slow.
"""

from asyncio import Future
from collections.abc import Callable
from typing import TypeAlias, TypeVar

Value = TypeVar("Value")
Result = TypeVar("Result")

MaybeFuture: TypeAlias = Value | Future[Value]
"""What a resolver returns: the value, or a loader's future of it."""


def then(
    first: MaybeFuture[Value], step: Callable[[Value], MaybeFuture[Result]]
) -> MaybeFuture[Result]:
    if not isinstance(first, Future):
        return step(first)
    if first.done():
        return step(first.result())
    result: Future[Result] = first.get_loop().create_future()
    first.add_done_callback(lambda _: _settle(result, lambda: step(first.result())))
    return result


async def wait(value: MaybeFuture[Value]) -> Value:
    return await value if isinstance(value, Future) else value


def _settle(result: Future[Result], compute: Callable[[], MaybeFuture[Result]]) -> None:
    if result.done():
        return
    try:
        value = compute()
    except Exception as error:
        result.set_exception(error)
    except BaseException:
        result.cancel()
    else:
        if isinstance(value, Future):
            value.add_done_callback(lambda _: _settle(result, value.result))
        else:
            result.set_result(value)
