"""Reading inquiries: one's own, and those that one handles."""

from sqlalchemy import Boolean, Text, and_, any_, or_
from sqlalchemy.dialects.postgresql import ARRAY

from db.statement import IdArray, param
from db.tables.board import InquiryMessageRow, InquiryRow, inquiries, inquiry_messages
from graph import ids
from graph.auth.access.catalog import Permission
from graph.auth.access.reach import among
from graph.auth.policies.board import handled_tiers, sees_inquiry
from graph.resolvers.context import Context
from graph.resolvers.futures import MaybeFuture, then
from graph.resolvers.listing import NOWHERE, BoundListing, Listing, Order, pointing_at, table_source
from graph.resolvers.records import record, tenant_reach

_column = inquiries.c
_INQUIRIES = table_source(inquiries, InquiryRow)
_MESSAGES = table_source(inquiry_messages, InquiryMessageRow)
_NEWEST_FIRST = Order(("opened_at", "id"), descending=True)
_OLDEST_FIRST = Order(("sent_at", "id"))
_OF_INQUIRY = pointing_at(inquiry_messages, "inquiry_id")

# `sees_inquiry`, as SQL.
_IS_SEEN = or_(
    and_(_column.asker_kind == param("own_kind", Text), _column.asker_id == param("own_id")),
    and_(
        _column.handled_at == any_(param("tiers", ARRAY(Text))),
        or_(
            param("everywhere", Boolean),
            _column.tenant_id == any_(param("whole", IdArray)),
            among(_column.organization_id, "places"),
        ),
    ),
)
_HAS_STATUS = _column.status == param("status", Text)


def listed(context: Context, status: str | None) -> BoundListing:
    viewer = context.viewer
    handled = viewer.reach(Permission.BOARD_HANDLE)
    listing = Listing(_INQUIRIES, _NEWEST_FIRST, tenant_reach(context)).where(
        _IS_SEEN,
        own_kind=viewer.kind,
        own_id=viewer.actor_id,
        tiers=handled_tiers(viewer),
        everywhere=handled.span is not None,
        whole=tuple(handled.whole),
        places=tuple(place for part in handled.parts.values() for place in part.ids),
    )
    return BoundListing(listing if status is None else listing.where(_HAS_STATUS, status=status))


def find(context: Context, given_id: str) -> MaybeFuture[InquiryRow | None]:
    found = record(context, _INQUIRIES, tenant_reach(context), ids.INQUIRY.parse(given_id))
    return then(found, lambda row: row if row and sees_inquiry(context.viewer, row) else None)


def messages(context: Context, inquiry: InquiryRow) -> BoundListing:
    """Checks visibility again: a handler who escalates out of reach still gets the inquiry."""
    reach = tenant_reach(context) if sees_inquiry(context.viewer, inquiry) else NOWHERE
    listing = Listing(_MESSAGES, _OLDEST_FIRST, reach, _OF_INQUIRY)
    return BoundListing(listing, (inquiry.tenant_id, inquiry.id))
