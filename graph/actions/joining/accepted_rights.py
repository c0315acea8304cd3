"""The rights and the place that a token gives at the moment it is accepted."""

from contextlib import suppress
from typing import NamedTuple

from db.keys import MEMBER_ROLE_ID
from db.tables.invitations import InvitationRow
from graph.actions.change import TenantChange
from graph.actions.lookups import held_role
from graph.actions.members.placement import default_place, organization_of, require_active
from graph.auth.access.access import Access
from graph.auth.access.catalog import Permission
from graph.auth.access.escalation import Rights, check_may_give
from graph.auth.access.places import ANYWHERE
from graph.auth.identity.credentials import on_behalf_of
from graph.enums import Level, MemberStatus, SignupPolicy
from graph.errors import ErrorCode, Refused
from graph.services import Caller
from graph.signup import SignupSettings


class AcceptedRights(NamedTuple):
    rights: Rights
    status: MemberStatus = MemberStatus.ACTIVE


def invalid_token() -> Refused:
    message = "The invitation is unknown, used, replaced or withdrawn."
    return Refused(ErrorCode.TOKEN_INVALID, message, "token")


def signup_closed() -> Refused:
    return Refused(ErrorCode.SIGNUP_CLOSED, "Signing up is not open to this address.")


async def accepted_rights(
    change: TenantChange, invitation: InvitationRow, signup: SignupSettings
) -> AcceptedRights:
    if not invitation.from_signup:
        return AcceptedRights(await _invited_rights(change, invitation))
    # The current signup settings apply, not those from when the person signed up.
    if not signup.admits(invitation.email):
        raise signup_closed()
    role = await held_role(change, (change.tenant.id, MEMBER_ROLE_ID))
    rights = Rights(signup.default_level or Level.MEMBER, role, await default_place(change))
    is_automatic = signup.policy == SignupPolicy.AUTO
    return AcceptedRights(rights, MemberStatus.ACTIVE if is_automatic else MemberStatus.PENDING)


async def _invited_rights(change: TenantChange, invitation: InvitationRow) -> Rights:
    credential = on_behalf_of(change.tenant.id, invitation.inviter_kind, invitation.inviter_id)
    viewer = await Caller(change.services, credential).load_viewer(change.session)
    inviter = viewer.access(change.tenant.id)
    try:
        inviter.require_over_members(Permission.MEMBERS_CREATE, ANYWHERE)
    except Refused:
        raise invalid_token() from None
    rights = await _placed_rights(change, invitation, inviter)
    try:
        inviter.require_over_members(Permission.MEMBERS_CREATE, rights.organization_id)
        check_may_give(inviter, rights)
    except Refused:
        raise invalid_token() from None
    return rights


async def _placed_rights(
    change: TenantChange, invitation: InvitationRow, inviter: Access
) -> Rights:
    level, role_key = invitation.level, invitation.role_key
    place = await organization_of(change, invitation.organization_id)
    if place and (place.active or not inviter.scope.covers(place.id)):
        return Rights(level, await held_role(change, role_key), place.id)
    if invitation.organization_deleted or (place and level > Level.TENANT_ADMIN):
        # Rights that were meant for one organization must not carry over to a wider one.
        level, role_key = Level.MEMBER, (change.tenant.id, MEMBER_ROLE_ID)
    role = await held_role(change, role_key)
    if place is None and level <= Level.TENANT_ADMIN:
        return Rights(level, role, None)
    if inviter.is_whole_tenant or not (place or invitation.organization_deleted):
        return Rights(level, role, await default_place(change))
    return Rights(level, role, await _place_within_reach(change, inviter))


async def _place_within_reach(change: TenantChange, inviter: Access) -> int | None:
    """The default place if the inviter reaches it, else their own organization."""
    with suppress(Refused):
        if inviter.scope.covers(place := await default_place(change)):
            return place
    own = await organization_of(change, inviter.organization_id)
    assert own is not None
    require_active(own, "token")
    return own.id
