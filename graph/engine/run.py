"""One execution of a plan: a field at a time, for all the objects that have it."""

import asyncio
from collections import defaultdict, deque
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, chain
from time import monotonic
from types import NoneType
from typing import Any

from graphql import GraphQLError, GraphQLObjectType, GraphQLResolveInfo, Undefined
from graphql.execution.values import VariableValues
from graphql.pyutils import is_awaitable, is_iterable

from graph.engine import leaves, objects
from graph.engine.columns import Batch, Column, Failure, propagate_nulls
from graph.engine.limits import VALUE_SIZE, Budget, LimitExceeded, Limits
from graph.engine.locations import field_error
from graph.engine.plan import Plan, Step
from graph.engine.resolvers import call_each, get_each
from graph.engine.results import Result, cut_short
from graph.engine.waiting import abandon, is_awaitable_class, take_all, take_ready

# After this much unbroken work, yield to the event loop for timeouts and other requests.
_TIME_SLICE_SECONDS = 0.05


@lru_cache(maxsize=1024)
def _are_sequences(kinds: frozenset[type]) -> bool:
    return all(issubclass(kind, (list, tuple, NoneType)) for kind in kinds)


@lru_cache(maxsize=1024)
def _has_special_values(kinds: frozenset[type]) -> bool:
    return any(
        is_awaitable_class(kind) or issubclass(kind, (Exception, type(Undefined))) for kind in kinds
    )


class Run:
    def __init__(
        self, plan: Plan, limits: Limits, variables: VariableValues, context: Any, root: Any
    ) -> None:
        self._plan = plan
        self._budget = Budget(limits)
        self._variables = variables
        self._context = context
        self._root = root
        self._batches: deque[Batch] = deque()
        self._waiting: list[Column] = []
        self._failures: list[Failure] = []
        self._run_batch = getattr(context, "run_batch", None)

    async def execute(self, serially: bool) -> Result:
        steps = self._plan.root.steps
        data: dict[str, Any] = {}
        errors: list[GraphQLError] = []
        for group in [[step] for step in steps] if serially else [steps]:
            row: dict[str, Any] = dict.fromkeys([step.key for step in group])
            self._batches.append(Batch(group, [self._root], [row]))
            try:
                await self._drain()
            except LimitExceeded as error:
                return cut_short(error, group[0].key if serially else None, data, errors)
            if self._failures:
                if not propagate_nulls(row, self._failures, errors):
                    return Result(None, errors)
                self._failures.clear()
            data.update(row)
        return Result(data, errors)

    async def _drain(self) -> None:
        """Resolves all that it can before it awaits, so that loaders get the largest batches."""
        batches = self._batches
        arrived: list[Column] = []
        # Dead ends run last, so that those of all levels share their loaders' batches.
        dead_ends: list[Batch] = []
        slice_ends = monotonic() + _TIME_SLICE_SECONDS
        try:
            while True:
                is_last = not (batches or self._waiting)
                if is_last:
                    if not dead_ends:
                        return
                    batches += dead_ends
                    dead_ends.clear()
                while batches:
                    batch = batches.popleft()
                    for step in batch.steps:
                        if not is_last and self._plan.is_dead_end(step):
                            dead_ends.append(batch.only(step))
                            continue
                        self._complete(Column(batch, step, self._resolve(step, batch.sources)))
                        if monotonic() > slice_ends:
                            slice_ends = await _yield_to_loop()
                if not self._waiting:
                    continue
                if self._run_batch and (loading := self._run_batch()):
                    await loading
                arrived, self._waiting = self._waiting, []
                for column in arrived:
                    if not take_ready(column.values):
                        await take_all(column.values)
                for column in arrived:
                    self._complete(column)
                    if monotonic() > slice_ends:
                        slice_ends = await _yield_to_loop()
        except BaseException:
            for column in (*arrived, *self._waiting):
                abandon(column.values)
            raise

    def _resolve(self, step: Step, sources: list[Any]) -> list[Any]:
        if getter := step.resolver.getter:
            return get_each(getter, sources)
        if function := step.resolver.of_source:
            return call_each(function, sources)
        if step.name == "__typename":
            return [step.parent_type.name] * len(sources)
        info = self._info(step)
        try:
            arguments = step.arguments.values(self._variables, info) if step.arguments else {}
        except Exception as error:
            return [error] * len(sources)
        return step.resolver.resolve(sources, info, arguments)

    def _complete(self, column: Column) -> None:
        """Writes a column into its rows or, if values are pending, puts it on the waiting list."""
        step = column.step
        while True:
            kinds = frozenset(map(type, column.values))
            if _has_special_values(kinds):
                if any(map(is_awaitable_class, kinds)):
                    if take_ready(column.values):
                        continue
                    self._waiting.append(column)
                    return
                kinds = self._record_failures(column)
            elif NoneType in kinds and step.required[len(column.layers)]:
                kinds = self._record_failures(column)
            if len(column.layers) == step.lists:
                break
            self._flatten(column, kinds)
        if not step.is_leaf:
            column.write(self._open_objects(column, kinds))
            return
        values = leaves.serialize_all(step.named_type, column.values, kinds, self._budget)
        if values is None:
            values = leaves.serialize_each(step.named_type, column.values, self._budget)
            values = self._without_errors(column, values)
        column.write(values)

    def _record_failures(self, column: Column) -> frozenset[type]:
        """Turns exceptions and forbidden nulls into failures; returns the classes that remain."""
        step, values = column.step, column.values
        missing = None
        if step.required[len(column.layers)]:
            missing = TypeError(
                f"Cannot return null for non-nullable field {step.parent_type}.{step.name}."
            )
        values = [missing if value is None or value is Undefined else value for value in values]
        column.values = self._without_errors(column, values)
        return frozenset(map(type, column.values))

    def _without_errors(self, column: Column, values: list[Any]) -> list[Any]:
        if _has_special_values(frozenset(map(type, values))):
            for index, value in enumerate(values):
                if isinstance(value, Exception):
                    self._fail(column, index, value)
                    values[index] = None
        return values

    def _flatten(self, column: Column, kinds: frozenset[type]) -> None:
        step, lists = column.step, column.values
        if not _are_sequences(kinds):
            lists = self._without_errors(column, call_each(lambda v: _as_list(v, step), lists))
        starts = [0, *accumulate([len(items) if items else 0 for items in lists])]
        column.layers.append((lists, starts))
        # Many parents can share one long list, so count before copying.
        if len(column.layers) == step.lists and step.required[-1] and not step.is_leaf:
            self._budget.expect_objects(starts[-1])
        self._budget.add_size(VALUE_SIZE * starts[-1])
        column.values = list(chain.from_iterable(filter(None, lists)))

    def _open_objects(self, column: Column, kinds: frozenset[type]) -> list[Any]:
        """Queues a batch for each type among the values; returns their rows, unfinished."""
        step, values = column.step, column.values
        if not values:
            return []
        type_ = step.named_type
        if objects.all_match_by_class(type_, kinds):
            return self._open_batch(column, type_, values, range(len(values)))
        info = self._info(step)
        if NoneType not in kinds and objects.all_pass_is_type_of(type_, values, info):
            return self._open_batch(column, type_, values, range(len(values)))
        groups: dict[GraphQLObjectType, list[int]] = defaultdict(list)
        for index, value in enumerate(values):
            if value is not None:
                try:
                    groups[objects.type_of(value, type_, info)].append(index)
                except Exception as error:
                    self._fail(column, index, error)
        rows: list[Any] = [None] * len(values)
        for found, indexes in groups.items():
            opened = self._open_batch(column, found, [values[i] for i in indexes], indexes)
            for index, row in zip(indexes, opened, strict=True):
                rows[index] = row
        return rows

    def _open_batch(
        self, column: Column, type_: GraphQLObjectType, sources: list[Any], indexes: Sequence[int]
    ) -> list[Any]:
        count = len(sources)
        try:
            selection = self._plan.below(column.step, type_)
        except GraphQLError as error:  # a null given to @skip or @include
            for index in indexes:
                self._fail(column, index, error)
            return [None] * count
        self._budget.add_objects(count, count * selection.size)
        rows, text_size, steps = selection.rows_for(sources)
        self._budget.add_size(text_size)
        if steps:
            self._batches.append(Batch(steps, sources, rows, column, indexes))
        return rows

    def _fail(self, column: Column, index: int, cause: Exception) -> None:
        if isinstance(cause, LimitExceeded):
            raise cause
        path = column.locate(index)
        error = field_error(cause, column.step.nodes, [segment.key for segment in path])
        self._budget.add_error(error)
        self._failures.append(Failure(path, error))

    def _info(self, step: Step) -> GraphQLResolveInfo[Any]:
        document = self._plan.document
        return GraphQLResolveInfo(
            step.name,
            step.nodes,
            step.field.type,
            step.parent_type,
            step.path,
            self._plan.schema,
            document.fragments,
            self._root,
            document.operation,
            self._variables.coerced,  # type: ignore[arg-type]  # as Strawberry passes them
            self._context,
            is_awaitable,
            None,
            None,  # type: ignore[arg-type]  # these helpers would start tasks
        )


async def _yield_to_loop() -> float:
    await asyncio.sleep(0)
    return monotonic() + _TIME_SLICE_SECONDS


def _as_list(value: Any, step: Step) -> list[Any] | None:
    if value is None:
        return None
    if is_iterable(value):
        return list(value)
    raise GraphQLError(
        f"Expected Iterable, but did not find one for field '{step.parent_type}.{step.name}'."
    )
