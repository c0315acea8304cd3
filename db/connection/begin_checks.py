"""Yes-or-no statements that are sent with BEGIN, and so need no round trip of their own.

Statements sent together return no rows, only the last one's row count. They take no parameters
either, so a check is a named prepared statement, which is reliable only without a pooler.
"""

import re
from typing import NamedTuple

from sqlalchemy import ClauseElement

from db.statement import Statement
from db.tenant_filter import TenantFilter

PASSED = "SELECT 1"
_PLAIN_TEXT = re.compile(r"[0-9a-z{},-]*")


class BoundCheck(NamedTuple):
    check: "BeginCheck"
    sql: str
    # The tenant filter in force if the check passes.
    tenant_filter: TenantFilter


class BeginCheck:
    """`query` returns one row to pass, and then sets the filter from `tenants` and `product`."""

    def __init__(self, name: str, query: ClauseElement) -> None:
        self._name = name
        self._statement = Statement(query, tuple)
        self.sql = self._statement.sql
        self.prepare_sql = f"PREPARE {name} AS {self.sql};"

    def bind(self, tenant_filter: TenantFilter, **values: object) -> BoundCheck:
        values["tenants"], values["product"] = tenant_filter.settings()
        arguments = ",".join(map(_literal, self._statement.arguments(values)))
        return BoundCheck(self, f"EXECUTE {self._name}({arguments})", tenant_filter)


def _literal(value: object) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, int):
        return f"{value:d}"
    if isinstance(value, bytes):
        return f"E'\\\\x{value.hex()}'"
    if isinstance(value, str) and _PLAIN_TEXT.fullmatch(value):
        return f"'{value}'"
    raise ValueError("A check takes only numbers, bytes and the settings of a tenant filter.")
