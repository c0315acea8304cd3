"""Serializes a column of scalars or enums."""

from enum import Enum
from types import NoneType
from typing import Any

from graphql import (
    GRAPHQL_MAX_INT,
    GRAPHQL_MIN_INT,
    GraphQLBoolean,
    GraphQLEnumType,
    GraphQLID,
    GraphQLInt,
    GraphQLLeafType,
    GraphQLString,
)
from graphql.execution import Executor

from graph.engine.limits import Budget, text_size

_TEXT = {str, NoneType}
_INTEGERS = {int, NoneType}
_BOOLEANS = {bool, NoneType}


def is_serialized(
    type_: GraphQLLeafType, values: list[Any], kinds: set[type], budget: Budget
) -> bool:
    """Whether the values can go out as they are, judged by the set of their classes."""
    if type_ is GraphQLString or type_ is GraphQLID:
        if kinds <= _TEXT:
            budget.add_size(sum(map(len, filter(None, values))))
            return True
    elif type_ is GraphQLInt:
        if kinds <= _INTEGERS:
            numbers = [0, *filter(None, values)]
            return min(numbers) >= GRAPHQL_MIN_INT and max(numbers) <= GRAPHQL_MAX_INT
    elif type_ is GraphQLBoolean:
        return kinds <= _BOOLEANS
    return False


def serialize(
    type_: GraphQLLeafType, values: list[Any], kinds: set[type], budget: Budget
) -> list[Any]:
    """Each value serialized, or the exception that says why it cannot be."""
    if isinstance(type_, GraphQLEnumType) and all(
        kind in (int, str, NoneType) or issubclass(kind, Enum) for kind in kinds
    ):
        names = {value: _serialize_one(type_, value) for value in set(values)}
        return list(map(names.__getitem__, values))
    serialized = []
    for value in values:
        serialized.append(_serialize_one(type_, value))
        budget.add_size(text_size(serialized[-1]))
    return serialized


def _serialize_one(type_: GraphQLLeafType, value: Any) -> Any:
    try:
        return None if value is None else Executor.complete_leaf_value(type_, value)
    except Exception as error:
        return error
