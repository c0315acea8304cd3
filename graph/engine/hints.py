"""What a schema may tell the executor to save it work. The answers are the same without."""

from collections.abc import Callable
from typing import Any, TypeVar

from graphql import FieldNode, GraphQLResolveInfo

Function = TypeVar("Function", bound=Callable[..., Any])
Value = TypeVar("Value")


def pure(resolver: Function) -> Function:
    """Marks a resolver that only reads its source, and so may be called early or twice."""
    resolver.is_pure = True  # type: ignore[attr-defined]
    return resolver


def for_level(resolver: Function, resolve_all: Callable[..., list[Any]]) -> Function:
    """Attaches a batch resolver, which takes a list of sources and returns a value for each."""
    resolver.resolve_all = resolve_all  # type: ignore[attr-defined]
    return resolver


class PlannedNodes(list[FieldNode]):
    """A field's nodes in a plan, with the cache that `once_per_plan` uses."""

    __slots__ = ("derived",)

    def __init__(self, nodes: list[FieldNode]) -> None:
        super().__init__(nodes)
        self.derived: dict[object, Any] = {}


def once_per_plan(
    derive: Callable[[GraphQLResolveInfo[Any]], Value], info: GraphQLResolveInfo[Any]
) -> Value:
    """Caches `derive(info)` for all viewers, so it must read only the document and schema."""
    nodes = info.field_nodes
    if not isinstance(nodes, PlannedNodes):
        return derive(info)
    if derive not in nodes.derived:
        nodes.derived[derive] = derive(info)
    value: Value = nodes.derived[derive]
    return value
