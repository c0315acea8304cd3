"""Mail that waits to be sent. A row is deleted once its mail has gone."""

from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import BigInteger, Column, Index, Integer, LargeBinary, Table, Text, func, text

from db.tables.base import Timestamp, created_at, id_column, json_object, metadata

# `tenant_id` may be a product's slot, for mail that comes from no tenant.
mail_outbox = Table(
    "mail_outbox",
    metadata,
    id_column("tenant_id"),
    id_column(),
    Column("kind", Text, nullable=False),
    Column("recipient", Text, nullable=False),
    json_object("facts"),
    Column("sealed_token", LargeBinary),
    Column("invitation_id", BigInteger),
    Column("attempts", Integer, nullable=False, server_default="0"),
    # Null once the mail has been given up.
    Column("due_at", Timestamp, server_default=func.now()),
    Column("last_error", Text),
    created_at(),
    Column("expires_at", Timestamp, nullable=False),
    Index("mail_outbox_due", "due_at", "tenant_id", postgresql_where=text("due_at IS NOT NULL")),
)


class MailRow(NamedTuple):
    tenant_id: int
    id: int
    kind: str
    recipient: str
    facts: dict[str, Any]
    sealed_token: bytes | None
    invitation_id: int | None
    attempts: int
    created_at: datetime
    expires_at: datetime
