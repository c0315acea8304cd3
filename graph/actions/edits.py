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
    """For any number of rows, at the cost of at most a few passes over the tenant's.

    PostgreSQL takes a tenant that its statistics lack to be tiny, and may then make one pass for
    each id in `= ANY`. IS TRUE turns a long list into a hash table that is only probed.
    """
    if len(row_ids) <= _FEW_ROWS:
        return one_of(table.c.id, row_ids)
    # As a subquery its length is unknown, so it is never thought too long to hash.
    listed = select(literal(list(row_ids), IdArray)).scalar_subquery()
    return table.c.id.in_(select(func.unnest(listed))).is_(True)


def role_columns(role: RoleRow) -> dict[str, Any]:
    return role_values((role.tenant_id, role.id))


async def update_where(
    change: TenantChange, table: Table, *which: ColumnElement[bool], **values: Any
) -> None:
    edit = update(table).where(table.c.tenant_id == change.tenant.id, *which).values(values)
    # Not planned for its values: the check of each row's foreign keys would be too.
    await change.session.fetch(Statement(edit, tuple))


async def update_members(
    change: TenantChange,
    rows: Collection[MemberRow],
    event_name: EventName = EventName.MEMBER_UPDATED,
    **values: Any,
) -> None:
    """Gives them all the same values, and records it for each one whom that changes."""
    changed = [(old, new) for old in rows if (new := old._replace(**values)) != old]
    if changed:
        which = with_ids(members, [old.id for old, _ in changed])
        await update_where(change, members, which, **values)
    for old, new in changed:
        record_member(change, event_name, old, new)
