"""graphql-core's depth-first execution as Strawberry runs it, held to the same limits."""

import asyncio
from collections.abc import Awaitable
from typing import Any, Self, TypeVar

from graphql import GraphQLSchema, OperationType
from graphql.pyutils import Path
from strawberry.schema.schema import StrawberryGraphQLCoreExecutionContext
from strawberry.utils.await_maybe import await_maybe

from graph.engine.document import Document
from graph.engine.limits import VALUE_SIZE, Budget, LimitExceeded, Limits, text_size
from graph.engine.locations import field_error
from graph.engine.results import RequestError, Result, cut_short

T = TypeVar("T")

# A level takes about twelve Python frames, so a deep document needs a fresh stack now and then.
_LEVELS_PER_STACK = 25


class StockRun(StrawberryGraphQLCoreExecutionContext):
    _budget: Budget
    _exceeded: LimitExceeded | None = None
    _mutation_key: str | None = None
    _levels = 0

    @classmethod
    def start(
        cls,
        schema: GraphQLSchema,
        document: Document,
        variables: dict[str, Any] | None,
        context: Any,
        root: Any = None,
    ) -> Self:
        name = document.operation.name
        run = cls.build(
            schema, document.node, root, context, variables, name.value if name else None
        )
        if isinstance(run, list):
            raise RequestError(run)
        assert isinstance(run, cls)
        return run

    async def execute(self, limits: Limits) -> Result:
        self._budget = Budget(limits)
        self._done: dict[str, Any] = {}
        serially = self.operation.operation is OperationType.MUTATION
        result: Any = await await_maybe(self.execute_operation(serially))
        errors = list(result.errors or ())
        if self._exceeded:
            errors = [error for error in errors if error.path and error.path[0] in self._done]
            return cut_short(self._exceeded, self._mutation_key, self._done, errors)
        return Result(result.data, errors)

    async def execute_fields_serially(
        self, parent_type: Any, source: Any, path: Path | None, fields: Any, position: Any
    ) -> dict[str, Any]:
        for key, details in fields.items():
            self._mutation_key = key
            field_path = Path(path, key, parent_type.name)
            value = self.execute_field(parent_type, source, details, field_path, position)
            self._done[key] = await await_maybe(value)
        return self._done

    def execute_fields(
        self, parent_type: Any, source: Any, path: Path | None, fields: Any, position: Any
    ) -> Any:
        if self._exceeded:
            raise self._exceeded.with_traceback(None)
        if path:
            self._budget.add_objects(1, VALUE_SIZE * len(fields) + sum(map(len, fields)))
        descend = self._on_fresh_stack if self._levels >= _LEVELS_PER_STACK else self._descend
        return descend(parent_type, source, path, fields, position)

    def _descend(self, *arguments: Any) -> Any:
        self._levels += 1
        try:
            return super().execute_fields(*arguments)
        finally:
            self._levels -= 1

    async def _on_fresh_stack(self, *arguments: Any) -> Any:
        async def execute() -> Any:
            return await await_maybe(self._descend(*arguments))

        return await asyncio.create_task(execute())

    def complete_leaf_value(self, return_type: Any, result: Any) -> Any:  # type: ignore[override]
        value = super().complete_leaf_value(return_type, result)
        self._budget.add_size(text_size(value))
        return value

    def with_abort_signal(self, awaitable: Awaitable[T]) -> Awaitable[T]:  # type: ignore[override]
        # A failed field cancels its siblings, and a loader's future may serve other parents too.
        return asyncio.shield(awaitable) if asyncio.isfuture(awaitable) else awaitable

    def handle_field_error(
        self, raw_error: Exception, return_type: Any, field_details_list: Any, path: Path
    ) -> None:
        if isinstance(raw_error, LimitExceeded):
            self._exceeded = self._exceeded or raw_error
        if self._exceeded:
            raise self._exceeded.with_traceback(None)
        nodes = [details.node for details in field_details_list]
        error = field_error(raw_error, nodes, path.as_list())
        try:
            if error is not raw_error:
                self._budget.add_error(error)
        except LimitExceeded as exceeded:
            self._exceeded = exceeded
            raise
        super().handle_field_error(error, return_type, field_details_list, path)
