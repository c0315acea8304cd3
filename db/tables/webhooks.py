"""Webhooks."""

from sqlalchemy import BigInteger, Column, LargeBinary, Text

from db.tables.base import created_at, flag, tenant_table, text_list

webhooks = tenant_table(
    "webhooks",
    Column("url", Text, nullable=False),
    text_list("actions"),
    flag("active", True),
    Column("sealed_secret", LargeBinary, nullable=False),
    # Whoever last set the address or the actions: deliveries have their rights.
    Column("setter_kind", Text, nullable=False),
    Column("setter_id", BigInteger),
    created_at(),
)
