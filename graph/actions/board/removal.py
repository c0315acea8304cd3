"""What becomes of the board of an organization that is being deleted."""

from collections import defaultdict

from sqlalchemy import delete

from db.rows import OrganizationRow
from db.statement import columns_of, one_of
from db.tables.board import InquiryRow, InquiryStatus, NoticeRow, inquiries, notices
from graph import ids
from graph.actions.audit import differences
from graph.actions.board.inquiries import record_inquiry
from graph.actions.board.notices import audited
from graph.actions.board.routing import route_from
from graph.actions.change import TenantChange
from graph.actions.edits import update_where
from graph.actions.lookups import rows_where
from graph.events import Event, EventName


async def clear_board(change: TenantChange, organization: OrganizationRow) -> None:
    """Call it once the members have moved out, since they may be handlers in their new place."""
    await _delete_notices(change, organization)
    await _pass_inquiries_up(change, organization)


async def _delete_notices(change: TenantChange, organization: OrganizationRow) -> None:
    """Notices are deleted and not moved, which would show them to other people."""
    posted_here = (
        notices.c.tenant_id == organization.tenant_id,
        notices.c.organization_id == organization.id,
    )
    deleted = delete(notices).where(*posted_here).returning(*columns_of(NoticeRow, notices))
    for notice in await change.session.rows(NoticeRow, deleted):
        target_id = ids.NOTICE.format(notice.tenant_id, notice.id)
        changes = differences(audited(notice), {})
        change.emit(
            Event(
                EventName.NOTICE_DELETED, target_id, changes, organization_id=organization.parent_id
            )
        )


async def _pass_inquiries_up(change: TenantChange, organization: OrganizationRow) -> None:
    """Moves inquiries to the next handler above, who could see them already.

    A closed one needs no handler, and goes to the parent.
    """
    stands_here = inquiries.c.organization_id == organization.id
    standing = await rows_where(change, inquiries, InquiryRow, stands_here)
    if not standing:
        return
    route = await route_from(change, organization.parent_id)
    arrivals = defaultdict(list)
    for old in standing:
        closed = old.status == InquiryStatus.CLOSED
        desk = route.desks[0] if closed else route.first_desk(old.asker_id)
        arrivals[desk].append(old.id)
        new = old._replace(handled_at=desk.tier, organization_id=desk.organization_id)
        record_inquiry(change, EventName.INQUIRY_MOVED, old, new, organization.parent_id)
    for desk, inquiry_ids in arrivals.items():
        which = one_of(inquiries.c.id, inquiry_ids)
        await update_where(
            change, inquiries, which, handled_at=desk.tier, organization_id=desk.organization_id
        )
