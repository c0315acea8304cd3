"""Finds and checks the object type of a value."""

from functools import lru_cache
from inspect import iscoroutine
from itertools import repeat
from types import NoneType
from typing import Any

from graphql import (
    GraphQLCompositeType,
    GraphQLError,
    GraphQLObjectType,
    GraphQLResolveInfo,
    default_type_resolver,
)
from graphql.pyutils import inspect


class InstanceOf:
    """An `is_type_of` that depends only on the class, so it is checked once for each class."""

    def __init__(self, cls: type) -> None:
        self.cls = cls

    def __call__(self, value: object, info: object) -> bool:
        return isinstance(value, self.cls)


@lru_cache(maxsize=1024)
def all_match_by_class(type_: GraphQLCompositeType, kinds: frozenset[type]) -> bool:
    """Whether their classes alone show that all the values are of one object type."""
    if not isinstance(type_, GraphQLObjectType) or NoneType in kinds:
        return False
    if isinstance(type_.is_type_of, InstanceOf):
        return all(issubclass(kind, type_.is_type_of.cls) for kind in kinds)
    return not type_.is_type_of


def all_pass_is_type_of(
    type_: GraphQLCompositeType, values: list[Any], info: GraphQLResolveInfo[Any]
) -> bool:
    """The fast path: whether `is_type_of` accepts all values. If not, `type_of` checks each."""
    if not isinstance(type_, GraphQLObjectType) or not type_.is_type_of:
        return False
    try:
        return set(map(type_.is_type_of, values, repeat(info))) == {True}
    except Exception:
        return False


def type_of(
    value: Any, declared: GraphQLCompositeType, info: GraphQLResolveInfo[Any]
) -> GraphQLObjectType:
    if isinstance(declared, GraphQLObjectType):
        found = declared
    else:
        name = _require_sync(
            (declared.resolve_type or default_type_resolver)(value, info, declared)
        )
        named = info.schema.get_type(name) if isinstance(name, str) else None
        if not isinstance(named, GraphQLObjectType) or not info.schema.is_sub_type(declared, named):
            raise GraphQLError(
                f"Abstract type '{declared}' must resolve to an Object type at runtime"
                f" for field '{info.parent_type}.{info.field_name}'."
                f" Either the '{declared}' type should provide a 'resolve_type' function"
                " or each possible type should provide an 'is_type_of' function."
            )
        found = named
    if found.is_type_of and not _require_sync(found.is_type_of(value, info)):
        raise GraphQLError(f"Expected value of type '{found}' but got: {inspect(value)}.")
    return found


def _require_sync(answer: Any) -> Any:
    if hasattr(answer, "__await__"):
        if iscoroutine(answer):
            answer.close()
        raise TypeError("is_type_of and resolve_type must be synchronous.")
    return answer
