"""Queues a change's events for its tenant's webhooks: two statements, however many they are."""

from collections.abc import Collection
from datetime import datetime

from sqlalchemy import Text, exists, func, insert, select
from sqlalchemy.dialects.postgresql import ARRAY

from db.connection.session import Session
from db.statement import IdArray, Statement, param
from db.tables.audit import audit_events
from db.tables.base import Timestamp
from db.tables.webhooks import webhook_deliveries, webhooks
from graph.auth.access.catalog import any_covers

_IS_LISTENING = (webhooks.c.tenant_id == param("tenant_id"), webhooks.c.active)
HAS_WEBHOOKS = exists().where(*_IS_LISTENING)
_LISTENING = Statement(select(webhooks.c.id, webhooks.c.actions).where(*_IS_LISTENING), tuple)

_wanted = (
    func.unnest(param("webhook_ids", IdArray), param("actions", ARRAY(Text)))
    .table_valued("webhook_id", "action")
    .render_derived()
)
_event = audit_events.c
_delivery = {
    "tenant_id": _event.tenant_id,
    # The XOR of two random ids is a random id, unique for this event and webhook.
    "id": _event.id.bitwise_xor(_wanted.c.webhook_id),
    "webhook_id": _wanted.c.webhook_id,
    "event_id": _event.id,
    "action": _event.action,
    "sensitivity": _event.sensitivity,
    "created_at": _event.occurred_at,
    "next_attempt_at": _event.occurred_at,
}
_QUEUE = Statement(
    insert(webhook_deliveries).from_select(
        list(_delivery),
        select(*(value.label(name) for name, value in _delivery.items()))
        .join_from(audit_events, _wanted, _event.action == _wanted.c.action)
        .where(
            _event.tenant_id == param("tenant_id"), _event.occurred_at >= param("since", Timestamp)
        ),
    ),
    tuple,
    replan=True,
)


async def queue_deliveries(
    session: Session, tenant_id: int, actions: Collection[str], since: datetime
) -> None:
    """`actions` are those of the events from `since` on, which this transaction has written."""
    wanted = [
        (webhook_id, action)
        for webhook_id, patterns in await session.fetch(_LISTENING, tenant_id=tenant_id)
        for action in actions
        if any_covers(patterns, action)
    ]
    if wanted:
        webhook_ids, names = zip(*wanted, strict=True)
        await session.fetch(
            _QUEUE, tenant_id=tenant_id, since=since, webhook_ids=webhook_ids, actions=names
        )
