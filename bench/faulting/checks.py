"""Holds what the viewers were told against the tables, in SQL of its own."""

from collections.abc import Sequence
from typing import Any

from bench.faulting.traffic import BULK_ROWS, Viewer
from graph import ids

_KINDS = {"organizations": ids.ORGANIZATION, "members": ids.MEMBER, "invitations": ids.INVITATION}
_RECORDS = """
    SELECT 'organizations', tenant_id, id, id, name LIKE 'run%' FROM organizations
    UNION ALL SELECT 'members', tenant_id, id, organization_id, email LIKE 'run%' FROM members
    UNION ALL SELECT 'invitations', tenant_id, id, organization_id, true FROM invitations
"""
_EVENTS = """
    SELECT action, target_id, changes #>> '{parentId,new}' FROM audit_events
    WHERE actor_kind = 'USER' AND tenant_id IN (SELECT id FROM tenants) ORDER BY occurred_at
"""
_HALF_DONE = {
    "a user has no membership": "SELECT FROM users WHERE id NOT IN (SELECT user_id FROM members)",
    "a bulk call lacks rows": "SELECT FROM invitations GROUP BY split_part(email, '+', 1)"
    f" HAVING count(*) <> {BULK_ROWS}",
    "a depth is wrong": "SELECT FROM organizations child JOIN organizations parent"
    " ON parent.tenant_id = child.tenant_id AND parent.id = child.parent_id"
    " WHERE child.depth <> parent.depth + 1",
}


async def violations(connection: Any, viewers: Sequence[Viewer]) -> list[str]:
    organization = ids.ORGANIZATION.optional
    rows = await connection.fetch("SELECT tenant_id, id, parent_id FROM organizations")
    parents = {
        organization(tenant, own): organization(tenant, above) for tenant, own, above in rows
    }
    places, made_in_run = {}, set()
    for table, tenant, own, place, is_new in await connection.fetch(_RECORDS):
        places[record := _KINDS[table].format(tenant, own)] = organization(tenant, place)
        if is_new:
            made_in_run.add(record)
    events = await connection.fetch(_EVENTS)
    audited = {target for action, target, _ in events if action != "organization.moved"}
    audited_parents = {target: parent for _, target, parent in events if parent}

    def in_reach(viewer: Viewer, record: str) -> bool:
        # No move of the run crosses the edge of a reach, so the last tree speaks for all before.
        place = places.get(record)
        while place and place != viewer.top:
            place = parents[place]
        return place is not None

    found = [text for text, query in _HALF_DONE.items() if await connection.fetch(query)]
    found += [f"{each} has no audit event" for each in made_in_run - audited]
    found += [f"{each} has an audit event and no row" for each in audited - made_in_run]
    found += [
        f"{each} is not where its audit events put it"
        for each, parent in audited_parents.items()
        if parents.get(each) != parent
    ]
    for viewer in viewers:
        found += [f"{each} was acknowledged and is lost" for each in viewer.made - made_in_run]
        found += [
            f"the move of {each} was acknowledged and is lost"
            for each, parent in viewer.moved.items()
            if parents.get(each) != parent
        ]
        found += [
            f"{viewer.name} saw {each}, which is out of reach"
            for each in viewer.seen
            if not in_reach(viewer, each)
        ]
    return found
