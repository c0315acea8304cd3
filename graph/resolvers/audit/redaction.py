"""Hides from an event the ids of records that are now out of the reader's reach."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Column, Text, any_, exists, select

from db.keys import PLATFORM, Key
from db.statement import IdArray, Statement, param
from db.tables.audit import AuditEventRow, audit_events
from db.tables.clients import api_clients
from db.tables.directory import members, organizations
from db.tables.invitations import invitations
from graph import ids
from graph.auth.access.reach import among
from graph.auth.access.scope import Subtree
from graph.auth.viewer import Viewer
from graph.resolvers.context import Context
from graph.resolvers.futures import MaybeFuture, then
from graph.resolvers.listing import Condition, Listing

Places = Mapping[str, int | None]
"""By id, the organization where a record is now. A deleted record has no entry."""


class Visible(NamedTuple):
    target_id: str | None
    changes: dict[str, Any]


class _Placed(NamedTuple):
    """A kind of record that sits in an organization."""

    kind: ids.TenantRowId
    places: Statement[Any]
    is_not_beyond_reach: Condition


def _placed(kind: ids.TenantRowId, place: Column[int]) -> _Placed:
    row = place.table.c
    places = select(row.tenant_id, row.id, place.label("place")).where(
        row.tenant_id == any_(param("tenant_ids", IdArray)), row.id == any_(param("ids", IdArray))
    )
    beyond = exists().where(
        row.tenant_id == param("target_tenant"),
        row.id == param("target_row"),
        ~among(place, "target_places"),
    )
    return _Placed(kind, Statement(places, tuple), ~beyond)


_PLACED = {
    each.kind.prefix: each
    for each in (
        _placed(ids.ORGANIZATION, organizations.c.id),
        _placed(ids.MEMBER, members.c.organization_id),
        _placed(ids.INVITATION, invitations.c.organization_id),
        _placed(ids.API_CLIENT, api_clients.c.organization_id),
    )
}
_HAS_TARGET = audit_events.c.target_id == param("target_id", Text)


def visible_changes(context: Context, row: AuditEventRow) -> MaybeFuture[Visible]:
    """For an event that the viewer may read. A hidden id reads null, or is left out of its list.

    If the target has left their reach, only the fact of the event remains.
    """
    viewer = context.viewer
    named = (row.target_id, *_ids_in(row.changes))
    to_place = frozenset(each for each in named if each and _in_a_subtree(viewer, each))

    def redacted(places: Places) -> Visible:
        def is_visible(given_id: str) -> bool:
            if given_id not in to_place:
                return _sees(viewer, row, given_id)
            return viewer.reach().covers(row.tenant_id, places.get(given_id))

        if row.target_id and row.target_id in places and not is_visible(row.target_id):
            return Visible(None, {})
        return Visible(row.target_id, _without_hidden(row.changes, is_visible))

    return then(context.loader(_load_places).load(to_place), redacted) if to_place else redacted({})


def with_visible_target(viewer: Viewer, events: Listing, target_id: str) -> Listing:
    """Filters events by target.

    A hidden target matches none, or the filter would confirm its id.
    """
    events = events.where(_HAS_TARGET, target_id=target_id)
    if (key := _placed_key(target_id)) and isinstance(
        scope := viewer.access(key[0]).scope, Subtree
    ):
        return events.where(
            _PLACED[_prefix(target_id)].is_not_beyond_reach,
            target_tenant=key[0],
            target_row=key[1],
            target_places=tuple(scope.ids),
        )
    return events


def _sees(viewer: Viewer, row: AuditEventRow, given_id: str) -> bool:
    """Whether the viewer may see an id, where that can be told without reading its record."""
    reach = viewer.reach()
    if (tenant_id := ids.TENANT.parse(given_id)) is not None:
        return reach.touches(tenant_id)
    if (product_id := ids.PRODUCT.parse(given_id)) is not None:
        return viewer.sees_product(product_id)
    if role := ids.ROLE.parse(given_id):
        return role[0] == PLATFORM or reach.touches(role[0])
    key = _placed_key(given_id)
    return reach.covers(key[0] if key else row.tenant_id, None)


def _prefix(given_id: str) -> str:
    return given_id.partition("_")[0]


def _placed_key(given_id: str) -> Key | None:
    placed = _PLACED.get(_prefix(given_id))
    return placed.kind.parse(given_id) if placed else None


def _in_a_subtree(viewer: Viewer, given_id: str) -> bool:
    parts = viewer.reach().parts
    return bool(parts and (key := _placed_key(given_id)) and key[0] in parts)


def _holds_ids(name: str) -> bool:
    return name.endswith(("Id", "Ids"))


def _ids_in(changes: Mapping[str, Any]) -> Iterator[str]:
    for name in filter(_holds_ids, changes):
        for value in changes[name].values():
            yield from value if isinstance(value, list) else filter(None, [value])


def _without_hidden(changes: dict[str, Any], is_visible: Callable[[str], bool]) -> dict[str, Any]:
    def redacted(value: Any) -> Any:
        if isinstance(value, list):
            return list(filter(is_visible, value))
        return value if value and is_visible(value) else None

    shown = dict(changes)
    for name in filter(_holds_ids, changes):
        shown[name] = {side: redacted(value) for side, value in changes[name].items()}
        if not any(shown[name].values()):
            del shown[name]
    return shown


async def _load_places(context: Context, wanted: Sequence[frozenset[str]]) -> list[Places]:
    keys = defaultdict(list)
    for given_id in frozenset().union(*wanted):
        if key := _placed_key(given_id):
            keys[_prefix(given_id)].append(key)
    places: dict[str, int | None] = {}
    for prefix, of_kind in keys.items():
        kind, statement, _ = _PLACED[prefix]
        tenant_ids, row_ids = zip(*of_kind, strict=True)
        rows = await context.session.fetch(statement, tenant_ids=list({*tenant_ids}), ids=row_ids)
        places |= {kind.format(tenant_id, row_id): place for tenant_id, row_id, place in rows}
    return [{name: places[name] for name in each if name in places} for each in wanted]
