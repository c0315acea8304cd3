"""Helpers that declare types and fields, each with its description.

A type's class is never instantiated: its objects are rows, which a resolver gets as `root`.
"""

import functools
import inspect
from collections.abc import Callable
from enum import Enum
from typing import Annotated, Any, TypeAlias, TypeVar

import strawberry

from graph.auth.permissions import Guard
from graph.auth.tenant_context import Tenancy
from graph.resolvers.context import Context

Info: TypeAlias = strawberry.Info[Context, None]
Resolver = Callable[..., Any]
AnEnum = TypeVar("AnEnum", bound=type[Enum])


def attribute(description: str, *, name: str | None = None) -> Any:
    """A field that is the row's attribute of that name, or a required input."""
    return strawberry.field(description=description, name=name)


def optional(description: str, default: Any = strawberry.UNSET, *, name: str | None = None) -> Any:
    """An input that may be left out."""
    return strawberry.field(description=description, default=default, name=name)


def about(description: str) -> Any:
    """Describes an argument, inside `Annotated`."""
    return strawberry.argument(description=description)


def field(
    type_: object, description: str, *guards: type[Guard], tenancy: Tenancy | None = None
) -> Callable[[Resolver], Any]:
    """A field with a resolver. A root field also gives its `tenancy`, and at least one guard."""

    def declare(resolver: Resolver) -> Any:
        return strawberry.field(
            resolver,
            graphql_type=type_,
            description=described(description, guards),
            permission_classes=list(guards),
            metadata={"tenancy": tenancy},
        )

    return declare


def described(description: str, guards: tuple[type[Guard], ...]) -> str:
    return " ".join([description, *(guard.requirement for guard in guards)]).strip()


def extends(target: Any) -> Callable[[type], type]:
    """Deprecated: declare a field in its type's own class, where a reader finds it.

    Adds the fields of the decorated class to another type.
    """

    def extend(cls: type) -> type:
        declared: Any = strawberry.type(cls)
        target.__strawberry_definition__.fields += declared.__strawberry_definition__.fields
        return cls

    return extend


def enum(cls: AnEnum, description: str, **values: str) -> AnEnum:
    """Publishes an enum of the lower layers, with a description for each value."""
    strawberry.enum(cls, description=description)
    for value in cls.__strawberry_definition__.values:  # type: ignore[attr-defined]
        value.description = values[value.name]
    return cls


def with_arguments(resolver: Resolver, wrapper: Resolver, *more: inspect.Parameter) -> Resolver:
    """Gives `wrapper` the parameters that `resolver` has, with `more` before its arguments."""
    resolver = getattr(resolver, "__func__", resolver)
    own = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for parameter in inspect.signature(resolver).parameters.values()
    ]
    reserved = [parameter for parameter in own if parameter.name in ("root", "info")]
    parameters = [*reserved, *more, *own[len(reserved) :]]
    functools.update_wrapper(wrapper, resolver, ("__module__", "__name__", "__qualname__"), ())
    del wrapper.__wrapped__  # type: ignore[attr-defined]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def parameter(name: str, type_: object, description: str, default: Any = None) -> inspect.Parameter:
    annotation = Annotated[type_, about(description)]  # type: ignore[valid-type]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )
