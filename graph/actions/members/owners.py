"""A tenant that has an active owner keeps one. The tenant's lock makes this safe from races."""

from collections.abc import Iterable

from sqlalchemy import select

from db.keys import OWNER_ROLE_ID
from db.rows import MemberRow
from db.tables.directory import members
from graph.actions.change import TenantChange
from graph.enums import MemberStatus
from graph.errors import ErrorCode, Refused


def is_active_owner(member: MemberRow) -> bool:
    return member.is_owner and member.status == MemberStatus.ACTIVE


async def require_owner_remains(
    change: TenantChange, stepping_down: Iterable[MemberRow], field: str | None = None
) -> None:
    """`stepping_down` are members, as they were, who are no active owners after the change.

    It may be asked before or after they are written, but only after any new owner is.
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
