"""The GraphQL schema: a file or folder for each subject, and `roots`, which lists their fields."""

from functools import cache
from typing import Any

import strawberry
from strawberry.tools import merge_types

from graph.auth.tenant_context import Tenancy
from graph.schema import enums  # noqa: F401 (published before any type uses them)


@cache
def build_schema() -> strawberry.Schema:
    # Imported late: the types are slow to define, and most commands never need them.
    from graph.schema import roots

    return strawberry.Schema(
        query=_root(
            "Query", "Reads. Each shows only what lies in the viewer's reach.", roots.QUERIES
        ),
        mutation=_root(
            "Mutation", "Changes. Each is one transaction, and is audited.", roots.MUTATIONS
        ),
        subscription=_root(
            "Subscription", "Live events, over graphql-transport-ws.", roots.SUBSCRIPTIONS
        ),
    )


@cache
def free_root_fields() -> frozenset[str]:
    """The root fields that belong to no tenant."""
    schema = build_schema()
    root_types: list[Any] = [schema.query, schema.mutation, schema.subscription]
    names = {
        schema.config.name_converter.from_field(field)
        for root in root_types
        for field in root.__strawberry_definition__.fields
        if field.metadata.get("tenancy") is Tenancy.FREE
    }
    return frozenset({*names, "__schema", "__type", "__typename"})


def _root(name: str, description: str, parts: tuple[type, ...]) -> type:
    root = merge_types(name, parts)
    root.__strawberry_definition__.description = description  # type: ignore[attr-defined]
    return root
