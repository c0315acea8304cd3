"""Password resets and throttles. A row past its `expires_at` may be deleted."""

from sqlalchemy import BigInteger, Column, ForeignKey, Index, Integer, LargeBinary, Table

from db.tables.base import Timestamp, id_column, metadata

password_resets = Table(
    "password_resets",
    metadata,
    id_column(),
    Column("user_id", BigInteger, ForeignKey("users.id"), nullable=False),
    Column("token_hash", LargeBinary, nullable=False),
    Column("expires_at", Timestamp, nullable=False),
    Index("password_resets_by_user", "user_id"),
)

throttles = Table(
    "throttles",
    metadata,
    # The throttled key is hashed, since people type passwords into the e-mail field by mistake.
    Column("digest", LargeBinary, primary_key=True),
    Column("attempts", Integer, nullable=False),
    Column("expires_at", Timestamp, nullable=False),
)
