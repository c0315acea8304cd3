"""Adding, changing and removing members."""

from db.rows import MemberRow
from graph.actions.admission import Newcomer, admit
from graph.actions.change import bound_change
from graph.actions.inputs import UNSET, Unset, required_text
from graph.actions.lookups import find_member, role_or_default
from graph.actions.placement import chosen_place, default_managers
from graph.auth.escalation import Grant, check_grant
from graph.enums import Level
from graph.services import Caller
from graph.text import parse_email


async def add_member(
    caller: Caller,
    *,
    email: str,
    name: str,
    tenant_id: str | None = None,
    organization_id: str | Unset | None = UNSET,
    level: int = Level.MEMBER,
    role_id: str | None = None,
    manager_id: str | Unset | None = UNSET,
) -> MemberRow:
    async with bound_change(caller, tenant_id) as change:
        place = await chosen_place(change, organization_id, level)
        grant = Grant(level, await role_or_default(change, role_id, level), place)
        if manager_id is UNSET:
            manager = (await default_managers(change, [place])).get(place)
        elif manager_id is None:
            manager = None
        else:
            manager = (await find_member(change, manager_id, "managerId")).id
        change.access.require_over_members("members.create")
        check_grant(change.access, grant)
        name = required_text(change.settings, name, "name")
        (member,) = await admit(change, [Newcomer(parse_email(email), name, grant, manager)])
        return member
