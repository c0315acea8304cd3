"""Serializes a column of scalars or enums."""

from enum import Enum
from functools import partial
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
from graph.engine.resolvers import call_each

_TEXT = {str, NoneType}
_INTEGERS = {int, NoneType}
_BOOLEANS = {bool, NoneType}


def serialize_all(
    type_: GraphQLLeafType, values: list[Any], kinds: frozenset[type], budget: Budget
) -> list[Any] | None:
    """Serializes the whole column at once, or returns None if its classes make that unsafe."""
    if type_ is GraphQLString or type_ is GraphQLID:
        if kinds <= _TEXT:
            budget.add_size(sum(map(len, filter(None, values))))
            return values
    elif type_ is GraphQLInt:
        if kinds <= _INTEGERS and all(
            value is None or GRAPHQL_MIN_INT <= value <= GRAPHQL_MAX_INT for value in set(values)
        ):
            return values
    elif type_ is GraphQLBoolean:
        if kinds <= _BOOLEANS:
            return values
    elif isinstance(type_, GraphQLEnumType) and all(
        kind in (int, str, NoneType) or issubclass(kind, Enum) for kind in kinds
    ):
        try:
            names = {value: _serialize(type_, value) for value in set(values)}
        except Exception:
            return None
        return list(map(names.__getitem__, values))
    return None


def serialize_each(type_: GraphQLLeafType, values: list[Any], budget: Budget) -> list[Any]:
    """Each value serialized, or the exception that says why it cannot be."""
    serialized = call_each(partial(_serialize, type_), values)
    for value in serialized:
        budget.add_size(text_size(value))
    return serialized


def _serialize(type_: GraphQLLeafType, value: Any) -> Any:
    return None if value is None else Executor.complete_leaf_value(type_, value)
