"""Reading invitations."""

from sqlalchemy import Text, and_, case, func

from db.statement import param
from db.tables.invitations import InvitationRow, invitations
from graph import ids
from graph.auth.access.catalog import Permission
from graph.enums import InvitationStatus
from graph.resolvers.context import Context
from graph.resolvers.futures import MaybeFuture, then
from graph.resolvers.listing import BoundListing, Listing, Order, of_tenant, table_source
from graph.resolvers.records import record

_column = invitations.c
_INVITATIONS = table_source(invitations, InvitationRow, _column.organization_id)
_IN_TENANT = of_tenant(invitations)
_NEWEST_FIRST = Order(("created_at", "id"), descending=True)
_IS_INVITED = ~_column.from_signup
_has_run_out = and_(
    _column.status == InvitationStatus.PENDING.value, _column.expires_at <= func.now()
)
_status = case((_has_run_out, InvitationStatus.EXPIRED.value), else_=_column.status)
_HAS_STATUS = _status == param("status", Text)


def find(context: Context, given_id: str) -> MaybeFuture[InvitationRow | None]:
    def permitted(row: InvitationRow | None) -> InvitationRow | None:
        if row is None or row.from_signup:
            return None
        context.viewer.access(row.tenant_id).require(Permission.MEMBERS_VIEW)
        return row

    key = ids.INVITATION.parse(given_id)
    return then(record(context, _INVITATIONS, context.viewer.reach(), key), permitted)


def in_tenant(context: Context, tenant_id: int, status: str | None) -> BoundListing:
    reach = context.viewer.reach(Permission.MEMBERS_VIEW)
    listing = Listing(_INVITATIONS, _NEWEST_FIRST, reach, _IN_TENANT, (_IS_INVITED,))
    if status is not None:
        listing = listing.where(_HAS_STATUS, status=status)
    return BoundListing(listing, (tenant_id,))
