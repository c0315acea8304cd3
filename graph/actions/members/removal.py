"""Ends a membership. Every route out of a tenant ends here."""

from sqlalchemy import func, update

from db.rows import MemberRow
from db.statement import columns_of
from db.tables.directory import members
from graph.actions.change import TenantChange
from graph.actions.members.admission import record_member, revoke_invitations_to
from graph.actions.members.owners import require_owner_remains
from graph.enums import MemberStatus


async def end_membership(
    change: TenantChange, member: MemberRow, action: str = "member.removed"
) -> MemberRow:
    """Keeps the row, and returns it. The caller has checked that the viewer may do this."""
    await require_owner_remains(change, [member])
    remover = change.viewer.memberships.get(change.tenant.id)
    in_tenant = (
        update(members)
        .where(members.c.tenant_id == change.tenant.id)
        .returning(*columns_of(MemberRow, members))
    )
    (removed,) = await change.session.rows(
        MemberRow,
        in_tenant.where(members.c.id == member.id).values(
            status=MemberStatus.REMOVED,
            removed_at=func.now(),
            removed_by_id=remover.member_id if remover else None,
        ),
    )
    record_member(change, action, member, removed)
    # With nobody reporting to them, their return under any manager cannot close a cycle.
    release = in_tenant.where(members.c.manager_id == member.id).values(manager_id=None)
    for report in await change.session.rows(MemberRow, release):
        if report.status != MemberStatus.REMOVED:
            record_member(change, "member.updated", report._replace(manager_id=member.id), report)
    await revoke_invitations_to(change, [member.email])
    return removed
