"""Coerces variables and arguments: a fast path for the usual case, graphql-core for the rest."""

from enum import Enum
from typing import Any

from graphql import (
    FieldNode,
    GraphQLError,
    GraphQLField,
    GraphQLID,
    GraphQLResolveInfo,
    GraphQLSchema,
    GraphQLString,
    ListValueNode,
    ObjectValueNode,
    OperationDefinitionNode,
    Undefined,
    VariableNode,
    coerce_input_value,
    get_argument_values,
    get_nullable_type,
    get_variable_values,
    is_non_null_type,
)
from graphql.execution.get_variable_signature import get_variable_signature
from graphql.execution.values import VariableValues, VariableValueSource

from graph.engine.resolvers import Resolver
from graph.engine.results import RequestError

_MAX_ERRORS = 50
_TEXT_TYPES = (GraphQLID, GraphQLString)
_IMMUTABLE = (str, int, float, Enum)


class Variables:
    """The variables that an operation declares."""

    def __init__(self, schema: GraphQLSchema, operation: OperationDefinitionNode) -> None:
        self._schema = schema
        self._definitions = operation.variable_definitions or ()
        signatures = (get_variable_signature(schema, node) for node in self._definitions)
        self._signatures = [s for s in signatures if not isinstance(s, GraphQLError)]
        self._texts = {s.name for s in self._signatures if get_nullable_type(s.type) in _TEXT_TYPES}

    def coerce(self, given: dict[str, Any]) -> VariableValues:
        sources = {}
        coerced: dict[str, Any] = {}
        for signature in self._signatures:
            name = signature.name
            value = given.get(name, Undefined)
            sources[name] = VariableValueSource(signature, value)
            if value is Undefined:
                if signature.default or is_non_null_type(signature.type):
                    return self._coerce_fully(given)
            elif type(value) is str and name in self._texts:
                coerced[name] = value
            else:
                coerced[name] = coerce_input_value(value, signature.type)
                if coerced[name] is Undefined:
                    return self._coerce_fully(given)
        return VariableValues(sources, coerced)

    def _coerce_fully(self, given: dict[str, Any]) -> VariableValues:
        values = get_variable_values(self._schema, self._definitions, given, _MAX_ERRORS)
        if isinstance(values, list):
            raise RequestError(values)
        return values


class Arguments:
    """The arguments of one field in a document, as its resolver takes them.

    Literal arguments are converted once and shared between requests, provided they are immutable. A
    variable's value is never kept.
    """

    __slots__ = ("_field", "_fixed", "_node", "_passed", "_resolver", "_shape", "_variables")

    def __init__(self, field: GraphQLField, node: FieldNode, resolver: Resolver) -> None:
        self._field = field
        self._node = node
        self._resolver = resolver
        self._variables = {
            argument.name.value: argument.value.name.value
            for argument in node.arguments or ()
            if isinstance(argument.value, VariableNode)
        }
        # `_fixed` is valid while each variable is still absent (None), null (False) or set (True).
        self._shape: list[bool | None] | None = None
        self._fixed: dict[str, Any] = {}
        self._passed: dict[str, str] = {}

    def values(self, variables: VariableValues, info: GraphQLResolveInfo[Any]) -> dict[str, Any]:
        given = variables.coerced
        shape = [given[v] is not None if v in given else None for v in self._variables.values()]
        if shape == self._shape:
            values = self._fixed.copy()
            for parameter, variable in self._passed.items():
                values[parameter] = given[variable]
            return values
        coerced = get_argument_values(self._field, self._node, variables)
        values = self._resolver.convert(coerced, info)
        self._remember(shape, values)
        return values

    def _remember(self, shape: list[bool | None], values: dict[str, Any]) -> None:
        plain = self._resolver.plain_arguments
        set_ones = [name for name, is_set in zip(self._variables, shape, strict=True) if is_set]
        if not all(name in plain for name in set_ones) or any(
            isinstance(argument.value, (ListValueNode, ObjectValueNode))
            for argument in self._node.arguments or ()
        ):
            return
        passed = {plain[name]: self._variables[name] for name in set_ones}
        fixed = {name: value for name, value in values.items() if name not in passed}
        if all(
            value is None or (name in plain.values() and isinstance(value, _IMMUTABLE))
            for name, value in fixed.items()
        ):
            self._shape, self._fixed, self._passed = shape, fixed, passed
