"""Making someone an owner, and the rule that a tenant keeps its last active one."""

from collections.abc import Iterable

from sqlalchemy import select

from db.keys import OWNER_ROLE_ID
from db.rows import MemberRow
from db.tables.directory import members
from graph.actions.authorize import find_authorized, member_by_id
from graph.actions.change import TenantChange, bound_change
from graph.actions.edits import role_columns
from graph.actions.inputs import errors_at
from graph.actions.lookups import held_role
from graph.actions.members.writes import write_members
from graph.auth.access.catalog import Permission
from graph.auth.access.escalation import Rights, check_member_change
from graph.enums import Level, MemberStatus
from graph.errors import ErrorCode, Refused
from graph.events import EventName
from graph.services import Caller


def is_active_owner(member: MemberRow) -> bool:
    return member.is_owner and member.status == MemberStatus.ACTIVE


async def require_owner_remains(
    change: TenantChange, stepping_down: Iterable[MemberRow], field: str | None = None
) -> None:
    """Refuses if no active owner is left without `stepping_down`, given as they were before.

    Call it after any new owner has been written. The tenant's lock keeps it from being raced.
    """
    leaving = {member.id for member in stepping_down if is_active_owner(member)}
    if leaving and await active_owner_ids(change) <= leaving:
        message = "The tenant would have no active owner. Make someone else an owner first."
        raise Refused(ErrorCode.LAST_OWNER, message, field)


async def active_owner_ids(change: TenantChange) -> set[int]:
    rows = await change.session.run(
        select(members.c.id).where(
            members.c.tenant_id == change.tenant.id,
            members.c.role_id == OWNER_ROLE_ID,
            members.c.status == MemberStatus.ACTIVE,
        )
    )
    return {member_id for (member_id,) in rows}


async def set_owner(caller: Caller, *, member_id: str, tenant_id: str | None = None) -> MemberRow:
    async with bound_change(caller, tenant_id) as change:
        member = await find_authorized(
            change, Permission.MEMBERS_EDIT, member_by_id(member_id, "memberId")
        )
        owner = await held_role(change, (change.tenant.id, OWNER_ROLE_ID))
        rights = Rights(Level.TENANT_ADMIN, owner, member.organization_id, member.direct_grants)
        with errors_at("memberId"):
            check_member_change(change.access, member, rights)
        if member.status != MemberStatus.ACTIVE:
            message = "Only an active member can become an owner."
            raise Refused(ErrorCode.NOT_MEMBER, message, "memberId")
        values = {"level": rights.level, **role_columns(owner)}
        await write_members(change, [member], EventName.TENANT_OWNER_SET, **values)
        return member._replace(**values)
