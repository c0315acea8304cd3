"""mypy holds a resolver to its return annotation. This holds the annotation to the field's type."""

from asyncio import Future
from collections.abc import AsyncGenerator
from datetime import datetime
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import graphql as gql
import pytest

from db.rows import MemberRow, OrganizationRow, TenantRow
from graph.errors import Refused
from graph.resolvers.futures import MaybeFuture
from graph.resolvers.paging import Page
from graph.schema import build_schema

SCHEMA = build_schema()._schema
SCALARS = {
    "String": str,
    "ID": str,
    "Int": int,
    "Boolean": bool,
    "DateTime": datetime,
    "JSON": dict,
}


def declared(field):
    return field.extensions["strawberry-definition"]


def hints_of(field):
    resolver = declared(field).base_resolver
    if resolver is None:
        return {}
    return get_type_hints(getattr(resolver.wrapped_func, "__func__", resolver.wrapped_func))


def alternatives(annotation):
    """What a value may be once it has been awaited. Null and a refusal fit any field."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin in (Union, UnionType):
        return [each for argument in arguments for each in alternatives(argument)]
    if origin in (Future, AsyncGenerator):
        return alternatives(arguments[0])
    return [] if annotation in (NoneType, Refused) else [annotation]


def fits(annotation, type_):
    options = alternatives(annotation)
    return bool(options) and all(_fits(each, gql.get_nullable_type(type_)) for each in options)


def _fits(annotation, type_):
    if annotation in (object, Any):
        return False
    if gql.is_list_type(type_):
        # A Page holds the rows of whichever listing made it.
        is_list = get_origin(annotation) is list
        return annotation is Page or (is_list and fits(get_args(annotation)[0], type_.of_type))
    if gql.is_scalar_type(type_):
        return (get_origin(annotation) or annotation) is SCALARS[type_.name]
    if gql.is_enum_type(type_):
        return issubclass(declared(type_).wrapped_cls, annotation)
    if gql.is_interface_type(type_):
        return get_origin(annotation) is tuple
    if gql.is_union_type(type_):
        return any(_fits(annotation, each) for each in type_.types)
    return _can_stand_behind(annotation, type_)


def _can_stand_behind(row, type_):
    """Every field of the type can be resolved on the row."""
    attributes = {*dir(row), *getattr(row, "__annotations__", ())}
    for field in type_.fields.values():
        if declared(field).base_resolver is None:
            if declared(field).python_name not in attributes:
                return False
        elif hints_of(field).get("root", Any) not in (Any, row):
            return False
    return True


def fields_with_a_resolver():
    """Connections and mutations are left out: their resolvers are all made by one function."""
    return {
        f"{type_.name}.{name}": field
        for type_ in SCHEMA.type_map.values()
        if gql.is_object_type(type_) and not type_.name.startswith("__")
        for name, field in type_.fields.items()
        if declared(field).base_resolver
        and not gql.get_named_type(field.type).name.endswith(("Connection", "Payload"))
    }


def test_every_resolver_is_annotated_with_the_row_of_its_field():
    fields = fields_with_a_resolver()

    wrong = [
        name
        for name, field in fields.items()
        if not fits(hints_of(field).get("return", Any), field.type)
    ]

    assert len(fields) > 100
    assert wrong == []


@pytest.mark.parametrize(
    ("annotation", "is_right"),
    [
        (MaybeFuture[OrganizationRow | None], True),
        (MaybeFuture[TenantRow | None], False),
        (OrganizationRow | MemberRow, False),
        (list[OrganizationRow], False),
        (object, False),
        (Any, False),
    ],
)
def test_the_wrong_row_is_noticed(annotation, is_right):
    assert fits(annotation, SCHEMA.type_map["Organization"].fields["parent"].type) is is_right
