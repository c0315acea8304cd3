"""Deleting an organization, without widening anyone's reach."""

from collections.abc import Sequence

from sqlalchemy import delete

from db.rows import MemberRow, OrganizationRow
from db.tables.directory import members, organizations
from db.trees import raise_tree_version
from graph import ids
from graph.actions.authorize import find_authorized, if_given, organization_by_id
from graph.actions.board.removal import clear_board
from graph.actions.change import TenantChange, row_change
from graph.actions.edits import update_where
from graph.actions.inputs import errors_at, require_confirmation
from graph.actions.integrations.api_clients import revoke_clients
from graph.actions.joining.events import unplace_invitations
from graph.actions.lookups import held_role, rows_where, self_and_ancestors
from graph.actions.members.placement import require_active
from graph.actions.members.writes import write_members
from graph.actions.organizations.editing import require_not_signup_place
from graph.actions.organizations.events import record_organization
from graph.actions.organizations.moving import reparent, require_below_top, require_outside
from graph.auth.access.catalog import Permission
from graph.auth.access.escalation import Rights, check_member_change
from graph.enums import MemberStatus
from graph.errors import ErrorCode, Refused
from graph.events import EventName
from graph.services import Caller

_SUCCESSOR = "moveContentsToId"


async def delete_organization(
    caller: Caller, *, id: str, confirm: str, move_contents_to_id: str | None = None
) -> str:
    async with row_change(caller, ids.ORGANIZATION.parse(id), "organization") as change:
        deleted, successor = await find_authorized(
            change,
            Permission.ORGANIZATIONS_DELETE,
            organization_by_id(id),
            if_given(organization_by_id, move_contents_to_id, _SUCCESSOR),
        )
        require_below_top(change, deleted)
        if successor:
            change.access.require(Permission.MEMBERS_EDIT, deleted.id)
        require_confirmation(confirm, deleted.code, "the organization's code")
        await require_not_signup_place(change, deleted, "id")

        is_child = organizations.c.parent_id == deleted.id
        children = await rows_where(change, organizations, OrganizationRow, is_child)
        sits_here = (
            members.c.organization_id == deleted.id,
            members.c.status != MemberStatus.REMOVED,
        )
        its_members = await rows_where(change, members, MemberRow, *sits_here)
        if successor:
            await _move_contents(change, deleted, successor, children, its_members)
        elif children or its_members:
            message = f"The organization has children or members. Give {_SUCCESSOR}."
            raise Refused(ErrorCode.NOT_EMPTY, message, "id")

        await _release_references(change, deleted)
        await change.session.run(
            delete(organizations).where(
                organizations.c.tenant_id == deleted.tenant_id, organizations.c.id == deleted.id
            )
        )
        await raise_tree_version(change.session, change.tenant.id)
        record_organization(change, EventName.ORGANIZATION_DELETED, deleted, None)
        return id


async def _move_contents(
    change: TenantChange,
    deleted: OrganizationRow,
    successor: OrganizationRow,
    children: Sequence[OrganizationRow],
    its_members: Sequence[MemberRow],
) -> None:
    require_outside([deleted], await self_and_ancestors(change, successor.id), _SUCCESSOR)
    # Children that go to the parent stay below the same people. Anywhere else, it is a move.
    if children and successor.id != deleted.parent_id:
        change.access.require(Permission.ORGANIZATIONS_EDIT, deleted.id)
    if its_members:
        change.access.require_over_members(Permission.MEMBERS_EDIT, deleted.id)
    roles = {key: await held_role(change, key) for key in {each.role_key for each in its_members}}
    with errors_at(_SUCCESSOR):
        for member in its_members:
            rights = Rights(
                member.level, roles[member.role_key], successor.id, member.direct_grants
            )
            check_member_change(change.access, member, rights)
    require_active(successor, _SUCCESSOR)
    await reparent(change, children, successor)
    await write_members(change, its_members, organization_id=successor.id)


async def _release_references(change: TenantChange, deleted: OrganizationRow) -> None:
    """Clears or removes every remaining row that points at the organization."""
    await revoke_clients(change, organization_id=deleted.id)
    await clear_board(change, deleted)
    await unplace_invitations(change, deleted)
    # Only removed members are left. Moving them to the parent shows them to nobody new.
    was_here = members.c.organization_id == deleted.id
    await update_where(change, members, was_here, organization_id=deleted.parent_id)
