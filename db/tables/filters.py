"""The member filters that users have saved."""

from typing import Any, NamedTuple

from sqlalchemy import BigInteger, Column, ForeignKey, Table

from db.tables.base import KeyText, id_column, json_object, metadata

saved_filters = Table(
    "saved_filters",
    metadata,
    id_column("user_id", ForeignKey("users.id")),
    Column("surface", KeyText, primary_key=True),
    json_object("filter"),
    # The request's tenant when the filter was saved.
    Column("saved_in_tenant_id", BigInteger),
)


class SavedFilterRow(NamedTuple):
    surface: str
    filter: dict[str, Any]
    saved_in_tenant_id: int | None
