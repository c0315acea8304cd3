"""Writes a plan that has been checked, a batch of rows to a statement."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from sqlalchemy import Table, Update, update

from db.bulk import Values, batches, forget_plans, given_rows, insert_rows, write_rows
from db.rows import MemberRow, OrganizationRow, role_values
from db.statement import columns_of, one_of
from db.tables.directory import members, organizations
from db.trees import raise_tree_version
from graph.actions.change import TenantChange
from graph.actions.imports.checks import stored_members
from graph.actions.lookups import rows_where
from graph.actions.members.admission import Newcomer, insert_members
from graph.actions.members.events import record_member, suspension_event
from graph.actions.organizations.events import record_organization
from graph.auth.access.escalation import Rights
from graph.enums import MemberStatus
from graph.events import EventName
from graph.importer.directory import Member, Organization, Plan
from graph.snapshot import read_roles
from graph.text import fold, sort_key

_ORGANIZATION = columns_of(OrganizationRow, organizations)
_FEW_ROWS = 500


async def write_plan(change: TenantChange, plan: Plan, progress: Callable[[float], None]) -> None:
    total, done = len(plan.organizations) + len(plan.members), 0

    async def advance(rows: int) -> None:
        nonlocal done
        done += rows
        await change.finish()  # The events of a whole import would not fit in memory.
        progress(done / total)

    if total > _FEW_ROWS:
        await forget_plans(change.session)
    # New rows go first, since the existing ones may come to point at them.
    for some in batches([after for _, before, after in plan.organizations if not before]):
        await _create_organizations(change, some)
        await advance(len(some))
    for some in batches([after for _, before, after in plan.organizations if before]):
        await _update_organizations(change, some)
        await advance(len(some))
    for some in batches(plan.carried):
        depths = [{"id": one.id, "depth": one.depth} for one in some]
        await change.session.run(_update(change, organizations, depths))
    if plan.organizations:
        await raise_tree_version(change.session, change.tenant.id)

    newcomers = await _newcomers(change, [new for _, old, new in plan.members if not old])
    async for admitted in insert_members(change, newcomers):
        await advance(len(admitted))
    for people in batches([new for _, old, new in plan.members if old]):
        await _update_members(change, people)
        await advance(len(people))


def _update(change: TenantChange, table: Table, rows: Sequence[Values]) -> Update:
    given = given_rows(table, rows)
    return (
        update(table)
        .where(table.c.tenant_id == change.tenant.id, table.c.id == given.c.id)
        .values({name: given.c[name] for name in rows[0] if name not in ("tenant_id", "id")})
    )


def _organization_rows(change: TenantChange, some: Sequence[Organization]) -> list[Values]:
    return [
        {
            "tenant_id": change.tenant.id,
            "code_key": fold(one.code),
            "name_key": sort_key(one.name),
            **one._asdict(),
        }
        for one in some
    ]


async def _create_organizations(change: TenantChange, some: Sequence[Organization]) -> None:
    insert = insert_rows(organizations, _organization_rows(change, some))
    for new in await write_rows(change.session, OrganizationRow, insert.returning(*_ORGANIZATION)):
        record_organization(change, EventName.ORGANIZATION_CREATED, None, new)


async def _update_organizations(change: TenantChange, some: Sequence[Organization]) -> None:
    which = one_of(organizations.c.id, (one.id for one in some))
    stored = {
        row.id: row for row in await rows_where(change, organizations, OrganizationRow, which)
    }
    changed = _update(change, organizations, _organization_rows(change, some))
    for new in await write_rows(change.session, OrganizationRow, changed.returning(*_ORGANIZATION)):
        old = stored[new.id]
        moved = old._replace(parent_id=new.parent_id, depth=new.depth)
        if old.parent_id != new.parent_id:
            record_organization(change, EventName.ORGANIZATION_MOVED, old, moved)
        if moved != new:
            record_organization(change, EventName.ORGANIZATION_UPDATED, moved, new)


async def _newcomers(change: TenantChange, people: list[Member]) -> list[Newcomer]:
    """The people as newcomers, each manager before those who report to them."""
    roles = {(r.tenant_id, r.id): r for r in await read_roles(change.session, change.tenant.id)}
    new_ids = {person.id for person in people}
    reports = defaultdict(list)
    for person in people:
        reports[person.manager_id if person.manager_id in new_ids else None].append(person)
    ordered = reports[None]
    for person in ordered:
        ordered += reports.get(person.id, ())
    assert len(ordered) == len(people), "the plan has a cycle of managers"
    return [
        Newcomer(
            person.email,
            person.name,
            Rights(person.level, roles[person.role_id], person.organization_id, person.grants),
            person.manager_id,
            MemberStatus(person.status),
            id=person.id,
        )
        for person in ordered
    ]


async def _update_members(change: TenantChange, people: Sequence[Member]) -> None:
    stored = await stored_members(change, [person.id for person in people])
    rows = [
        {
            "id": person.id,
            "name": person.name,
            "name_key": sort_key(person.name),
            "level": person.level,
            **role_values(person.role_id),
            "organization_id": person.organization_id,
            "manager_id": person.manager_id,
            "status": person.status,
            "direct_grants": _in_stored_order(person.grants, stored[person.id].direct_grants),
        }
        for person in people
    ]
    changed = _update(change, members, rows).returning(*columns_of(MemberRow, members))
    for new in await write_rows(change.session, MemberRow, changed):
        old = stored[new.id]
        edited = new._replace(status=old.status)
        if edited != old:
            record_member(change, EventName.MEMBER_UPDATED, old, edited)
        if edited != new:
            record_member(change, suspension_event(new.status), edited, new)


def _in_stored_order(grants: Sequence[str], stored: list[str]) -> list[str]:
    """Keeps the stored order of unchanged grants, or the audit log would show a change."""
    return stored if set(grants) == set(stored) else list(grants)
