"""Who may read an audit event. The list, `node`, webhooks and the subscription all ask here."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import Text, and_, any_, or_, select
from sqlalchemy.dialects.postgresql import ARRAY

from db.keys import PLATFORM, Key
from db.statement import IdArray, Statement, columns_of, param
from db.tables.audit import AuditEventRow, audit_events
from db.tables.base import Timestamp
from db.tenant_filter import TenantFilter
from graph import ids
from graph.auth.access.catalog import Permission
from graph.auth.access.reach import among
from graph.auth.viewer import Viewer
from graph.enums import Sensitivity
from graph.errors import forbidden, invalid
from graph.resolvers.audit.redaction import Visible, visible_changes, with_visible_target
from graph.resolvers.bulk import check_bulk_size
from graph.resolvers.context import Context
from graph.resolvers.futures import MaybeFuture, then
from graph.resolvers.listing import NOWHERE, Listing, Order, Source

__all__ = ["AuditFilter", "Visible", "find", "listing", "may_read", "visible_changes"]

# What an event takes beside Permission.AUDIT_VIEW.
_TAKES: dict[str, str] = {
    Sensitivity.NORMAL: Permission.AUDIT_VIEW,
    Sensitivity.SENSITIVE: Permission.AUDIT_VIEW_SENSITIVE,
    Sensitivity.RESTRICTED: Permission.AUDIT_VIEW_RESTRICTED,
}

_column = audit_events.c
_events = select(*columns_of(AuditEventRow, audit_events))
# One reach cannot say who reads an event, so `_readable` gives the conditions in its place.
_EVENTS = Source(AuditEventRow, _events.where, None, _column.organization_id)
_NEWEST_FIRST = Order(("occurred_at", "id"), descending=True)
_BY_KEYS = Statement(
    _events.where(
        _column.tenant_id == any_(param("tenant_ids", IdArray)),
        _column.id == any_(param("ids", IdArray)),
    ),
    AuditEventRow,
)

_IS_OWN = and_(
    _column.tenant_id == PLATFORM,
    _column.target_id == param("own_target", Text),
    _column.user_id == param("own_id"),
)
_FOR_STAFF = or_(
    _IS_OWN,
    and_(
        _column.tenant_id.between(param("lowest"), param("highest")),
        _column.sensitivity == any_(param("sensitivities", ARRAY(Text))),
    ),
)
_FOR_MEMBERS = or_(
    _IS_OWN,
    and_(
        _column.tenant_id == any_(param(Sensitivity.NORMAL.value, IdArray)),
        or_(
            _column.tenant_id == any_(param("whole", IdArray)),
            among(_column.organization_id, "places"),
        ),
        or_(
            *(
                and_(
                    _column.sensitivity == each.value,
                    _column.tenant_id == any_(param(each.value, IdArray)),
                )
                for each in Sensitivity
            )
        ),
    ),
)
_IN_TENANT = _column.tenant_id == param("tenant_id")
_HAS_ACTION = or_(
    _column.action == any_(param("actions", ARRAY(Text))),
    (_column.action.op("^@", is_comparison=True))(any_(param("subjects", ARRAY(Text)))),
)
_SINCE = _column.occurred_at >= param("since", Timestamp)
_UNTIL = _column.occurred_at < param("until", Timestamp)


class AuditFilter(NamedTuple):
    tenant_id: str | None = None
    organization_id: str | None = None
    target_id: str | None = None
    actions: Sequence[str] | None = None
    since: datetime | None = None
    until: datetime | None = None


def may_read(viewer: Viewer, row: AuditEventRow) -> bool:
    """Show the event only through `visible_changes`."""
    return _is_own(viewer, row) or all(
        viewer.reach(permission).covers(row.tenant_id, row.organization_id)
        for permission in (Permission.AUDIT_VIEW, _TAKES[row.sensitivity])
    )


def find(context: Context, given_id: str) -> MaybeFuture[AuditEventRow | None]:
    key, viewer = ids.AUDIT_EVENT.parse(given_id), context.viewer
    if key is None or not (key[0] == PLATFORM or viewer.reach().touches(key[0])):
        return None

    def permitted(row: AuditEventRow | None) -> AuditEventRow | None:
        if row is None or may_read(viewer, row):
            return row
        if not viewer.reach().covers(row.tenant_id, row.organization_id):
            return None
        lacking = (
            _TAKES[row.sensitivity]
            if viewer.access(row.tenant_id).holds(Permission.AUDIT_VIEW)
            else Permission.AUDIT_VIEW
        )
        raise forbidden(f"This takes the permission {lacking}.")

    return then(context.loader(_load_events).load(key), permitted)


def listing(context: Context, given: AuditFilter) -> Listing:
    """Leaves out tenants where the permission is lacking, unless the request names one."""
    viewer = context.viewer
    result = _readable(viewer)
    # A pin and a client's own tenant are named without a word; PLATFORM is no tenant's id.
    named = {viewer.context.pin if viewer.user else viewer.context.tenant_id} - {None}
    if given.tenant_id is not None:
        named.add(ids.TENANT.parse(given.tenant_id) or None)
    if given.organization_id is not None:
        place = ids.ORGANIZATION.parse(given.organization_id)
        named.add(place[0] if place else None)
        result = result._replace(within=place)
    if named:
        tenant_id = named.pop() if len(named) == 1 else None
        if tenant_id is not None and viewer.access(tenant_id).has_reach:
            viewer.access(tenant_id).require(Permission.AUDIT_VIEW)
        result = result.where(_IN_TENANT, tenant_id=tenant_id)
    if given.target_id is not None:
        result = with_visible_target(viewer, result, given.target_id)
    if given.actions is not None:
        check_bulk_size(context, "actions", given.actions)
        subjects = tuple(name[:-1] for name in given.actions if name == "*" or name.endswith(".*"))
        result = result.where(_HAS_ACTION, actions=tuple(given.actions), subjects=subjects)
    if given.since is not None:
        result = result.where(_SINCE, since=_moment(given.since, "since"))
    if given.until is not None:
        result = result.where(_UNTIL, until=_moment(given.until, "until"))
    return result


def _readable(viewer: Viewer) -> Listing:
    """`may_read`, as SQL. Staff read on in the log of a tenant that has been deleted."""
    own_id = _own_id(viewer)
    own = {"own_id": own_id, "own_target": None if own_id is None else ids.USER.format(own_id)}
    result = Listing(_EVENTS, _NEWEST_FIRST, NOWHERE, tenant_filter=_tenant_filter(viewer))
    reach = viewer.reach(Permission.AUDIT_VIEW)
    if reach.span:
        held = tuple(each for each, permission in _TAKES.items() if viewer.reach(permission))
        lowest, highest = reach.span
        return result.where(_FOR_STAFF, **own, lowest=lowest, highest=highest, sensitivities=held)
    tenant_ids = (*reach.whole, *reach.parts)
    tenants_by_sensitivity = {
        str(each): tuple(filter(viewer.reach(permission).touches, tenant_ids))
        for each, permission in _TAKES.items()
    }
    places = tuple(place for part in reach.parts.values() for place in part.ids)
    return result.where(
        _FOR_MEMBERS, **own, **tenants_by_sensitivity, whole=tuple(reach.whole), places=places
    )


def _own_id(viewer: Viewer) -> int | None:
    """Events about a login belong to no tenant, so a pinned request has none."""
    return viewer.user.id if viewer.user and viewer.context.pin is None else None


def _is_own(viewer: Viewer, row: AuditEventRow) -> bool:
    return row.tenant_id == PLATFORM and row.user_id is not None and row.user_id == _own_id(viewer)


def _tenant_filter(viewer: Viewer) -> TenantFilter:
    return (
        viewer.tenant_filter()
        if _own_id(viewer) is None
        else viewer.tenant_filter().plus([PLATFORM])
    )


def _moment(given: datetime, field: str) -> datetime:
    if given.tzinfo is None or not 1 < given.year < 9999:
        raise invalid(f"{field} takes a time with its offset, such as 2030-01-31T09:00:00Z.", field)
    return given.astimezone(UTC)


async def _load_events(context: Context, keys: Sequence[Key]) -> list[AuditEventRow | None]:
    rows = await context.session.with_filter(_tenant_filter(context.viewer)).fetch(
        _BY_KEYS, tenant_ids=list({key[0] for key in keys}), ids=[key[1] for key in keys]
    )
    found = {(row.tenant_id, row.id): row for row in rows}
    return [found.get(key) for key in keys]
