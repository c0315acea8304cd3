"""Calls one field's permission classes and resolver for many objects at once.

Each function here returns one entry per source: a value, an awaitable, or the exception raised.
"""

from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import partial
from inspect import iscoroutine
from operator import attrgetter
from types import FunctionType
from typing import Any

import strawberry
from graphql import GraphQLField, GraphQLResolveInfo, default_field_resolver
from strawberry.exceptions import PermissionReturnedNonBooleanError
from strawberry.permission import BasePermission, PermissionExtension
from strawberry.relay import GlobalID
from strawberry.schema.compat import is_scalar
from strawberry.types.arguments import convert_arguments
from strawberry.types.base import StrawberryMaybe, StrawberryOptional
from strawberry.types.enum import StrawberryEnumDefinition
from strawberry.types.field import StrawberryField

_GRANTED = object()


def call_each(function: Callable[[Any], Any], sources: list[Any]) -> list[Any]:
    values = []
    for source in sources:
        try:
            values.append(function(source))
        except Exception as error:
            values.append(error)
    return values


def get_each(getter: Callable[[Any], Any], sources: list[Any]) -> list[Any]:
    """A quicker `call_each` for reading attributes, which is safe to do twice."""
    try:
        values = list(map(getter, sources))
    except Exception:
        return call_each(getter, sources)
    # A stray StopIteration would end the map early.
    return values if len(values) == len(sources) else call_each(getter, sources)


class Resolver:
    """Calls graphql-core's resolver with all its wrappers, which works for any field."""

    # Set when the field is a bare attribute or a pure function: it needs nothing but its source.
    getter: Callable[[Any], Any] | None = None
    attribute: str | None = None
    # Set when the field calls a function with the source alone.
    of_source: Callable[[Any], Any] | None = None

    def __init__(self, field: GraphQLField) -> None:
        self._resolve = field.resolve or default_field_resolver
        # The parameter for each argument that `convert` passes on unchanged.
        self.plain_arguments = {name: name for name in field.args}

    def convert(self, arguments: dict[str, Any], info: GraphQLResolveInfo[Any]) -> dict[str, Any]:
        return arguments

    def resolve(
        self, sources: list[Any], info: GraphQLResolveInfo[Any], arguments: dict[str, Any]
    ) -> list[Any]:
        resolve = self._resolve
        return call_each(lambda source: resolve(source, info, **arguments), sources)


class DirectResolver(Resolver):
    """Does the work of Strawberry's wrapper once for all the sources."""

    def __init__(self, field: StrawberryField, schema: strawberry.Schema) -> None:
        self._field = field
        self._schema = schema
        self._permissions = [
            permission
            for extension in field.extensions
            if isinstance(extension, PermissionExtension)
            for permission in extension.permissions
        ]
        self.plain_arguments = {
            schema.config.name_converter.from_argument(argument): argument.python_name
            for argument in field.arguments
            if _is_plain(argument.type, schema)
        }
        self._function: Callable[..., Any] = attrgetter(field.python_name)
        self._takes_self = True
        self._source_names: list[str] = []
        self._info_name: str | None = None
        if resolver := field.base_resolver:
            function: Any = resolver.wrapped_func
            self._function = function.__func__ if isinstance(function, staticmethod) else function
            self._takes_self = resolver.self_parameter is not None
            parameters = (resolver.parent_parameter, resolver.root_parameter)
            self._source_names = [parameter.name for parameter in parameters if parameter]
            self._info_name = resolver.info_parameter.name if resolver.info_parameter else None
        by_name = [] if self._takes_self else [_first_parameter(self._function)]
        self._source_comes_first = self._source_names == by_name
        self._resolve_all = getattr(self._function, "resolve_all", None)
        if self._source_comes_first and not (
            self._permissions or self._info_name or field.arguments or self._resolve_all
        ):
            self.of_source = self._function
            if not resolver:
                self.attribute = field.python_name
            if not resolver or getattr(self._function, "is_pure", False):
                self.getter = self._function

    def convert(self, arguments: dict[str, Any], info: GraphQLResolveInfo[Any]) -> dict[str, Any]:
        config = self._schema.config
        return convert_arguments(
            arguments,
            self._field.arguments,
            self._schema.schema_converter.scalar_registry,
            config,
            config.info_class(_raw_info=info, _field=self._field),
        )

    def resolve(
        self, sources: list[Any], info: GraphQLResolveInfo[Any], arguments: dict[str, Any]
    ) -> list[Any]:
        field_info = self._schema.config.info_class(_raw_info=info, _field=self._field)
        refusals: dict[int, Any] = {}
        for permission in self._permissions:
            self._ask(permission, sources, field_info, arguments, refusals)
        if self._info_name:
            arguments = {**arguments, self._info_name: field_info}
        if not refusals:
            return self._call(sources, arguments)
        granted = [source for index, source in enumerate(sources) if index not in refusals]
        values = iter(self._call(granted, arguments))
        return [refusals[i] if i in refusals else next(values) for i in range(len(sources))]

    def _call(self, sources: list[Any], arguments: dict[str, Any]) -> list[Any]:
        if self._resolve_all is None or not sources:
            return call_each(self._bind(arguments), sources)
        try:
            values: list[Any] = self._resolve_all(sources, **arguments)
        except Exception as error:
            return [error] * len(sources)
        return values

    def _bind(self, arguments: dict[str, Any]) -> Callable[[Any], Any]:
        function, names = self._function, self._source_names
        if self._source_comes_first:
            return partial(function, **arguments) if arguments else function
        if self._takes_self:
            return lambda source: function(source, **dict.fromkeys(names, source), **arguments)
        if not names:
            return lambda _: function(**arguments)
        return lambda source: function(**dict.fromkeys(names, source), **arguments)

    def _ask(
        self,
        permission: BasePermission,
        sources: list[Any],
        info: strawberry.Info,
        arguments: dict[str, Any],
        refusals: dict[int, Any],
    ) -> None:
        """Asks a permission class about the sources, and adds each refusal under its index."""
        allows_all = getattr(permission, "allows_all", None)
        # If the shortcut fails, each object's own check will report why.
        with suppress(Exception):
            if allows_all and allows_all(sources, info) is True:
                return
        batch_key = getattr(permission, "batch_key", None)
        verdicts: dict[Hashable, Any] = {}
        for index, source in enumerate(sources):
            if index in refusals:
                continue
            try:
                key = batch_key(source) if batch_key else index
                if key not in verdicts:
                    verdicts[key] = self._verdict(permission, source, info, arguments)
                if verdicts[key] is not _GRANTED:
                    refusals[index] = verdicts[key]
            except Exception as error:
                refusals[index] = error

    def _verdict(
        self,
        permission: BasePermission,
        source: Any,
        info: strawberry.Info,
        arguments: dict[str, Any],
    ) -> Any:
        try:
            named = dict.fromkeys(self._source_names, source)
            allowed = permission.has_permission(source, info, **arguments, **named)
            if allowed is True:
                return _GRANTED
            if allowed is False:
                return permission.on_unauthorized()
            if iscoroutine(allowed):
                allowed.close()
            return PermissionReturnedNonBooleanError(permission, allowed)
        except Exception as error:
            return error


def resolver_for(field: GraphQLField, schema: strawberry.Schema) -> Resolver:
    definition = field.extensions.get("strawberry-definition")
    if definition and _is_understood(definition) and not schema.exception_handlers:
        return DirectResolver(definition, schema)
    return Resolver(field)


def _is_understood(field: StrawberryField) -> bool:
    return (
        not field.is_subscription
        and type(field).get_result is StrawberryField.get_result
        and field.default_resolver is getattr
        and len(field.extensions) <= 1
        and all(
            type(extension) is PermissionExtension
            and extension.supports_sync
            and not extension.fail_silently
            for extension in field.extensions
        )
    )


def _is_plain(type_: Any, schema: strawberry.Schema) -> bool:
    if isinstance(type_, StrawberryOptional) and not isinstance(type_, StrawberryMaybe):
        type_ = type_.of_type
    if isinstance(type_, StrawberryEnumDefinition):
        return True
    return type_ is not GlobalID and is_scalar(type_, schema.schema_converter.scalar_registry)


def _first_parameter(function: Callable[..., Any]) -> str | None:
    # The code, not the signature: a decorator may declare parameters that it takes only by name.
    if isinstance(function, FunctionType) and function.__code__.co_argcount:
        return function.__code__.co_varnames[0]
    return None
