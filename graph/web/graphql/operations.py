"""Runs one GraphQL operation for a caller, over any transport."""

from collections.abc import Awaitable, Callable
from typing import Any, TypeVar

from graphql import OperationType
from starlette.types import Scope

from graph.engine import Executor, LimitExceeded, Limits, Operation, Result
from graph.resolvers.context import Context
from graph.schema import build_schema, free_root_fields
from graph.services import Caller
from graph.settings import Settings
from graph.web.server.deadline import RequestTimer, Stage
from graph.web.server.scheduler import scheduler_of

Value = TypeVar("Value")


def build_executor(settings: Settings) -> Executor:
    limits = Limits(
        tokens=settings.max_document_tokens,
        depth=settings.max_document_depth,
        fields=settings.max_document_fields,
        objects=settings.max_response_objects,
    )
    return Executor(build_schema(), limits, stock=settings.executor == "stock")


def is_import(operation: Operation) -> bool:
    fields = operation.root_fields - {"__typename"}
    return operation.kind is OperationType.MUTATION and fields == {"directoryImport"}


async def run_operation(
    operation: Operation, variables: dict[str, Any] | None, caller: Caller
) -> Result:
    """Runs a query or mutation within the request's time limit.

    Raises RequestError for bad variables, UnknownTenant or SuspendedTenant for a pin, and
    BadRequest if the scheduler has no slot for the caller in time.
    """
    timer = RequestTimer(caller.services.settings.request_seconds)
    try:
        async with timer.deadline:
            return await run_with_timer(operation, variables, caller, timer)
    except TimeoutError:
        if not timer.deadline.expired():
            raise
        overrun = timer.overrun(200)
        if timer.stage == Stage.QUEUED:
            raise overrun from None
        return Result(None, [LimitExceeded(overrun.message)])


def run_with_timer(
    operation: Operation, variables: dict[str, Any] | None, caller: Caller, timer: RequestTimer
) -> Awaitable[Result]:
    """Like `run_operation`, for a request whose timer is already running."""
    is_free = operation.root_fields <= free_root_fields()
    if is_free and caller.named_tenant:
        caller = caller.unpinned()
    is_mutation = operation.kind is OperationType.MUTATION
    if caller.services.database.distributed and _shows_no_memberships(operation):
        caller = caller.for_pinned_tenant_only()

    def execute(context: Context) -> Awaitable[Result]:
        if is_mutation:
            # A mutation that times out may have committed, so time spent queued does not count.
            settings = context.settings
            long = is_import(operation)
            timer.restart(settings.import_seconds if long else settings.request_seconds)
            timer.stage = Stage.CHANGING
        return operation.execute(variables, context)

    return scheduler_of(caller.services).run(
        caller, timer, execute, changes=is_mutation and not is_free
    )


def _shows_no_memberships(operation: Operation) -> bool:
    return operation.kind is OperationType.QUERY and "viewer" not in operation.root_fields


async def run_download(scope: Scope, caller: Caller, work: Callable[[], Awaitable[Value]]) -> Value:
    """Runs a long read on its own connection, in the caller's slot, with the import timeout."""
    timer: RequestTimer = scope["timer"]

    async def download(context: Context) -> Value:
        await context.release()
        timer.restart(context.settings.import_seconds)
        return await work()

    return await scheduler_of(caller.services).run(caller, timer, download)
