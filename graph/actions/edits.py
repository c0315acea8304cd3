"""What the actions that change existing rows share."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, Table, update

from db.rows import MemberRow, RoleRow, role_values
from db.statement import one_of
from db.tables.directory import members
from graph.actions.admission import record_member
from graph.actions.change import TenantChange
from graph.actions.inputs import UNSET, Unset
from graph.errors import ErrorCode, Refused, invalid

Value = TypeVar("Value")


def given_or(given: Value | Unset | None, present: Value, field: str) -> Value:
    """The new value of something that an update may leave out, but not clear."""
    if given is None:
        raise invalid(f"{field} cannot be cleared.", field)
    return present if given is UNSET else given


def require_few(limit: int, items: Collection[object], field: str) -> None:
    if len(items) > limit:
        message = f"{field} has {len(items):,} entries; the limit is {limit:,}."
        raise Refused(ErrorCode.LIMIT_EXCEEDED, message, field)


@contextmanager
def blaming(field: str, why: str = "") -> Iterator[None]:
    """Points a refusal about someone whom an input affects at that input."""
    try:
        yield
    except Refused as refusal:
        raise Refused(refusal.code, f"{why} {refusal.message}".lstrip(), field) from None


def role_columns(role: RoleRow) -> dict[str, Any]:
    return role_values((role.tenant_id, role.id))


async def update_where(
    change: TenantChange, table: Table, *which: ColumnElement[bool], **values: Any
) -> None:
    await change.session.run(
        update(table).where(table.c.tenant_id == change.tenant.id, *which).values(values)
    )


async def update_members(
    change: TenantChange, rows: Collection[MemberRow], action: str = "member.updated", **values: Any
) -> None:
    """Gives them all the same values, and records it for each one whom that changes."""
    changed = [(old, new) for old in rows if (new := old._replace(**values)) != old]
    if changed:
        which = one_of(members.c.id, (old.id for old, _ in changed))
        await update_where(change, members, which, **values)
    for old, new in changed:
        record_member(change, action, old, new)
