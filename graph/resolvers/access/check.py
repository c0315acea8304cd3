"""The `check` query. It asks the same `Access` that guards fields and mutations."""

import asyncio
from collections.abc import Collection, Sequence
from typing import NamedTuple

from graph import ids
from graph.auth.access.access import Access, DecisionReason
from graph.auth.access.catalog import ADMIN_PERMISSIONS
from graph.auth.access.places import ANYWHERE, Anywhere, Place
from graph.auth.viewer import Viewer
from graph.bulk_limit import check_bulk_size
from graph.enums import MemberStatus, TenantStatus
from graph.resolvers import roles
from graph.resolvers.access import member_access
from graph.resolvers.context import Context
from graph.resolvers.futures import wait
from graph.resolvers.members import members
from graph.resolvers.organizations import ORGANIZATIONS
from graph.resolvers.records import record
from graph.resolvers.tenants import tenants


class CheckRequest(NamedTuple):
    permission: str
    tenant_id: str | None = None
    organization_id: str | None = None
    member_id: str | None = None


class Decision(NamedTuple):
    allowed: bool
    reason: DecisionReason
    explanation: str


def _denial(reason: DecisionReason, explanation: str) -> Decision:
    return Decision(False, reason, explanation)


# The first three cover what is unknown, malformed or out of reach alike, so nothing leaks.
_NO_SUCH_TENANT = _denial(DecisionReason.NOT_A_MEMBER, "You are no active member of such a tenant.")
_NO_SUCH_PLACE = _denial(DecisionReason.OUT_OF_REACH, "No such organization is in your reach.")
_NO_SUCH_MEMBER = _denial(DecisionReason.OUT_OF_REACH, "No such member is in your reach.")
_NO_TENANT = _denial(DecisionReason.NOT_A_MEMBER, "The request has no tenant. Give tenantId.")
_SUSPENDED = _denial(DecisionReason.TENANT_SUSPENDED, "The tenant is suspended.")
_NOT_ACTIVE = _denial(DecisionReason.NOT_A_MEMBER, "That membership is not active.")
_BEYOND_MEMBER = _denial(DecisionReason.OUT_OF_REACH, "That lies out of the member's reach.")
_UNKNOWN = _denial(DecisionReason.NO_PERMISSION, "The product has no permission of that name.")
_WHY = {
    DecisionReason.OWNER: "An owner holds {}.",
    DecisionReason.ROLE: "The role grants {}.",
    DecisionReason.DIRECT_GRANT: "A direct grant gives {}.",
    DecisionReason.STAFF: "The staff role grants {}.",
    DecisionReason.NO_PERMISSION: "Neither an active role nor a direct grant gives {} here.",
}


async def decide_all(context: Context, requests: Sequence[CheckRequest]) -> list[Decision]:
    check_bulk_size(context.settings, "inputs", requests)
    # An error waits for the other checks, whose loads must not outlive the request.
    answers = await asyncio.gather(
        *(_decide(context, request) for request in requests), return_exceptions=True
    )
    decisions = []
    for answer in answers:
        if isinstance(answer, BaseException):
            raise answer
        decisions.append(answer)
    return decisions


async def _decide(context: Context, request: CheckRequest) -> Decision:
    viewer = context.viewer
    permission, given_tenant, given_place, given_member = request
    tenant_id = viewer.context.tenant_id if given_tenant is None else ids.TENANT.parse(given_tenant)
    if tenant_id is None or not viewer.access(tenant_id).has_reach:
        return (
            _without_tenant(viewer) if given_tenant is None else _without_reach(viewer, tenant_id)
        )

    # Every load starts before the first is awaited, so that all checks share its statement.
    place_key, member_key = (
        key if (key := kind.parse(given or "")) and key[0] == tenant_id else None
        for kind, given in ((ids.ORGANIZATION, given_place), (ids.MEMBER, given_member))
    )
    tenant_load = tenants.by_id(context, tenant_id)
    known_load = roles.known_in(context, tenant_id)
    place_load = record(context, ORGANIZATIONS, viewer.reach(), place_key)
    member = await wait(member_key and members.find(context, ids.MEMBER.format(*member_key)))
    subject = (
        await wait(member_access.of_member(context, member)) if member else viewer.access(tenant_id)
    )
    tenant, known, place = await wait(tenant_load), await wait(known_load), await wait(place_load)

    if tenant is None:
        return _NO_SUCH_TENANT
    if given_member is not None and member is None:
        return _NO_SUCH_MEMBER
    if given_place is not None and place is None:
        return _NO_SUCH_PLACE
    if member and member.status != MemberStatus.ACTIVE:
        return _NOT_ACTIVE
    if member and tenant.status != TenantStatus.ACTIVE:
        return _SUSPENDED
    if place and not subject.scope.covers(place.id):
        return _BEYOND_MEMBER
    return _by_permission(subject, permission, place.id if place else ANYWHERE, known)


def _without_tenant(viewer: Viewer) -> Decision:
    suspended = {membership.tenant_suspended for membership in viewer.memberships.values()}
    return _SUSPENDED if suspended == {True} else _NO_TENANT


def _without_reach(viewer: Viewer, tenant_id: int | None) -> Decision:
    """The denial for a tenant without reach. Only its members are told that it is suspended."""
    membership = viewer.memberships.get(tenant_id) if tenant_id and not viewer.context.pin else None
    return _SUSPENDED if membership and membership.tenant_suspended else _NO_SUCH_TENANT


def _by_permission(
    subject: Access, permission: str, at: Place | Anywhere, known: Collection[str]
) -> Decision:
    # Checked first, since a glob in a role would match a misspelt name too.
    if permission not in known and permission not in ADMIN_PERMISSIONS:
        return _UNKNOWN
    source = subject.source_of(permission, at)
    reason = source or DecisionReason.NO_PERMISSION
    return Decision(source is not None, reason, _WHY[reason].format(permission))
