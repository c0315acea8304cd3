"""The pieces that tables share."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    DateTime,
    ForeignKey,
    ForeignKeyConstraint,
    MetaData,
    Table,
    Text,
    func,
    text,
)
from sqlalchemy.dialects.postgresql import ARRAY, JSONB
from sqlalchemy.schema import SchemaItem

metadata = MetaData(
    naming_convention={
        "pk": "%(table_name)s_pkey",
        "fk": "%(table_name)s_%(column_0_N_name)s_fkey",
        "uq": "%(table_name)s_%(column_0_N_name)s_key",
        "ck": "%(table_name)s_%(constraint_name)s",
    }
)

Timestamp = DateTime(timezone=True)
# Compared byte by byte, which an index can serve under row-level security.
KeyText = Text(collation="C")


def id_column(name: str = "id", *references: ForeignKey) -> Column[int]:
    return Column(name, BigInteger, *references, primary_key=True, autoincrement=False)


def created_at(name: str = "created_at") -> Column[Any]:
    return Column(name, Timestamp, nullable=False, server_default=func.now())


def flag(name: str, default: bool) -> Column[bool]:
    return Column(name, Boolean, nullable=False, server_default=text(str(default).lower()))


def json_object(name: str) -> Column[Any]:
    return Column(name, JSONB, nullable=False, server_default=text("'{}'::jsonb"))


def text_list(name: str) -> Column[Any]:
    return Column(name, ARRAY(Text), nullable=False, server_default=text("'{}'::text[]"))


def tenant_table(name: str, *items: SchemaItem) -> Table:
    """A table whose primary key is (tenant_id, id)."""
    return Table(
        name, metadata, id_column("tenant_id", ForeignKey("tenants.id")), id_column(), *items
    )


def reference(column: str, table: str, *, nullable: bool = True) -> tuple[SchemaItem, ...]:
    """A column that can only point at a row of the same tenant."""
    return (
        Column(column, BigInteger, nullable=nullable),
        ForeignKeyConstraint(["tenant_id", column], [f"{table}.tenant_id", f"{table}.id"]),
    )


def role_columns() -> tuple[SchemaItem, ...]:
    """Either one of the tenant's roles or a global one."""
    return (
        *reference("role_id", "roles"),
        Column("global_role_id", BigInteger, ForeignKey("global_roles.id")),
        CheckConstraint("(role_id IS NULL) <> (global_role_id IS NULL)", name="one_role"),
    )
