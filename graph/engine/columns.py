"""Batches and columns of values being resolved, and the response path of each value."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from graphql import GraphQLError

from graph.engine.plan import Step


@dataclass(slots=True)
class Batch:
    """Objects of one type at one place in the document, each with its row of the response."""

    steps: list[Step]
    sources: list[Any]
    rows: list[dict[str, Any]]
    parent: "Column | None" = None
    indexes: Sequence[int] = ()  # where each object stands among the parent's values

    def only(self, step: Step) -> "Batch":
        return Batch([step], self.sources, self.rows, self.parent, self.indexes)


class Column:
    """One field's values for a whole batch. Lists are flattened, one layer at a time."""

    __slots__ = ("batch", "layers", "step", "values")

    def __init__(self, batch: Batch, step: Step, values: list[Any]) -> None:
        self.batch = batch
        self.step = step
        self.values = values
        # For each layer flattened: the lists (or None), and where each one's items start.
        self.layers: list[tuple[list[Any], list[int]]] = []

    def write(self, values: list[Any]) -> None:
        """Puts finished values back into their lists, and those into the rows."""
        for lists, starts in reversed(self.layers):
            values = [
                None if items is None else values[start:end]
                for items, start, end in zip(lists, starts, starts[1:], strict=False)
            ]
        key = self.step.key
        for row, value in zip(self.batch.rows, values):  # noqa: B905  # strict is slow on short columns
            row[key] = value

    def locate(self, index: int) -> list["Segment"]:
        """The response path of the value at `index`."""
        segments = []
        column: Column | None = self
        while column:
            step, batch = column.step, column.batch
            for layer in range(len(column.layers), 0, -1):
                starts = column.layers[layer - 1][1]
                owner = bisect_right(starts, index) - 1
                position = index - starts[owner]
                segments.append(Segment(position, position, step.required[layer]))
                index = owner
            segments.append(Segment(step.order, step.key, step.required[0]))
            column = batch.parent
            if column:
                index = batch.indexes[index]
        return segments[::-1]


class Segment(NamedTuple):
    order: int
    key: str | int
    required: bool


class Failure(NamedTuple):
    path: list[Segment]
    error: GraphQLError


def propagate_nulls(
    data: dict[str, Any], failures: list[Failure], errors: list[GraphQLError]
) -> bool:
    """Nulls the nearest nullable ancestor of each failure; False if that is `data` itself.

    Errors are added in response order, without those inside a value that is already nulled.
    """
    nulled: set[tuple[int, str | int]] = set()
    for path, error in sorted(failures, key=lambda failure: failure.path):
        container: Any = data
        nearest = None
        for _, key, required in path:
            if (id(container), key) in nulled:
                break
            if not required:
                nearest = container, key
            container = container[key]
        else:
            errors.append(error)
            if nearest is None:
                return False
            container, key = nearest
            container[key] = None
            nulled.add((id(container), key))
    return True
