"""The GraphQL schema. A module here adds root fields as `Queries`, `Mutations`, `Subscriptions`."""

from functools import cache
from typing import Any

import strawberry
from strawberry.tools import merge_types

from db.modules import modules_of
from graph.auth.tenant_context import Tenancy
from graph.schema import enums  # noqa: F401 (published before any type uses them)

_ROOTS = {
    "Queries": ("Query", "Reads. Each shows only what lies in the viewer's reach."),
    "Mutations": ("Mutation", "Changes. Each is one transaction, and is audited."),
    "Subscriptions": ("Subscription", "Live events, over graphql-transport-ws."),
}


@cache
def build_schema() -> strawberry.Schema:
    modules = modules_of(__name__)
    roots: dict[str, Any] = {}
    for part, (name, description) in _ROOTS.items():
        if parts := tuple(getattr(module, part) for module in modules if hasattr(module, part)):
            roots[name.lower()] = root = merge_types(name, parts)
            root.__strawberry_definition__.description = description  # type: ignore[attr-defined]
    return strawberry.Schema(**roots)


@cache
def free_root_fields() -> frozenset[str]:
    """The root fields that belong to no tenant."""
    schema = build_schema()
    roots: list[Any] = [schema.query, schema.mutation, schema.subscription]
    names = {
        schema.config.name_converter.from_field(field)
        for root in filter(None, roots)
        for field in root.__strawberry_definition__.fields
        if field.metadata.get("tenancy") is Tenancy.FREE
    }
    return frozenset({*names, "__schema", "__type", "__typename"})
