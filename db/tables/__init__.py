"""The tables, one module a subject. `all_tables` is what the migrations must equal."""

from sqlalchemy import MetaData, Table

# Importing a module declares its tables.
from db.tables import (  # noqa: F401
    audit,
    board,
    clients,
    directory,
    filters,
    identities,
    invitations,
    logins,
    mail,
    platform,
    webhooks,
)
from db.tables.base import metadata


def all_tables() -> MetaData:
    return metadata


def secured_tables() -> list[Table]:
    """The tables under row-level security: the tenants, and all that carry a tenant's id."""
    tables = all_tables().sorted_tables
    return [table for table in tables if "tenant_id" in table.c or table.name == "tenants"]
