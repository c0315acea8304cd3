"""The audit log."""

from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import BigInteger, Column, Index, Table, Text

from db.tables.base import KeyText, Timestamp, id_column, json_object, metadata

# No foreign keys: an event outlives its target, and `tenant_id` may be PLATFORM or a
# `product_slot`.
audit_events = Table(
    "audit_events",
    metadata,
    id_column("tenant_id"),
    id_column(),
    Column("organization_id", BigInteger),
    # Set on events about a login, which that user may see.
    Column("user_id", BigInteger),
    Column("action", KeyText, nullable=False),
    Column("sensitivity", Text, nullable=False),
    # Rises strictly within a tenant, in the order of the commits.
    Column("occurred_at", Timestamp, nullable=False),
    Column("actor_kind", Text, nullable=False),
    Column("actor_id", BigInteger),
    Column("target_id", KeyText),
    json_object("changes"),
    Index("audit_events_by_time", "tenant_id", "occurred_at", "id"),
    # For a list that spans tenants.
    Index("audit_events_newest", "occurred_at", "id"),
    Index("audit_events_by_target", "tenant_id", "target_id"),
    info={"append_only": True},
)


class AuditEventRow(NamedTuple):
    tenant_id: int
    id: int
    organization_id: int | None
    user_id: int | None
    action: str
    sensitivity: str
    occurred_at: datetime
    actor_kind: str
    actor_id: int | None
    target_id: str | None
    changes: dict[str, Any]
