"""Reading notices: those posted at or above the reader, and those that they may edit."""

from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import Text, and_, any_, or_, select

from db.statement import IdArray, columns_of, param
from db.tables.board import NoticeRow, notices
from db.tables.directory import tenants
from graph import ids
from graph.auth.access.catalog import Permission
from graph.auth.access.reach import among
from graph.auth.policies.board import notice_filter, notice_sources_of
from graph.resolvers.context import Context
from graph.resolvers.futures import MaybeFuture, then
from graph.resolvers.listing import NOWHERE, BoundListing, Listing, Order, Source, pointing_at
from graph.resolvers.paging import Connection, PageArguments

_column = notices.c
# Notices may come from above the reach, so the conditions below filter them instead.
_NOTICES = Source(NoticeRow, select(*columns_of(NoticeRow, notices)).where, None)
_NEWEST_FIRST = Order(("posted_at", "id"), descending=True)
_ITSELF = replace(pointing_at(notices, "id"), in_tenant=False)

_IN_SLOTS = _column.tenant_id == any_(param("slots", IdArray))
_FOR_LISTED_TENANTS = and_(
    _IN_SLOTS,
    or_(
        _column.organization_id.is_(None),
        _column.tenant_id == any_(param("whole", IdArray)),
        among(_column.organization_id, "places"),
    ),
)
_FOR_A_SPAN = and_(
    or_(_IN_SLOTS, _column.tenant_id.between(param("lowest"), param("highest"))),
    _column.tenant_id.not_in(select(tenants.c.id).where(tenants.c.deleted_at.is_not(None))),
)
_HAS_KIND = _column.kind == param("kind", Text)


def listed(context: Context, kind: str | None) -> MaybeFuture[BoundListing]:
    return then(
        _readable(context),
        lambda listing: BoundListing(
            listing if kind is None else listing.where(_HAS_KIND, kind=kind)
        ),
    )


def find(context: Context, given_id: str) -> MaybeFuture[NoticeRow | None]:
    key = ids.NOTICE.parse(given_id)
    if key is None:
        return None

    def among_readable(listing: Listing) -> MaybeFuture[NoticeRow | None]:
        one = BoundListing(listing._replace(parent=_ITSELF), key)
        rows = Connection(context, one, PageArguments(first=1)).rows()
        return then(rows, lambda page: page[0] if page else None)

    return then(_readable(context), among_readable)


def _readable(context: Context) -> MaybeFuture[Listing]:
    return context.loader(_load_readable).load(())


async def _load_readable(context: Context, keys: Sequence[object]) -> list[Listing]:
    viewer = context.viewer
    sources, editable = (
        await notice_sources_of(context.session, viewer),
        viewer.reach(Permission.BOARD_POST),
    )
    listing = Listing(_NOTICES, _NEWEST_FIRST, NOWHERE, tenant_filter=notice_filter(viewer))
    slots = tuple(sources.slots | editable.whole)
    if editable.span:
        lowest, highest = editable.span
        return [listing.where(_FOR_A_SPAN, slots=slots, lowest=lowest, highest=highest)]
    places = sources.organization_ids.union(*(part.ids for part in editable.parts.values()))
    whole = tuple(editable.whole)
    return [listing.where(_FOR_LISTED_TENANTS, slots=slots, whole=whole, places=tuple(places))]
