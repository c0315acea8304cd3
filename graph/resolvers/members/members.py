"""Reading members."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from sqlalchemy import SmallInteger, Text, and_, any_, or_
from sqlalchemy.dialects.postgresql import ARRAY

from db.keys import PLATFORM
from db.rows import MemberRow, OrganizationRow
from db.statement import IdArray, param
from db.tables.directory import members
from db.tenant_filter import TenantFilter
from graph import ids
from graph.auth.access.catalog import Permission
from graph.auth.access.places import ANYWHERE
from graph.auth.access.reach import Reach
from graph.enums import MemberStatus
from graph.resolvers.context import Context
from graph.resolvers.futures import MaybeFuture
from graph.resolvers.listing import (
    NOWHERE,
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
from graph.resolvers.records import authorized_record, record, related_record
from graph.text import fold, sort_key

MEMBERS = table_source(members, MemberRow, members.c.organization_id, indexed=True)
IN_TENANT = of_tenant(members)
IN_ORGANIZATION = pointing_at(members, "organization_id", anchored=True)


class Extent(StrEnum):
    DIRECT = "DIRECT"
    SUBTREE = "SUBTREE"


class MemberOrder(StrEnum):
    NAME = "NAME"
    EMAIL = "EMAIL"
    LEVEL = "LEVEL"
    JOINED_AT = "JOINED_AT"


class MemberFilter(NamedTuple):
    search: str | None = None
    levels: Sequence[int] | None = None
    statuses: Sequence[str] | None = None
    tenant_id: str | None = None
    organization_id: str | None = None
    within: Extent | None = Extent.SUBTREE
    role_id: str | None = None


ORDERS = {
    MemberOrder.NAME: Order(("name_key", "id")),
    MemberOrder.EMAIL: Order(("email", "id")),
    MemberOrder.LEVEL: Order(("level", "name_key", "id")),
    MemberOrder.JOINED_AT: Order(("joined_at", "id")),
}

_column = members.c
_IN_SUBTREE = Parent(lambda tenant, _: _column.tenant_id == tenant, anchored=True, subtree_from=0)
_REPORTS = pointing_at(members, "manager_id")
_IS_ACTIVE = _column.status == MemberStatus.ACTIVE.value
_HAS_STATUS = _column.status == any_(param("statuses", ARRAY(Text)))
_HAS_LEVEL = _column.level == any_(param("levels", ARRAY(SmallInteger)))
_MATCHES = or_(contains(_column.name_key, "name"), contains(_column.email, "email"))
_SITS_IN = _column.organization_id == param("organization_id")
_HAS_ROLE = and_(_column.tenant_id == param("role_tenant"), _column.role_id == param("role_id"))
_HAS_GLOBAL_ROLE = _column.global_role_id == param("role_id")
_IS_OWN = _column.id == any_(param("own_ids", IdArray))


def by_id(context: Context, tenant_id: int, member_id: int | None) -> MaybeFuture[MemberRow | None]:
    """A member that a visible record names, such as a manager."""
    key = None if member_id is None else (tenant_id, member_id)
    return record(context, MEMBERS, context.viewer.reach(), key)


def find(context: Context, given_id: str) -> MaybeFuture[MemberRow | None]:
    key, viewer = ids.MEMBER.parse(given_id), context.viewer
    if key and viewer.is_own(key) and viewer.context.pin in (None, key[0]):
        return related_record(context, MEMBERS, key)

    return authorized_record(context, MEMBERS, key, Permission.MEMBERS_VIEW)


def listing(
    context: Context, parent: Parent | None, order: MemberOrder, given: MemberFilter | None
) -> Listing:
    result = Listing(
        MEMBERS, ORDERS[order], context.viewer.reach(Permission.MEMBERS_VIEW), parent, (_IS_ACTIVE,)
    )
    if given is None:
        return result
    result = _filtered(result, given)
    plain = result.conditions == (_IS_ACTIVE, _MATCHES) and result.within is None
    plain = plain and order is MemberOrder.NAME and parent in (None, IN_TENANT)
    return result._replace(is_plain_search=plain)


def everywhere(context: Context, order: MemberOrder, given: MemberFilter | None) -> Listing:
    """Members across tenants.

    Without `members.view` a tenant is left out, or FORBIDDEN if named.
    """
    result = listing(context, None, order, given)
    if (
        result.tenant_id is not None
        and (named := context.viewer.access(result.tenant_id)).has_reach
    ):
        named.require(Permission.MEMBERS_VIEW, ANYWHERE)
    return result


def of_organization(
    context: Context,
    row: OrganizationRow,
    within: Extent | None,
    order: MemberOrder = MemberOrder.NAME,
    given: MemberFilter | None = None,
) -> BoundListing:
    parent = _IN_SUBTREE if within is Extent.SUBTREE else IN_ORGANIZATION
    return BoundListing(listing(context, parent, order, given), (row.tenant_id, row.id))


def reports(context: Context, row: MemberRow) -> BoundListing:
    return BoundListing(listing(context, _REPORTS, MemberOrder.NAME, None), (row.tenant_id, row.id))


def own(context: Context) -> BoundListing:
    """The viewer's memberships: all of them, also in a pinned request and also without reach."""
    memberships = context.viewer.memberships
    tenant_filter = TenantFilter(frozenset(memberships))
    result = Listing(
        MEMBERS, ORDERS[MemberOrder.JOINED_AT], Reach(memberships), tenant_filter=tenant_filter
    )
    return BoundListing(
        result.where(_IS_OWN, own_ids=tuple(m.member_id for m in memberships.values()))
    )


def _filtered(result: Listing, given: MemberFilter) -> Listing:
    if given.statuses is not None:
        result = result._replace(conditions=()).where(_HAS_STATUS, statuses=tuple(given.statuses))
    if given.levels is not None:
        result = result.where(_HAS_LEVEL, levels=tuple(given.levels))
    if given.search:
        name, email = containing(sort_key(given.search)), containing(fold(given.search))
        result = result.where(_MATCHES, name=name, email=email)
    nobody = result._replace(reach=NOWHERE)
    if given.role_id is not None:
        if (role := ids.ROLE.parse(given.role_id)) is None:
            return nobody
        condition = _HAS_GLOBAL_ROLE if role[0] == PLATFORM else _HAS_ROLE
        result = result.where(condition, role_tenant=role[0], role_id=role[1])
    if given.tenant_id is not None:
        if (tenant_id := ids.TENANT.parse(given.tenant_id)) is None:
            return nobody
        result = result._replace(tenant_id=tenant_id)
    if given.organization_id is not None:
        place = ids.ORGANIZATION.parse(given.organization_id)
        if place is None or result.tenant_id not in (None, place[0]):
            return nobody
        result = result._replace(tenant_id=place[0])
        if given.within is Extent.DIRECT:
            return result.where(_SITS_IN, organization_id=place[1])
        return result._replace(within=place)
    return result
