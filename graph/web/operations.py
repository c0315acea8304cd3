"""Runs one GraphQL operation for a caller, whatever carried it."""

import asyncio
from typing import Any

from graph.engine import Executor, LimitExceeded, Limits, Operation, Result
from graph.resolvers.context import Context
from graph.schema import build_schema, free_root_fields
from graph.services import Caller
from graph.settings import Settings


def build_executor(settings: Settings) -> Executor:
    limits = Limits(
        tokens=settings.max_document_tokens,
        depth=settings.max_document_depth,
        fields=settings.max_document_fields,
        objects=settings.max_response_objects,
    )
    return Executor(build_schema(), limits, stock=settings.executor == "stock")


async def run_operation(
    operation: Operation, variables: dict[str, Any] | None, caller: Caller
) -> Result:
    """Raises RequestError for bad variables, and UnknownTenant or SuspendedTenant for a pin."""
    if caller.named_tenant and operation.root_fields <= free_root_fields():
        caller = caller.unpinned()
    seconds = caller.services.settings.request_seconds
    try:
        async with asyncio.timeout(seconds), Context(caller) as context:
            return await operation.execute(variables, context)
    except TimeoutError:
        return Result(
            None, [LimitExceeded(f"The request is past the limit of {seconds:g} seconds.")]
        )
