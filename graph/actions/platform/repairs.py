"""Finds cycles and wrong depths in one tenant, and mends them."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from sqlalchemy import select, update

from db.bulk import batches, given_rows
from db.connection.session import Session
from db.statement import Statement, one_of, param
from db.tables.directory import members, organizations
from db.trees import raise_tree_version
from graph import ids
from graph.actions.audit import differences
from graph.actions.change import TenantChange
from graph.events import Event, EventName

Links = Mapping[int, int | None]
"""What each row points at: its parent, or its manager."""

_organization, _member = organizations.c, members.c
# Each cycle is cut at its first row in these orders: its former top by the stored depths, or its
# most senior member.
_TREE = Statement(
    select(_organization.id, _organization.parent_id, _organization.depth)
    .where(_organization.tenant_id == param("tenant_id"))
    .order_by(_organization.depth, _organization.created_at, _organization.id),
    tuple,
)
_MANAGED = Statement(
    select(_member.id, _member.manager_id, _member.organization_id)
    .where(_member.tenant_id == param("tenant_id"), _member.manager_id.is_not(None))
    .order_by(_member.level, _member.joined_at, _member.id),
    tuple,
)


class Damage(NamedTuple):
    # The links to cut, one for each cycle.
    parents: dict[int, int]
    managers: dict[int, int]
    # The stored depth and the right one.
    depths: dict[int, tuple[int, int]]
    places: dict[int, int | None]


async def find_damage(session: Session, tenant_id: int) -> Damage:
    tree = await session.fetch(_TREE, tenant_id=tenant_id)
    managed = await session.fetch(_MANAGED, tenant_id=tenant_id)
    parents = {row[0]: row[1] for row in tree}
    cut_parents, cut_managers = _cuts(parents), _cuts({row[0]: row[1] for row in managed})
    right = _depths(parents | dict.fromkeys(cut_parents))
    return Damage(
        cut_parents,
        cut_managers,
        {each: (depth, right[each]) for each, _, depth in tree if depth != right[each]},
        {each: place for each, _, place in managed if each in cut_managers},
    )


async def repair(change: TenantChange) -> Damage:
    """Finds the damage again under the tenant's lock, mends it, and returns it."""
    damage = await find_damage(change.session, change.tenant.id)
    if damage.parents or damage.depths:
        await _repair_tree(change, damage)
    if damage.managers:
        await _repair_managers(change, damage)
    return damage


async def _repair_tree(change: TenantChange, damage: Damage) -> None:
    session, tenant_id = change.session, change.tenant.id
    of_tenant = update(organizations).where(_organization.tenant_id == tenant_id)
    await session.run(
        of_tenant.where(one_of(_organization.id, damage.parents)).values(parent_id=None)
    )
    for rows in batches([{"id": each, "depth": new} for each, (_, new) in damage.depths.items()]):
        given = given_rows(organizations, rows)
        await session.run(
            of_tenant.where(_organization.id == given.c.id).values(depth=given.c.depth)
        )
    await raise_tree_version(session, tenant_id)
    for each in damage.parents | damage.depths:
        old_depth, new_depth = damage.depths.get(each, (None, None))
        old_parent = ids.ORGANIZATION.optional(tenant_id, damage.parents.get(each))
        change.emit(
            Event(
                EventName.ORGANIZATION_REPAIRED,
                ids.ORGANIZATION.format(tenant_id, each),
                differences({"parentId": old_parent, "depth": old_depth}, {"depth": new_depth}),
                organization_id=each,
            )
        )


async def _repair_managers(change: TenantChange, damage: Damage) -> None:
    tenant_id = change.tenant.id
    await change.session.run(
        update(members)
        .where(_member.tenant_id == tenant_id, one_of(_member.id, damage.managers))
        .values(manager_id=None)
    )
    for each, manager_id in damage.managers.items():
        change.emit(
            Event(
                EventName.MEMBER_REPAIRED,
                ids.MEMBER.format(tenant_id, each),
                differences({"managerId": ids.MEMBER.format(tenant_id, manager_id)}, {}),
                organization_id=damage.places[each],
            )
        )


def _cuts(links: Links) -> dict[int, int]:
    """The link to cut in each cycle: that of the cycle's first row in `links`."""
    rank = {each: position for position, each in enumerate(links)}
    reached_from: dict[int, int] = {}
    cuts = {}
    for start in links:
        trail: list[int] = []
        at: int | None = start
        while at is not None and at in links and at not in reached_from:
            reached_from[at] = start
            trail.append(at)
            at = links[at]
        if at is not None and reached_from.get(at) == start:
            cycle = trail[trail.index(at) :]
            first = min(cycle, key=rank.__getitem__)
            cuts[first] = cycle[(cycle.index(first) + 1) % len(cycle)]
    return cuts


def _depths(parents: Links) -> dict[int, int]:
    children = defaultdict(list)
    for each, parent_id in parents.items():
        children[parent_id].append(each)
    depths: dict[int, int] = {}
    level, depth = children[None], 0
    while level:
        depths |= dict.fromkeys(level, depth)
        level, depth = [child for each in level for child in children[each]], depth + 1
    return depths
