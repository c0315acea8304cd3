"""The board: notices, and inquiries with their messages."""

import sqlalchemy as sa
from alembic import op

from migrations.walls import wall_off

revision = "0005"
down_revision = "0004"

_TIME = sa.DateTime(timezone=True)


def upgrade() -> None:
    _create_walled(
        "notices",
        *_reference("notices", "organization_id", "organizations", nullable=True),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("title", sa.Text, nullable=False),
        sa.Column("body", sa.Text, nullable=False),
        sa.Column("posted_at", _TIME, nullable=False),
        sa.Index("notices_by_place", "tenant_id", "organization_id", "posted_at", "id"),
    )
    _create_walled(
        "inquiries",
        sa.Column("asker_kind", sa.Text, nullable=False),
        sa.Column("asker_id", sa.BigInteger, nullable=False),
        sa.Column("subject", sa.Text, nullable=False),
        sa.Column("status", sa.Text, nullable=False),
        sa.Column("handled_at", sa.Text, nullable=False),
        *_reference("inquiries", "organization_id", "organizations", nullable=True),
        sa.Column("opened_at", _TIME, nullable=False),
        _in_a_tenant("inquiries"),
        sa.CheckConstraint(
            "(handled_at = 'ORGANIZATION') = (organization_id IS NOT NULL)",
            name=op.f("inquiries_place"),
        ),
        sa.Index("inquiries_by_time", "tenant_id", "opened_at", "id"),
        sa.Index("inquiries_by_asker", "tenant_id", "asker_id"),
        sa.Index("inquiries_by_place", "tenant_id", "organization_id"),
    )
    _create_walled(
        "inquiry_messages",
        *_reference("inquiry_messages", "inquiry_id", "inquiries", nullable=False),
        sa.Column("author_kind", sa.Text, nullable=False),
        sa.Column("author_id", sa.BigInteger),
        sa.Column("body", sa.Text, nullable=False),
        sa.Column("sent_at", _TIME, nullable=False),
        _in_a_tenant("inquiry_messages"),
        sa.Index("inquiry_messages_by_time", "tenant_id", "inquiry_id", "sent_at", "id"),
    )


def _create_walled(table: str, *items: sa.schema.SchemaItem) -> None:
    op.create_table(
        table,
        sa.Column("tenant_id", sa.BigInteger, autoincrement=False, nullable=False),
        sa.Column("id", sa.BigInteger, autoincrement=False, nullable=False),
        *items,
        sa.PrimaryKeyConstraint("tenant_id", "id", name=f"{table}_pkey"),
    )
    wall_off(table)


def _in_a_tenant(table: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint(["tenant_id"], ["tenants.id"], name=f"{table}_tenant_id_fkey")


def _reference(
    table: str, column: str, target: str, *, nullable: bool
) -> tuple[sa.schema.SchemaItem, ...]:
    return (
        sa.Column(column, sa.BigInteger, nullable=nullable),
        sa.ForeignKeyConstraint(
            ["tenant_id", column],
            [f"{target}.tenant_id", f"{target}.id"],
            name=f"{table}_tenant_id_{column}_fkey",
        ),
    )
