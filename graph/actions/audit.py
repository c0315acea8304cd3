"""Writes a change's events to the audit log and queues their webhooks, in its transaction."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from sqlalchemy import func, select

from db.bulk import insert_rows
from db.connection.session import Session
from db.keys import new_id
from db.statement import Statement, param
from db.tables.audit import audit_events
from graph.enums import ActorKind
from graph.events import Event
from graph.webhooks.outbox import HAS_WEBHOOKS, queue_deliveries

_TICK = timedelta(microseconds=1)
_CLOCK = Statement(
    select(func.clock_timestamp(), func.max(audit_events.c.occurred_at), HAS_WEBHOOKS).where(
        audit_events.c.tenant_id == param("tenant_id")
    ),
    tuple,
)


class Actor(NamedTuple):
    kind: ActorKind
    id: int | None


def differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    """An event's `changes`, with names and ids as the API spells them.

    Give `{}` as `old` for a new record, and as `new` for a deleted one.
    """
    return {
        name: {"old": old.get(name), "new": new.get(name)}
        for name in {**old, **new}
        if not _is_same(old.get(name), new.get(name))
    }


def _is_same(old: Any, new: Any) -> bool:
    """Equality as JSON has it, where true is not 1."""
    if old != new:
        return False
    if isinstance(old, dict):
        return all(_is_same(value, new[key]) for key, value in old.items())
    if isinstance(old, list | tuple):
        return all(map(_is_same, old, new))
    return isinstance(old, bool) == isinstance(new, bool)


async def write_events(
    session: Session, tenant_id: int, actor: Actor, events: Sequence[Event]
) -> None:
    if not events:
        return
    session = session.with_filter(session.tenant_filter.plus([tenant_id]))
    ((now, latest, has_webhooks),) = await session.fetch(_CLOCK, tenant_id=tenant_id)
    start: datetime = now if latest is None else max(now, latest + _TICK)
    rows = [
        {
            "tenant_id": tenant_id,
            "id": new_id(),
            "action": event.name,
            "target_id": event.target_id,
            "changes": event.changes,
            "sensitivity": event.sensitivity or event.name.sensitivity,
            "organization_id": event.organization_id,
            "user_id": event.user_id,
            "occurred_at": start + position * _TICK,
            "actor_kind": actor.kind,
            "actor_id": actor.id,
        }
        for position, event in enumerate(events)
    ]
    await session.run(insert_rows(audit_events, rows))
    if has_webhooks:
        await queue_deliveries(session, tenant_id, {event.name for event in events}, start)
