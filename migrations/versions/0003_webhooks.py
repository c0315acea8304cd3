"""Webhook deliveries, and the workers' claims."""

import sqlalchemy as sa
from alembic import op

from migrations.walls import wall_off

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    timestamp = sa.DateTime(timezone=True)
    op.add_column("webhooks", sa.Column("claim_id", sa.BigInteger()))
    op.add_column("webhooks", sa.Column("claimed_until", timestamp))
    op.create_table(
        "webhook_deliveries",
        sa.Column("tenant_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("webhook_id", sa.BigInteger(), nullable=False),
        sa.Column("event_id", sa.BigInteger(), nullable=False),
        sa.Column("action", sa.Text(collation="C"), nullable=False),
        sa.Column("sensitivity", sa.Text(), nullable=False),
        sa.Column("created_at", timestamp, server_default=sa.text("now()"), nullable=False),
        sa.Column("status", sa.Text(), server_default="PENDING", nullable=False),
        sa.Column("attempts", sa.Integer(), server_default="0", nullable=False),
        sa.Column("retries", sa.Integer(), server_default="0", nullable=False),
        sa.Column("response_status", sa.Integer()),
        sa.Column("failure", sa.Text()),
        sa.Column("next_attempt_at", timestamp),
        sa.PrimaryKeyConstraint("tenant_id", "id", name=op.f("webhook_deliveries_pkey")),
        sa.ForeignKeyConstraint(
            ["tenant_id"], ["tenants.id"], name=op.f("webhook_deliveries_tenant_id_fkey")
        ),
        sa.ForeignKeyConstraint(
            ["tenant_id", "webhook_id"],
            ["webhooks.tenant_id", "webhooks.id"],
            name=op.f("webhook_deliveries_tenant_id_webhook_id_fkey"),
            ondelete="CASCADE",
        ),
    )
    op.create_index(
        "webhook_deliveries_by_time",
        "webhook_deliveries",
        ["tenant_id", "webhook_id", "created_at", "id"],
    )
    op.create_index(
        "webhook_deliveries_due",
        "webhook_deliveries",
        ["tenant_id", "webhook_id", "next_attempt_at"],
        postgresql_where=sa.text("next_attempt_at IS NOT NULL"),
    )
    wall_off("webhook_deliveries")
