"""Making someone an owner, and leaving a tenant."""

from db.keys import OWNER_ROLE_ID
from db.rows import MemberRow
from graph import ids
from graph.actions.change import bound_change
from graph.actions.edits import role_columns, update_members
from graph.actions.inputs import errors_at, require_confirmation
from graph.actions.lookups import find_member, held_role
from graph.actions.members.removal import end_membership
from graph.auth.access.escalation import Rights, check_member_change
from graph.enums import Level, MemberStatus
from graph.errors import ErrorCode, Refused
from graph.services import Caller


async def set_owner(caller: Caller, *, member_id: str, tenant_id: str | None = None) -> MemberRow:
    async with bound_change(caller, tenant_id) as change:
        member = await find_member(change, member_id, "memberId")
        change.access.require_over_members("members.edit")
        owner = await held_role(change, (change.tenant.id, OWNER_ROLE_ID))
        rights = Rights(Level.TENANT_ADMIN, owner, member.organization_id, member.direct_grants)
        with errors_at("memberId"):
            check_member_change(change.access, member, rights)
        if member.status != MemberStatus.ACTIVE:
            message = "Only an active member can become an owner."
            raise Refused(ErrorCode.NOT_MEMBER, message, "memberId")
        values = {"level": rights.level, **role_columns(owner)}
        await update_members(change, [member], "tenant.owner_set", **values)
        return member._replace(**values)


async def leave_tenant(caller: Caller, *, tenant_id: str, confirm: str) -> None:
    """Takes reach, so that nobody sheds a suspension by leaving and signing up again."""
    async with bound_change(caller, tenant_id) as change:
        change.viewer.require_user()
        membership = change.viewer.memberships.get(change.tenant.id)
        if membership is None:
            raise Refused(ErrorCode.NOT_MEMBER, "You are not a member of this tenant.", "tenantId")
        require_confirmation(confirm, change.tenant.slug, "the tenant's slug")
        own_id = ids.MEMBER.format(change.tenant.id, membership.member_id)
        await end_membership(change, await find_member(change, own_id, "tenantId"), "member.left")
