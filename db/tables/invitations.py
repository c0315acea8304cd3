"""Invitations, and signups that wait for their mailbox to be proved."""

from sqlalchemy import BigInteger, Column, Index, LargeBinary, SmallInteger, Text, text

from db.tables.base import (
    KeyText,
    Timestamp,
    created_at,
    flag,
    reference,
    role_columns,
    tenant_table,
)

invitations = tenant_table(
    "invitations",
    Column("email", KeyText, nullable=False),
    Column("name", Text),
    # An invitation stays PENDING here when it expires.
    Column("status", Text, nullable=False, server_default="PENDING"),
    flag("from_signup", False),
    Column("level", SmallInteger, nullable=False),
    *role_columns(),
    *reference("organization_id", "organizations"),
    flag("organization_deleted", False),
    Column("inviter_kind", Text, nullable=False),
    Column("inviter_id", BigInteger),
    flag("mailed", True),
    Column("token_hash", LargeBinary, nullable=False),
    created_at(),
    Column("expires_at", Timestamp, nullable=False),
    Index(
        "invitations_pending",
        "tenant_id",
        "email",
        unique=True,
        postgresql_where=text("status = 'PENDING' AND NOT from_signup"),
    ),
    Index("invitations_by_email", "tenant_id", "email"),
    Index("invitations_by_time", "tenant_id", "created_at", "id"),
)
