"""What the actions that change existing rows share."""

from collections.abc import Collection
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, Table, func, literal, select, update

from db.rows import RoleRow, role_values
from db.statement import IdArray, Statement, one_of
from graph.actions.change import TenantChange
from graph.actions.inputs import UNSET, Unset
from graph.errors import ErrorCode, Refused, invalid

Value = TypeVar("Value")
_FEW_ROWS = 10


def given_or(given: Value | Unset | None, present: Value, field: str) -> Value:
    """The new value of something that an update may leave out, but not clear."""
    if given is None:
        raise invalid(f"{field} cannot be cleared.", field)
    return present if given is UNSET else given


def require_few(limit: int, items: Collection[object], field: str) -> None:
    if len(items) > limit:
        message = f"{field} has {len(items):,} entries; the limit is {limit:,}."
        raise Refused(ErrorCode.LIMIT_EXCEEDED, message, field)


def with_ids(table: Table, row_ids: Collection[int]) -> ColumnElement[bool]:
    """The condition `id IN row_ids`, which stays fast for any number of ids.

    PostgreSQL takes a tenant that is missing from its statistics to be tiny, and may then scan it
    once for each id in `= ANY`. IS TRUE makes it hash a long list instead.
    """
    if len(row_ids) <= _FEW_ROWS:
        return one_of(table.c.id, row_ids)
    # The planner cannot see a subquery's length, so it never finds the list too long to hash.
    listed = select(literal(list(row_ids), IdArray)).scalar_subquery()
    return table.c.id.in_(select(func.unnest(listed))).is_(True)


def role_columns(role: RoleRow) -> dict[str, Any]:
    return role_values((role.tenant_id, role.id))


async def update_where(
    change: TenantChange, table: Table, *which: ColumnElement[bool], **values: Any
) -> None:
    edit = update(table).where(table.c.tenant_id == change.tenant.id, *which).values(values)
    # A generic plan: with custom plans, each row's foreign key check would be planned anew too.
    await change.session.fetch(Statement(edit, tuple))
