"""Links from a trusted issuer's subjects to users, and the issuer's tokens seen so far."""

from sqlalchemy import BigInteger, Column, ForeignKey, Index, LargeBinary, Table, UniqueConstraint

from db.tables.base import KeyText, Timestamp, created_at, metadata

identities = Table(
    "identities",
    metadata,
    Column("issuer", KeyText, primary_key=True),
    Column("subject", KeyText, primary_key=True),
    Column("user_id", BigInteger, ForeignKey("users.id"), nullable=False),
    created_at(),
    # When all the user's sessions were last ended. A token issued before that opens none.
    Column("sessions_ended_at", Timestamp),
    UniqueConstraint("user_id", "issuer"),
)

issuer_tokens = Table(
    "issuer_tokens",
    metadata,
    Column("token_hash", LargeBinary, primary_key=True),
    Column("user_id", BigInteger, ForeignKey("users.id"), nullable=False),
    # No foreign key: this row outlasts the session, so that the token cannot open another.
    Column("session_id", BigInteger, nullable=False),
    Column("expires_at", Timestamp, nullable=False),
    Index("issuer_tokens_by_user", "user_id"),
)
