"""Deleting an organization, without widening anyone's reach."""

from collections.abc import Sequence

from sqlalchemy import delete

from db.rows import MemberRow, OrganizationRow
from db.tables.directory import members, organizations
from db.trees import raise_tree_version
from graph import ids
from graph.actions.board.removal import clear_board
from graph.actions.change import TenantChange, row_change
from graph.actions.edits import update_members, update_where
from graph.actions.inputs import blaming, require_confirmation
from graph.actions.integrations.api_clients import revoke_clients
from graph.actions.joining.events import unplace_invitations
from graph.actions.lookups import find_organization, held_role, rows_where
from graph.actions.members.placement import require_active
from graph.actions.organizations.editing import require_not_signup_place
from graph.actions.organizations.events import record_organization
from graph.actions.organizations.moving import (
    given_organization,
    line_above,
    reparent,
    require_below_top,
    require_outside,
)
from graph.auth.access.escalation import Grant, check_member_change
from graph.enums import MemberStatus
from graph.errors import ErrorCode, Refused
from graph.services import Caller

_HEIR = "moveContentsToId"


async def delete_organization(
    caller: Caller, *, id: str, confirm: str, move_contents_to_id: str | None = None
) -> str:
    async with row_change(caller, ids.ORGANIZATION.parse(id), "organization") as change:
        doomed = await find_organization(change, id, "id")
        heir = await given_organization(change, move_contents_to_id, _HEIR)
        change.access.require("organizations.delete")
        require_below_top(change, doomed)
        if heir:
            change.access.require("members.edit")
        require_confirmation(confirm, doomed.code, "the organization's code")
        await require_not_signup_place(change, doomed, "id")

        is_child = organizations.c.parent_id == doomed.id
        children = await rows_where(change, organizations, OrganizationRow, is_child)
        sits_here = members.c.organization_id == doomed.id, members.c.status != MemberStatus.REMOVED
        seated = await rows_where(change, members, MemberRow, *sits_here)
        if heir:
            await _hand_over(change, doomed, heir, children, seated)
        elif children or seated:
            message = f"The organization has children or members. Give {_HEIR}."
            raise Refused(ErrorCode.NOT_EMPTY, message, "id")

        await _let_go(change, doomed)
        await change.session.run(
            delete(organizations).where(
                organizations.c.tenant_id == doomed.tenant_id, organizations.c.id == doomed.id
            )
        )
        await raise_tree_version(change.session, change.tenant.id)
        record_organization(change, "deleted", doomed, None)
        return id


async def _hand_over(
    change: TenantChange,
    doomed: OrganizationRow,
    heir: OrganizationRow,
    children: Sequence[OrganizationRow],
    seated: Sequence[MemberRow],
) -> None:
    require_outside([doomed], await line_above(change, heir.id), _HEIR)
    # Children that only close the gap stay below the same people. Anything else is a move.
    if children and heir.id != doomed.parent_id:
        change.access.require("organizations.edit")
    if seated:
        change.access.require_over_members("members.edit")
    roles = {key: await held_role(change, key) for key in {each.role_key for each in seated}}
    with blaming(_HEIR):
        for member in seated:
            grant = Grant(member.level, roles[member.role_key], heir.id, member.direct_grants)
            check_member_change(change.access, member, grant)
    require_active(heir, _HEIR)
    await reparent(change, children, heir)
    await update_members(change, seated, organization_id=heir.id)


async def _let_go(change: TenantChange, doomed: OrganizationRow) -> None:
    """Frees the organization from every other row that points at it."""
    await revoke_clients(change, organization_id=doomed.id)
    await clear_board(change, doomed)
    await unplace_invitations(change, doomed)
    # Only removed members are left. At the parent, exactly the same people see them.
    was_here = members.c.organization_id == doomed.id
    await update_where(change, members, was_here, organization_id=doomed.parent_id)
