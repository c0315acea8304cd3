"""A trusted issuer's subjects and tokens, and signing keys that are published ahead."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    key_text, timestamp = sa.Text(collation="C"), sa.DateTime(timezone=True)
    op.add_column(
        "signing_keys", sa.Column("upcoming", sa.Boolean, nullable=False, server_default="false")
    )
    op.create_table(
        "identities",
        sa.Column("issuer", key_text, primary_key=True),
        sa.Column("subject", key_text, primary_key=True),
        sa.Column("user_id", sa.BigInteger, sa.ForeignKey("users.id"), nullable=False),
        sa.Column("created_at", timestamp, nullable=False, server_default=sa.func.now()),
        sa.Column("sessions_ended_at", timestamp),
        sa.UniqueConstraint("user_id", "issuer", name="identities_user_id_issuer_key"),
    )
    op.create_table(
        "issuer_tokens",
        sa.Column("token_hash", sa.LargeBinary, primary_key=True),
        sa.Column("user_id", sa.BigInteger, sa.ForeignKey("users.id"), nullable=False),
        sa.Column("session_id", sa.BigInteger, nullable=False),
        sa.Column("expires_at", timestamp, nullable=False),
    )
    op.create_index("issuer_tokens_by_user", "issuer_tokens", ["user_id"])
