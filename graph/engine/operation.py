"""A prepared operation, shared by every request that sends its document."""

from collections.abc import AsyncGenerator
from typing import Any

from graphql import (
    ExecutionResult,
    GraphQLError,
    GraphQLSchema,
    OperationType,
    Undefined,
    create_source_event_stream,
    located_error,
)
from graphql.execution.values import VariableValues
from strawberry.utils.await_maybe import await_maybe

from graph.engine.document import Document
from graph.engine.inputs import Variables
from graph.engine.limits import LimitExceeded, Limits, check_variable_depth
from graph.engine.plan import FindResolver, Plan
from graph.engine.results import RequestError, Result
from graph.engine.run import Run
from graph.engine.stock import StockRun


class Operation:
    def __init__(
        self,
        schema: GraphQLSchema,
        document: Document,
        limits: Limits,
        find_resolver: FindResolver,
        stock: bool,
    ) -> None:
        self.kind: OperationType = document.operation.operation
        self.root_fields: frozenset[str] = document.root_fields
        self.document = document
        # Plans multiply with conditions and with the types behind an interface.
        self.max_steps = 4 * document.fields + 32
        self._schema = schema
        self._limits = limits
        self._find_resolver = find_resolver
        self._stock = stock
        self._variables = Variables(schema, document.operation)
        self._plans: dict[tuple[Any, ...], Plan] = {}
        self._steps = 0

    async def execute(self, variables: dict[str, Any] | None, context: Any) -> Result:
        if self.kind is OperationType.SUBSCRIPTION:
            raise RequestError([GraphQLError("A subscription needs a streaming transport.")])
        self._check_depth(variables)
        return await self._run(variables, context, None)

    async def subscribe(
        self, variables: dict[str, Any] | None, context: Any
    ) -> AsyncGenerator[Result, None]:
        """A result for each event. A query or mutation gives its one result."""
        if self.kind is not OperationType.SUBSCRIPTION:
            yield await self.execute(variables, context)
            return
        self._check_depth(variables)
        opening = StockRun.start(self._schema, self.document, variables, context)
        stream: Any = await await_maybe(create_source_event_stream(opening))
        if isinstance(stream, ExecutionResult):
            yield Result(None, list(stream.errors or ()))
            return
        events = aiter(stream)
        try:
            while True:
                try:
                    event = await anext(events)
                except StopAsyncIteration:
                    return
                except Exception as error:
                    yield Result(None, [located_error(error, [self.document.operation])])
                    return
                yield await self._run(variables, context, event)
        finally:
            if close := getattr(events, "aclose", None):
                await close()

    def _check_depth(self, variables: dict[str, Any] | None) -> None:
        try:
            if variables:
                check_variable_depth(variables, self._limits)
        except LimitExceeded as error:
            raise RequestError([error]) from None

    async def _run(self, variables: dict[str, Any] | None, context: Any, root: Any) -> Result:
        if self._stock:
            stock = StockRun.start(self._schema, self.document, variables, context, root)
            return await stock.execute(self._limits)
        values = self._variables.coerce(variables or {})
        try:
            plan = self._plan_for(values)
        except GraphQLError as error:  # a null given to @skip or @include
            return Result(None, [error])
        try:
            run = Run(plan, self._limits, values, context, root)
            return await run.execute(serially=self.kind is OperationType.MUTATION)
        finally:
            self._steps += plan.take_growth()
            if self._steps > self.max_steps:
                self._plans.clear()
                self._steps = 0

    def _plan_for(self, variables: VariableValues) -> Plan:
        names = self.document.conditions
        key = tuple([variables.coerced.get(name, Undefined) for name in names])
        plan = self._plans.get(key)
        if plan is None:
            conditions = {
                name: variables.coerced[name] for name in variables.coerced.keys() & names
            }
            plan = Plan(self._schema, self.document, conditions, self._find_resolver)
            self._plans[key] = plan
        return plan
