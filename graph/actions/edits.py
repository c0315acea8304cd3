"""What the actions that change existing rows share."""

from collections.abc import Collection
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, Table, func, literal, select, update

from db.rows import MemberRow, RoleRow, role_values
from db.statement import IdArray, Statement, one_of
from db.tables.directory import members
from graph.actions.change import TenantChange
from graph.actions.inputs import UNSET, Unset
from graph.actions.members.events import record_member
from graph.errors import ErrorCode, Refused, invalid
from graph.events import EventName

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


async def update_members(
    change: TenantChange,
    rows: Collection[MemberRow],
    event_name: EventName = EventName.MEMBER_UPDATED,
    **values: Any,
) -> None:
    """Sets the same values on all the members, and records an event for each one that changes."""
    changed = [(old, new) for old in rows if (new := old._replace(**values)) != old]
    if changed:
        which = with_ids(members, [old.id for old, _ in changed])
        await update_where(change, members, which, **values)
    for old, new in changed:
        record_member(change, event_name, old, new)
