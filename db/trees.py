"""Tree walks over `parent_id`. Each is one recursive CTE, whose UNION skips visited rows."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cache
from typing import Any

from sqlalchemy import (
    BigInteger,
    ColumnElement,
    Select,
    all_,
    any_,
    cast,
    func,
    literal_column,
    select,
    true,
    update,
)

from db.connection.session import Session
from db.keys import Key
from db.rows import OrganizationRow
from db.statement import IdArray, Statement, columns_of, param
from db.tables.directory import organizations, tenant_states

Edge = tuple[int, int, int | None]
"""An organization's tenant, id and parent."""

_other = organizations.alias("other")
# OFFSET 0 keeps each step an index look-up, whatever the planner guesses about its size.
_FENCE: ColumnElement[int] = literal_column("0")


async def edges_below(session: Session, roots: Collection[Key]) -> list[Edge]:
    """The roots and everything below them."""
    edges: list[Edge] = []
    for one_tenant, values in _batches(session, roots):
        edges += await session.fetch(_walk_down(one_tenant), **values)
    return edges


async def rows_above(
    session: Session, starts: Collection[Key], stop_ids: Collection[int] = ()
) -> list[OrganizationRow]:
    """The rows of `starts` and of their ancestors, going no higher than any of `stop_ids`."""
    rows: list[OrganizationRow] = []
    for one_tenant, values in _batches(session, starts):
        rows += await session.fetch(_walk_up(one_tenant), stop_ids=list(stop_ids), **values)
    return rows


async def raise_tree_version(session: Session, tenant_id: int) -> None:
    # The clock keeps a version from being used twice, after a rollback or a restore.
    now = cast(func.extract("epoch", func.clock_timestamp()) * 1_000_000, BigInteger)
    if session.distributed:
        # Citus does not allow clock_timestamp() in an UPDATE.
        now = await session.value(select(now))
    await session.run(
        update(tenant_states)
        .where(tenant_states.c.tenant_id == tenant_id)
        .values(tree_version=func.greatest(tenant_states.c.tree_version + 1, now))
    )


def _batches(session: Session, keys: Collection[Key]) -> Iterable[tuple[bool, dict[str, Any]]]:
    by_tenant = defaultdict(list)
    for tenant_id, organization_id in keys:
        by_tenant[tenant_id].append(organization_id)
    if len(by_tenant) > 1 and not session.distributed:
        return [(False, {"tenant_ids": list(by_tenant), "ids": [key[1] for key in keys]})]
    return [(True, {"tenant_id": tenant, "ids": ids}) for tenant, ids in by_tenant.items()]


def _starts(one_tenant: bool, columns: Iterable[ColumnElement[Any]]) -> Select[Any]:
    tenants = param("tenant_id") if one_tenant else any_(param("tenant_ids", IdArray))
    return select(*columns).where(
        organizations.c.tenant_id == tenants, organizations.c.id == any_(param("ids", IdArray))
    )


@cache
def _walk_down(one_tenant: bool) -> Statement[Any]:
    names = ("tenant_id", "id", "parent_id")
    walk = _starts(one_tenant, (organizations.c[name] for name in names)).cte(recursive=True)
    step = (
        select(*(_other.c[name] for name in names))
        .where(
            _other.c.tenant_id == (param("tenant_id") if one_tenant else walk.c.tenant_id),
            _other.c.parent_id == walk.c.id,
        )
        .offset(_FENCE)
        .lateral()
    )
    return Statement(select(walk.union(select(step).select_from(walk.join(step, true())))), tuple)


@cache
def _walk_up(one_tenant: bool) -> Statement[OrganizationRow]:
    walk = _starts(one_tenant, columns_of(OrganizationRow, organizations)).cte(recursive=True)
    step = (
        select(*columns_of(OrganizationRow, _other))
        .where(
            _other.c.tenant_id == (param("tenant_id") if one_tenant else walk.c.tenant_id),
            _other.c.id == walk.c.parent_id,
            walk.c.id != all_(param("stop_ids", IdArray)),
        )
        .offset(_FENCE)
        .lateral()
    )
    ancestors = walk.union(select(step).select_from(walk.join(step, true())))
    return Statement(select(ancestors), OrganizationRow)
