"""Reading organization trees."""

from collections.abc import Sequence

from sqlalchemy import BigInteger, Boolean, Text, and_, or_

from db.keys import Key
from db.rows import OrganizationRow
from db.statement import param
from db.tables.directory import organizations
from db.trees import rows_above
from graph import ids
from graph.auth.access.catalog import Permission
from graph.auth.access.scope import Subtree
from graph.errors import invalid
from graph.resolvers.context import Context
from graph.resolvers.futures import MaybeFuture, then
from graph.resolvers.listing import (
    BoundListing,
    Listing,
    Order,
    Parent,
    containing,
    contains,
    of_tenant,
    pointing_at,
    table_source,
)
from graph.resolvers.records import authorized_record, record
from graph.text import fold, sort_key

VIEW = Permission.ORGANIZATIONS_VIEW
ORGANIZATIONS = table_source(organizations, OrganizationRow, organizations.c.id, indexed=True)

_column = organizations.c
_BY_NAME = Order(("name_key", "id"))
_BY_DEPTH = Order(("depth", "name_key", "id"))
_IN_TENANT = of_tenant(organizations)
_ITSELF = pointing_at(organizations, "id", anchored=True)
_CHILDREN = pointing_at(organizations, "parent_id", anchored=True)
_BELOW = Parent(lambda tenant, _: _column.tenant_id == tenant, anchored=True, subtree_from=1)
_BELOW_TO_DEPTH = Parent(
    lambda tenant, _, depth: and_(_column.tenant_id == tenant, _column.depth <= depth),
    (BigInteger, BigInteger, BigInteger),
    anchored=True,
    subtree_from=1,
)
_IS_ROOT = _column.parent_id.is_(None)
_MATCHES = or_(contains(_column.name_key, "name"), contains(_column.code_key, "code"))
_HAS_TYPE = _column.type == param("type", Text)
_IS_ACTIVE = _column.active == param("active", Boolean)


def by_id(context: Context, tenant_id: int, key: int | None) -> MaybeFuture[OrganizationRow | None]:
    if key is None:
        return None
    return record(context, ORGANIZATIONS, context.viewer.reach(VIEW), (tenant_id, key))


def find(context: Context, given_id: str) -> MaybeFuture[OrganizationRow | None]:
    key = ids.ORGANIZATION.parse(given_id)
    return authorized_record(context, ORGANIZATIONS, key, VIEW)


def by_code(context: Context, tenant_id: int, code: str) -> MaybeFuture[OrganizationRow | None]:
    key = tenant_id, fold(code)
    return record(context, ORGANIZATIONS, context.viewer.reach(VIEW), key, "code_key")


def ancestors(context: Context, row: OrganizationRow) -> MaybeFuture[list[OrganizationRow]]:
    if row.parent_id is None or not context.viewer.reach(VIEW).covers(row.tenant_id, row.parent_id):
        return []
    return context.loader(_load_ancestors).load((row.tenant_id, row.id))


def path(context: Context, row: OrganizationRow) -> MaybeFuture[str]:
    return then(
        ancestors(context, row), lambda above: "/".join(o.code for o in [*reversed(above), row])
    )


def roots(context: Context, tenant_id: int) -> BoundListing:
    scope = context.viewer.access(tenant_id).scope
    if isinstance(scope, Subtree):
        return BoundListing(_listing(context, _BY_NAME, _ITSELF), (tenant_id, scope.top_id))
    return BoundListing(_listing(context, _BY_NAME, _IN_TENANT).where(_IS_ROOT), (tenant_id,))


def children(context: Context, row: OrganizationRow) -> BoundListing:
    return BoundListing(_listing(context, _BY_NAME, _CHILDREN), (row.tenant_id, row.id))


def descendants(context: Context, row: OrganizationRow, max_depth: int | None) -> BoundListing:
    if max_depth is None:
        return BoundListing(_listing(context, _BY_DEPTH, _BELOW), (row.tenant_id, row.id))
    if max_depth < 0:
        raise invalid("maxDepth must not be negative.", "maxDepth")
    key = row.tenant_id, row.id, row.depth + max_depth
    return BoundListing(_listing(context, _BY_DEPTH, _BELOW_TO_DEPTH), key)


def of_a_tenant(
    context: Context, tenant_id: int, search: str | None, type_: str | None, active: bool | None
) -> BoundListing:
    listing = _matching(_listing(context, _BY_DEPTH, _IN_TENANT), search)
    if type_ is not None:
        listing = listing.where(_HAS_TYPE, type=type_)
    if active is not None:
        listing = listing.where(_IS_ACTIVE, active=active)
    return BoundListing(listing, (tenant_id,))


def searched(context: Context, text: str) -> BoundListing:
    return BoundListing(_matching(_listing(context, _BY_NAME, None), text))


def _listing(context: Context, order: Order, parent: Parent | None) -> Listing:
    return Listing(ORGANIZATIONS, order, context.viewer.reach(VIEW), parent)


def _matching(listing: Listing, text: str | None) -> Listing:
    if not text:
        return listing
    return listing.where(_MATCHES, name=containing(sort_key(text)), code=containing(fold(text)))


async def _load_ancestors(context: Context, keys: Sequence[Key]) -> list[list[OrganizationRow]]:
    tops = [part.top_id for part in context.viewer.reach(VIEW).parts.values()]
    rows = {(row.tenant_id, row.id): row for row in await rows_above(context.session, keys, tops)}
    chains = []
    for tenant_id, start_id in keys:
        chain: dict[int | None, OrganizationRow] = {}
        next_id: int | None = start_id
        while next_id and next_id not in chain and (row := rows.get((tenant_id, next_id))):
            chain[next_id], next_id = row, row.parent_id
        context.count_items(len(chain))
        chains.append(list(chain.values())[1:])
    return chains
