"""Joining: the mail outbox, password resets, throttles and idempotency keys."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

from migrations.walls import wall_off

revision = "0002"
down_revision = "0001"

_TIME = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.add_column(
        "invitations",
        sa.Column("lifetime_days", sa.SmallInteger, nullable=False, server_default="7"),
    )
    op.create_table(
        "idempotency_keys",
        sa.Column("digest", sa.LargeBinary, nullable=False),
        sa.Column("input_digest", sa.LargeBinary, nullable=False),
        sa.Column("invitation_id", sa.BigInteger, nullable=False),
        sa.Column("expires_at", _TIME, nullable=False),
        sa.PrimaryKeyConstraint("digest", name="idempotency_keys_pkey"),
    )
    op.create_table(
        "throttles",
        sa.Column("digest", sa.LargeBinary, nullable=False),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("expires_at", _TIME, nullable=False),
        sa.PrimaryKeyConstraint("digest", name="throttles_pkey"),
    )
    op.create_table(
        "password_resets",
        sa.Column("id", sa.BigInteger, autoincrement=False, nullable=False),
        sa.Column("user_id", sa.BigInteger, nullable=False),
        sa.Column("token_hash", sa.LargeBinary, nullable=False),
        sa.Column("expires_at", _TIME, nullable=False),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="password_resets_user_id_fkey"),
        sa.PrimaryKeyConstraint("id", name="password_resets_pkey"),
    )
    op.create_index("password_resets_by_user", "password_resets", ["user_id"])
    op.create_table(
        "mail_outbox",
        sa.Column("tenant_id", sa.BigInteger, autoincrement=False, nullable=False),
        sa.Column("id", sa.BigInteger, autoincrement=False, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("recipient", sa.Text, nullable=False),
        sa.Column("facts", postgresql.JSONB, nullable=False, server_default=sa.text("'{}'::jsonb")),
        sa.Column("sealed_token", sa.LargeBinary),
        sa.Column("invitation_id", sa.BigInteger),
        sa.Column("attempts", sa.Integer, nullable=False, server_default="0"),
        sa.Column("due_at", _TIME, server_default=sa.func.now()),
        sa.Column("last_error", sa.Text),
        sa.Column("created_at", _TIME, nullable=False, server_default=sa.func.now()),
        sa.Column("expires_at", _TIME, nullable=False),
        sa.PrimaryKeyConstraint("tenant_id", "id", name="mail_outbox_pkey"),
    )
    op.create_index(
        "mail_outbox_due",
        "mail_outbox",
        ["due_at", "tenant_id"],
        postgresql_where=sa.text("due_at IS NOT NULL"),
    )
    wall_off("mail_outbox")
