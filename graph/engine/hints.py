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
    """Gives a resolver a twin that takes a list of sources first, and answers for each."""
    resolver.resolve_all = resolve_all  # type: ignore[attr-defined]
    return resolver


class PlannedNodes(list[FieldNode]):
    """A field's nodes in a plan, with what has been worked out from them."""

    __slots__ = ("derived",)

    def __init__(self, nodes: list[FieldNode]) -> None:
        super().__init__(nodes)
        self.derived: dict[object, Any] = {}


def once_per_plan(
    derive: Callable[[GraphQLResolveInfo[Any]], Value], info: GraphQLResolveInfo[Any]
) -> Value:
    """`derive(info)`, which all viewers will share: it must read only the document and schema."""
    nodes = info.field_nodes
    if not isinstance(nodes, PlannedNodes):
        return derive(info)
    if derive not in nodes.derived:
        nodes.derived[derive] = derive(info)
    value: Value = nodes.derived[derive]
    return value
