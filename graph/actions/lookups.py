"""Finds the rows that an input names. A row out of reach is refused like one that does not exist.

These check reach, and no permission. An action gets its target from `authorize.py`.
"""

from collections.abc import Sequence

from sqlalchemy import ColumnElement, Table, select

from db.connection.session import Session
from db.keys import ADMIN_ROLE_ID, MEMBER_ROLE_ID, PLATFORM, Key
from db.rows import MemberRow, OrganizationRow, RoleRow
from db.statement import Row, columns_of
from db.tables.directory import members, organizations, roles
from db.tables.platform import GLOBAL_ROLE_ROWS, global_roles
from db.trees import rows_above
from graph import ids
from graph.actions.change import TenantChange, live_tenant
from graph.actions.edits import with_ids
from graph.auth.access.catalog import Permission
from graph.auth.access.places import ANYWHERE, place_of
from graph.enums import Level, MemberStatus
from graph.errors import ErrorCode, Refused, not_found


async def row_by_key(session: Session, table: Table, row: type[Row], key: Key) -> Row | None:
    """One row by its key. The caller must check reach."""
    query = select(*columns_of(row, table)).where(table.c.tenant_id == key[0], table.c.id == key[1])
    return await session.row(row, query)


async def rows_where(
    change: TenantChange, table: Table, row: type[Row], *which: ColumnElement[bool]
) -> list[Row]:
    """Rows of the change's tenant. The caller must check reach."""
    query = select(*columns_of(row, table)).where(table.c.tenant_id == change.tenant.id, *which)
    return await change.session.rows(row, query)


async def self_and_ancestors(change: TenantChange, organization_id: int | None) -> list[int]:
    """The ids from an organization up to its root, in or out of the viewer's reach."""
    if organization_id is None:
        return []
    rows = await rows_above(change.session, [(change.tenant.id, organization_id)])
    unvisited = {row.id: row.parent_id for row in rows}
    line = []
    while organization_id in unvisited:
        line.append(organization_id)
        organization_id = unvisited.pop(organization_id)
    return line


async def find_organization(change: TenantChange, given_id: str, field: str) -> OrganizationRow:
    (organization,) = await find_organizations(change, [given_id], field)
    return organization


async def find_organizations(
    change: TenantChange, given_ids: Sequence[str], field: str
) -> list[OrganizationRow]:
    """The organizations with these ids, each once and in no particular order."""
    wanted = set()
    for key in map(ids.ORGANIZATION.parse, given_ids):
        if not key or key[0] != change.tenant.id or not change.access.scope.covers(key[1]):
            raise not_found("organization", field)
        wanted.add(key[1])
    found = await rows_where(
        change, organizations, OrganizationRow, with_ids(organizations, wanted)
    )
    if len(found) < len(wanted):
        raise not_found("organization", field)
    return found


async def find_member(change: TenantChange, given_id: str, field: str) -> MemberRow:
    """A member who has not been removed."""
    key = ids.MEMBER.parse(given_id)
    session = key and await _session_for(change, key[0])
    member = key and session and await row_by_key(session, members, MemberRow, key)
    if not member:
        raise not_found("member", field)
    access = change.viewer.access(member.tenant_id)
    if not access.scope.covers(member.organization_id):
        raise not_found("member", field)
    if member.tenant_id == change.tenant.id and member.status != MemberStatus.REMOVED:
        return member
    if access.holds(Permission.MEMBERS_VIEW, place_of(member)) or change.viewer.is_own(
        (member.tenant_id, member.id)
    ):
        raise Refused(ErrorCode.NOT_MEMBER, "That person is not a member of this tenant.", field)
    raise not_found("member", field)


async def find_role(change: TenantChange, given_id: str, field: str = "roleId") -> RoleRow:
    """One of the tenant's roles, or a global one."""
    key = ids.ROLE.parse(given_id)
    if key and key[0] in (PLATFORM, change.tenant.id):
        if role := await role_by_key(change.session, key):
            return role
    elif key and _sees_role(change, key):
        session = await _session_for(change, key[0])
        if session and await role_by_key(session, key):
            raise Refused(ErrorCode.ROLE_TENANT_MISMATCH, "That is another tenant's role.", field)
    raise not_found("role", field)


async def role_or_default(change: TenantChange, given_id: str | None, level: int) -> RoleRow:
    if given_id is not None:
        return await find_role(change, given_id)
    return await held_role(change, (change.tenant.id, default_role_id(level)))


def default_role_id(level: int) -> int:
    return MEMBER_ROLE_ID if level == Level.MEMBER else ADMIN_ROLE_ID


async def held_role(change: TenantChange, key: Key) -> RoleRow:
    """The role that a stored row holds, which must exist."""
    role = await role_by_key(change.session, key)
    assert role is not None
    return role


async def role_by_key(session: Session, key: Key) -> RoleRow | None:
    if key[0] != PLATFORM:
        return await row_by_key(session, roles, RoleRow, key)
    query = GLOBAL_ROLE_ROWS.where(global_roles.c.id == key[1])
    return await session.row(RoleRow, query)


def _sees_role(change: TenantChange, key: Key) -> bool:
    membership = change.viewer.memberships.get(key[0])
    is_own = membership is not None and membership.role_key == key
    return is_own or change.viewer.access(key[0]).holds(Permission.ROLES_VIEW, ANYWHERE)


async def _session_for(change: TenantChange, tenant_id: int) -> Session | None:
    """A session that can read a tenant, if it is live and the viewer has reach there."""
    if tenant_id == change.tenant.id:
        return change.session
    if change.viewer.access(tenant_id).has_reach and await live_tenant(change.session, tenant_id):
        return change.session.with_filter(change.viewer.tenant_filter())
    return None
