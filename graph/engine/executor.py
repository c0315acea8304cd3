"""Prepares operations, and keeps the recent ones."""

from functools import cache
from typing import cast

import strawberry
from cachetools import LRUCache
from graphql import GraphQLInputObjectType, GraphQLObjectType, introspection_types

from graph.engine.document import read_document
from graph.engine.limits import Limits
from graph.engine.operation import Operation
from graph.engine.resolvers import Resolver, resolver_for

_CACHE_BYTES = 48_000_000
_CACHE_ENTRIES = 1_000


class Executor:
    def __init__(self, schema: strawberry.Schema, limits: Limits, stock: bool = False) -> None:
        _patch_introspection()
        if schema.extensions or schema.directives:
            raise ValueError("The executor runs no schema extensions or operation directives.")
        self._schema = schema
        self._limits = limits
        self._stock = stock
        self._find_resolver = cache(self._make_resolver)
        self._operations: LRUCache[tuple[str, str | None], Operation] = LRUCache(
            _CACHE_BYTES, _estimated_bytes
        )

    def prepare(self, query: str, operation_name: str | None = None) -> Operation:
        try:
            return self._operations[query, operation_name]
        except KeyError:
            pass
        schema = self._schema._schema
        document = read_document(schema, query, operation_name, self._limits)
        operation = Operation(schema, document, self._limits, self._find_resolver, self._stock)
        # One huge document must not push out all the others.
        if _estimated_bytes(operation) <= _CACHE_BYTES // 4:
            self._operations[query, operation_name] = operation
        return operation

    def _make_resolver(self, type_: GraphQLObjectType, name: str) -> Resolver:
        field = self._schema._schema.get_field(type_, name)
        assert field
        return resolver_for(field, self._schema)


def _estimated_bytes(operation: Operation) -> int:
    """An upper estimate of an operation's bytes in the cache. The minimum caps the entry count."""
    document = operation.document
    size = 8 * document.characters + 500 * document.tokens + 600 * operation.max_steps
    return max(size, _CACHE_BYTES // _CACHE_ENTRIES)


def _patch_introspection() -> None:
    """Each new Strawberry schema installs an `isOneOf` that raises for list and non-null types."""
    introspection_type = cast(GraphQLObjectType, introspection_types["__Type"])
    introspection_type.fields["isOneOf"].resolve = _is_one_of


def _is_one_of(type_: object, _info: object) -> bool | None:
    if not isinstance(type_, GraphQLInputObjectType):
        return None
    return bool(type_.extensions["strawberry-definition"].is_one_of)
