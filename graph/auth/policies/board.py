"""Who sees and who may change what is on the board. Reads and mutations both ask here."""

from typing import NamedTuple

from db.connection.session import Session
from db.keys import PLATFORM, product_of, product_slot
from db.tables.board import InquiryRow, InquiryStatus, NoticeRow, Tier, is_above_tenants
from db.tenant_filter import TenantFilter
from db.trees import rows_above
from graph.auth.access.catalog import Permission
from graph.auth.viewer import Viewer
from graph.enums import Level

_MOST_JUNIOR_HANDLER = {
    Tier.PLATFORM: Level.PLATFORM_ADMIN,
    Tier.PRODUCT: Level.SAAS_ADMIN,
    Tier.TENANT: Level.MEMBER,
    Tier.ORGANIZATION: Level.MEMBER,
}


class NoticeSources(NamedTuple):
    """The places at and above a reader, whose notices they get."""

    # Values of `notices.tenant_id`: PLATFORM, `product_slot`s and tenant ids.
    slots: frozenset[int]
    organization_ids: frozenset[int]

    def includes(self, notice: NoticeRow) -> bool:
        place = notice.organization_id
        return notice.tenant_id in self.slots and (place is None or place in self.organization_ids)


async def notice_sources_of(session: Session, viewer: Viewer) -> NoticeSources:
    """Goes up from the reader's own organization, also at level 2, whose reach is wider."""
    seats = [(t, a.organization_id) for t, a in viewer.accesses.items() if a.organization_id]
    above = await rows_above(session, seats) if seats else []
    slots = slots_above(viewer).union(viewer.accesses)
    return NoticeSources(slots, frozenset(row.id for row in above))


def slots_above(viewer: Viewer) -> frozenset[int]:
    """The `tenant_id` values of the platform and of the viewer's products. Empty without reach."""
    reach = viewer.reach()
    product_ids = {product_of(tenant_id) for tenant_id in (*reach.whole, *reach.parts)}
    if viewer.staff and viewer.staff.product_id:
        product_ids.add(viewer.staff.product_id)
    return frozenset([PLATFORM, *map(product_slot, product_ids)] if reach else [])


def notice_filter(viewer: Viewer) -> TenantFilter:
    return viewer.tenant_filter().plus(slots_above(viewer))


def may_post(viewer: Viewer, tenant_id: int, organization_id: int | None = None) -> bool:
    """Whoever may post from a place may also change and delete the notices posted there."""
    if viewer.reach(Permission.BOARD_POST).covers(tenant_id, organization_id):
        return True
    # A pin narrows staff to one tenant, but they may still post from its product or the platform.
    staff = viewer.staff
    if staff is None or not staff.holds(Permission.BOARD_POST) or not is_above_tenants(tenant_id):
        return False
    return tenant_id in slots_above(viewer) and staff.reaches_product(product_of(tenant_id))


def may_edit(viewer: Viewer, notice: NoticeRow) -> bool:
    return may_post(viewer, notice.tenant_id, notice.organization_id)


def handled_tiers(viewer: Viewer) -> tuple[str, ...]:
    """The tiers whose inquiries the viewer is senior enough to handle."""
    return tuple(tier for tier, level in _MOST_JUNIOR_HANDLER.items() if viewer.level <= level)


def is_asker(viewer: Viewer, inquiry: InquiryRow) -> bool:
    same = (viewer.kind, viewer.actor_id) == (inquiry.asker_kind, inquiry.asker_id)
    return same and viewer.reach().touches(inquiry.tenant_id)


def is_handler(viewer: Viewer, inquiry: InquiryRow) -> bool:
    covered = viewer.reach(Permission.BOARD_HANDLE).covers(
        inquiry.tenant_id, inquiry.organization_id
    )
    return covered and inquiry.handled_at in handled_tiers(viewer)


def sees_inquiry(viewer: Viewer, inquiry: InquiryRow) -> bool:
    return is_asker(viewer, inquiry) or is_handler(viewer, inquiry)


def may_escalate(viewer: Viewer, inquiry: InquiryRow) -> bool:
    can_rise = inquiry.status != InquiryStatus.CLOSED and inquiry.handled_at != Tier.PLATFORM
    return can_rise and is_handler(viewer, inquiry)
