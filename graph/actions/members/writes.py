"""Writes the same change to any number of members, with their events."""

from collections.abc import Collection
from typing import Any

from db.rows import MemberRow
from db.tables.directory import members
from graph.actions.change import TenantChange
from graph.actions.edits import update_where, with_ids
from graph.actions.members.events import record_member
from graph.events import EventName


async def write_members(
    change: TenantChange,
    rows: Collection[MemberRow],
    event_name: EventName = EventName.MEMBER_UPDATED,
    **values: Any,
) -> None:
    """Sets the same values on all the members, and records an event for each one that changes."""
    changed = [(old, new) for old in rows if (new := old._replace(**values)) != old]
    if changed:
        which = with_ids(members, [old.id for old, _ in changed])
        await update_where(change, members, which, **values)
    for old, new in changed:
        record_member(change, event_name, old, new)
