"""Single rows by key. A row that is out of reach is None, like one that is not there."""

from collections.abc import Sequence
from typing import Any

from db.statement import Row
from graph.auth.access.catalog import Permission
from graph.auth.access.places import ANYWHERE, place_of
from graph.auth.access.reach import Reach, ReachShape
from graph.auth.viewer import Viewer
from graph.resolvers.context import Context
from graph.resolvers.futures import MaybeFuture, then
from graph.resolvers.listing import Source
from graph.resolvers.statements import lookup_statement

TenantKey = tuple[int, Any]


def record(
    context: Context, source: Source[Row], reach: Reach, key: TenantKey | None, field: str = "id"
) -> MaybeFuture[Row | None]:
    """The row in reach whose `field` has the key's value. The field must be unique in a tenant."""
    if key is None or not reach.touches(key[0]):
        return None
    if field == "id" and _is_own_place(source) and not reach.covers(*key):
        return None
    return context.loader(_load_in_reach, source, reach, field).load(key)


def authorized_record(
    context: Context,
    source: Source[Row],
    key: TenantKey | None,
    permission: Permission,
    *,
    anywhere: bool = False,
) -> MaybeFuture[Row | None]:
    """Finds a row and requires the permission at its place. Only a row in reach is FORBIDDEN.

    `anywhere` is for a tenant-wide row that every subtree may read, such as a role.
    """
    if key is None:
        return None
    access = context.viewer.access(key[0])
    found = record(
        context, source, tenant_reach(context) if anywhere else context.viewer.reach(), key
    )
    if access.holds(permission, ANYWHERE if anywhere else access.top):
        # The permission holds wherever the row can be, so there is no need to wait for the row.
        return found
    return then(found, lambda row: authorized(context.viewer, row, permission))


def authorized(viewer: Viewer, row: Row | None, permission: Permission) -> Row | None:
    if row is not None:
        viewer.access(row.tenant_id).require(permission, place_of(row))  # type: ignore[attr-defined]
    return row


def related_record(
    context: Context, source: Source[Row], key: TenantKey
) -> MaybeFuture[Row | None]:
    """A row that a visible record refers to, such as its tenant or role. Reach is not checked."""
    return context.loader(_load_related, source).load(key)


def platform_record(
    context: Context, source: Source[Row], value: int, field: str = "id"
) -> MaybeFuture[Row | None]:
    """A row that belongs to no tenant. The caller must have checked that the viewer may see it."""
    assert source.tenant is None
    return context.loader(_load_from_platform, source, field).load(value)


def _is_own_place(source: Source[Any]) -> bool:
    return source.place is not None and source.place.key == "id"


async def _load_in_reach(
    context: Context, source: Source[Row], reach: Reach, field: str, keys: Sequence[TenantKey]
) -> list[Row | None]:
    by_place = not (field == "id" and _is_own_place(source))
    shape, values = reach.filter({key[0] for key in keys}, by_place=by_place)
    if shape.places:
        # The keys drive the index, and the reach only filters the rows.
        shape = shape._replace(many_places=True)
    is_one = len(keys) == 1
    statement = lookup_statement(source, shape, field, is_one)
    wanted = keys[0][1] if is_one else [key[1] for key in keys]
    rows = await context.session.fetch(statement, wanted=wanted, **values)
    return _in_order(rows, field, keys)


async def _load_related(
    context: Context, source: Source[Row], keys: Sequence[TenantKey]
) -> list[Row | None]:
    tenant_ids = {key[0] for key in keys}
    session = context.session
    if not all(map(context.viewer.reach().touches, tenant_ids)):
        session = session.with_filter(session.tenant_filter.plus(tenant_ids))
    shape, values = Reach(tenant_ids).filter()
    statement = lookup_statement(source, shape, "id")
    rows = await session.fetch(statement, wanted=list({key[1] for key in keys}), **values)
    return _in_order(rows, "id", keys)


async def _load_from_platform(
    context: Context, source: Source[Row], field: str, keys: Sequence[int]
) -> list[Row | None]:
    statement = lookup_statement(source, ReachShape(), field)
    rows = await context.session.fetch(statement, wanted=keys)
    found = {getattr(row, field): row for row in rows}
    return [found.get(key) for key in keys]


def _in_order(rows: Sequence[Any], field: str, keys: Sequence[TenantKey]) -> list[Any]:
    found = {(row.tenant_id, getattr(row, field)): row for row in rows}
    return [found.get(key) for key in keys]


def tenant_reach(context: Context) -> Reach:
    """The viewer's tenants as wholes: any reach in a tenant lets them see the tenant itself."""
    reach: Reach | None = context.memo.get(tenant_reach)
    if reach is None:
        reach = context.memo[tenant_reach] = context.viewer.reach().widened()
    return reach
