"""The tables, one module a subject. `all_tables` is what the migrations must equal."""

from sqlalchemy import MetaData, Table

from db.modules import modules_of
from db.tables.base import metadata


def all_tables() -> MetaData:
    modules_of(__name__)
    return metadata


def walled_tables() -> list[Table]:
    """The tables under row-level security: the tenants, and all that carry a tenant's id."""
    tables = all_tables().sorted_tables
    return [table for table in tables if "tenant_id" in table.c or table.name == "tenants"]
