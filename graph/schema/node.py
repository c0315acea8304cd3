"""The Node interface, and finding any record by its id."""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar, cast

import strawberry

from db.statement import Row
from graph.auth.permissions import SignedIn
from graph.auth.tenant_context import Tenancy
from graph.bulk_limit import check_bulk_size
from graph.engine import InstanceOf, pure
from graph.errors import Refused
from graph.ids import PlatformId, TenantRowId
from graph.resolvers.context import Context
from graph.resolvers.futures import MaybeFuture
from graph.schema.declare import Info, about, attribute, field

Record = tuple[Any, ...]
"""The row of any type that implements Node."""

Finder = Callable[[Context, str], MaybeFuture[Record | None]]
Declared = TypeVar("Declared", bound=type)

_finders: dict[str, Finder] = {}
_ID = "An opaque id, unique among all records."


@strawberry.interface(description="A record that `node` finds by its id.")
class Node:
    id: strawberry.ID = attribute(_ID)


def node_type(
    description: str,
    row: type[Row],
    kind: PlatformId | TenantRowId,
    find: Callable[[Context, str], MaybeFuture[Row | None]],
    key: str = "id",
) -> Callable[[Declared], Declared]:
    """Declares a subclass of Node for a row type, and gives it its `id`."""
    _finders[kind.prefix] = cast(Finder, find)
    # `kind.format`, inlined since this runs for every object of a response.
    prefix = kind.prefix
    pattern = f"{prefix}_%x_%x"

    @pure
    def tenant_row_id(root: Any) -> str:
        return pattern % (root.tenant_id, root.id)

    @pure
    def platform_id(root: Any) -> str:
        return f"{prefix}_{getattr(root, key):x}"

    def declare(cls: Declared) -> Declared:
        resolver = tenant_row_id if isinstance(kind, TenantRowId) else platform_id
        cls.id = field(strawberry.ID, _ID)(resolver)  # type: ignore[attr-defined]
        cls.is_type_of = InstanceOf(row)  # type: ignore[attr-defined]
        return strawberry.type(cls, description=description)

    return declare


def _find(context: Context, given_id: str) -> MaybeFuture[Record | None]:
    find = _finders.get(given_id.partition("_")[0])
    return None if find is None else find(context, given_id)


def _find_or_refusal(context: Context, given_id: str) -> MaybeFuture[Record | None] | Refused:
    try:
        return _find(context, given_id)
    except Refused as refusal:
        return refusal


@strawberry.type
class NodeQueries:
    @field(
        Node | None, "Any record, or null if it is out of reach.", SignedIn, tenancy=Tenancy.WIDE
    )
    @staticmethod
    def node(
        info: Info, id: Annotated[strawberry.ID, about("The record's id.")]
    ) -> MaybeFuture[Record | None]:
        return _find(info.context, id)

    @field(list[Node | None], "Many records, as `node` finds each.", SignedIn, tenancy=Tenancy.WIDE)
    @staticmethod
    def nodes(
        info: Info, ids: Annotated[list[strawberry.ID], about("The ids.")]
    ) -> list[MaybeFuture[Record | None] | Refused]:
        check_bulk_size(info.context.settings, "ids", ids)
        return [_find_or_refusal(info.context, given_id) for given_id in ids]
