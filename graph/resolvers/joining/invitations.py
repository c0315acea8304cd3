"""Reading invitations."""

from sqlalchemy import Text, and_, case, func, select

from db.statement import columns_of, param
from db.tables.invitations import InvitationRow, invitations
from graph import ids
from graph.auth.access.catalog import Permission
from graph.enums import InvitationStatus
from graph.resolvers.context import Context
from graph.resolvers.futures import MaybeFuture
from graph.resolvers.listing import BoundListing, Listing, Order, Source, of_tenant
from graph.resolvers.records import authorized_record

_column = invitations.c
# Signups are stored in the same table, but the API does not show them as invitations.
_invited = select(*columns_of(InvitationRow, invitations)).where(~_column.from_signup)
_INVITATIONS = Source(InvitationRow, _invited.where, _column.tenant_id, _column.organization_id)
_IN_TENANT = of_tenant(invitations)
_NEWEST_FIRST = Order(("created_at", "id"), descending=True)
_has_run_out = and_(
    _column.status == InvitationStatus.PENDING.value, _column.expires_at <= func.now()
)
_status = case((_has_run_out, InvitationStatus.EXPIRED.value), else_=_column.status)
_HAS_STATUS = _status == param("status", Text)


def find(context: Context, given_id: str) -> MaybeFuture[InvitationRow | None]:
    key = ids.INVITATION.parse(given_id)
    return authorized_record(context, _INVITATIONS, key, Permission.MEMBERS_VIEW)


def in_tenant(context: Context, tenant_id: int, status: str | None) -> BoundListing:
    reach = context.viewer.reach(Permission.MEMBERS_VIEW)
    listing = Listing(_INVITATIONS, _NEWEST_FIRST, reach, _IN_TENANT)
    if status is not None:
        listing = listing.where(_HAS_STATUS, status=status)
    return BoundListing(listing, (tenant_id,))
