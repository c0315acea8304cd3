"""The members, invitations and API clients that hold a role, and moving them to another."""

from typing import NamedTuple

from sqlalchemy import ColumnElement, Table, func

from db.keys import MEMBER_ROLE_ID
from db.rows import MemberRow, RoleRow
from db.tables.clients import ApiClientRow, api_clients
from db.tables.directory import members
from db.tables.invitations import invitations
from graph import ids
from graph.actions.audit import differences
from graph.actions.change import TenantChange
from graph.actions.edits import role_columns, update_where, with_ids
from graph.actions.inputs import errors_at
from graph.actions.lookups import rows_where
from graph.actions.members.writes import write_members
from graph.auth.access.catalog import Permission
from graph.auth.access.escalation import Rights, check_may_give, check_member_change
from graph.auth.access.loading import client_level
from graph.auth.access.places import TENANT_WIDE
from graph.enums import InvitationStatus, MemberStatus
from graph.errors import ErrorCode, Refused, forbidden
from graph.events import Event, EventName

SUCCESSOR = "reassignToId"
HOLDING_TABLES = (members, invitations, api_clients)
# The role for rows that give no rights any more, such as removed members, once theirs is deleted.
FALLBACK = {"role_id": MEMBER_ROLE_ID, "global_role_id": None}


class Invited(NamedTuple):
    id: int
    level: int
    organization_id: int | None


class Holders(NamedTuple):
    members: list[MemberRow]
    invited: list[Invited]
    clients: list[ApiClientRow]


def holds(table: Table, role: RoleRow) -> ColumnElement[bool]:
    return table.c["global_role_id" if role.is_global else "role_id"] == role.id


async def holders_of(change: TenantChange, role: RoleRow) -> Holders:
    is_member = members.c.status != MemberStatus.REMOVED
    is_open = invitations.c.status == InvitationStatus.PENDING
    is_fresh = invitations.c.expires_at > func.now()
    is_live = api_clients.c.revoked_at.is_(None)
    return Holders(
        await rows_where(change, members, MemberRow, holds(members, role), is_member),
        await rows_where(change, invitations, Invited, holds(invitations, role), is_open, is_fresh),
        await rows_where(change, api_clients, ApiClientRow, holds(api_clients, role), is_live),
    )


def check_holders(change: TenantChange, holders: Holders, role: RoleRow, *, is_new: bool) -> None:
    """Asks of each holder whether the viewer could give them all they would hold with `role`."""
    for member in holders.members:
        rights = Rights(member.level, role, member.organization_id, member.direct_grants)
        check_member_change(change.access, member, rights)
    if holders.clients and role.is_owner:
        raise forbidden("An API client cannot hold the owner role.")
    seats = {(each.level, each.organization_id) for each in holders.invited}
    seats |= {(client_level(c.organization_id), c.organization_id) for c in holders.clients}
    for level, place in seats:
        check_may_give(change.access, Rights(level, role, place), role_is_new=is_new)


async def reassign(change: TenantChange, role: RoleRow, successor: RoleRow | None) -> None:
    """Moves a role's holders to its successor, so that no row of the tenant points at it."""
    holders = await holders_of(change, role)
    if any(holders):
        if successor is None:
            raise in_use()
        if holders.members and change.access.is_staff:
            change.access.require_over_members(Permission.MEMBERS_EDIT, TENANT_WIDE)
        with errors_at(SUCCESSOR):
            check_holders(change, holders, successor, is_new=True)
        await _move(change, holders, role, successor)
    for table in HOLDING_TABLES:
        await update_where(change, table, holds(table, role), **FALLBACK)


def in_use() -> Refused:
    return Refused(
        ErrorCode.IN_USE, f"Someone holds the role, or is invited to. Give {SUCCESSOR}.", "id"
    )


async def _move(change: TenantChange, holders: Holders, role: RoleRow, successor: RoleRow) -> None:
    values = role_columns(successor)
    await write_members(change, holders.members, **values)
    old, new = ({"roleId": ids.ROLE.format(each.tenant_id, each.id)} for each in (role, successor))
    for table, rows, kind, event_name in (
        (invitations, holders.invited, ids.INVITATION, EventName.INVITATION_UPDATED),
        (api_clients, holders.clients, ids.API_CLIENT, EventName.API_CLIENT_UPDATED),
    ):
        await update_where(change, table, with_ids(table, [row.id for row in rows]), **values)
        for row in rows:
            change.emit(
                Event(
                    event_name,
                    kind.format(change.tenant.id, row.id),
                    differences(old, new),
                    organization_id=row.organization_id,
                )
            )
