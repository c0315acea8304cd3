"""Runs one subscription for a caller, for as long as their token lasts."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from contextlib import aclosing
from typing import Any

from graph.auth.identity.credentials import expiry_of
from graph.engine import LimitExceeded, Operation, Result
from graph.errors import Unauthenticated
from graph.resolvers.audit.feed import subscribing
from graph.resolvers.audit.subscription import StreamContext
from graph.services import Caller


async def run_subscription(
    operation: Operation,
    variables: dict[str, Any] | None,
    caller: Caller,
    deliver: Callable[[Result], Awaitable[None]],
) -> Result | None:
    """Returns the errors that ended it, and raises as `run_operation` does.

    While `deliver` waits for a slow reader, no connection is held and nothing is read ahead.
    """
    expires_at = expiry_of(caller.credential)
    token = asyncio.timeout(None if expires_at is None else expires_at - time.time())
    deadline = asyncio.timeout(None)
    try:
        with subscribing(caller.services.database) as subscriber:
            async with (
                token,
                deadline,
                StreamContext(caller, subscriber, deadline) as context,
                aclosing(operation.subscribe(variables, context)) as results,
            ):
                async for result in results:
                    await context.release()
                    if result.data is None:
                        return result
                    await deliver(result)
    except TimeoutError:
        if token.expired():
            return Result(None, [Unauthenticated("The access token has expired.")])
        seconds = caller.services.settings.request_seconds
        return Result(None, [LimitExceeded(f"An event is past the limit of {seconds:g} seconds.")])
    return None
