"""The audit events of members."""

from typing import Any

from db.rows import MemberRow
from graph import ids
from graph.actions.audit import differences
from graph.actions.change import TenantChange
from graph.enums import Level, MemberStatus, Sensitivity
from graph.events import Event, EventName


def record_member(
    change: TenantChange, name: EventName, old: MemberRow | None, new: MemberRow
) -> None:
    """Records what differs. A change of only the name or the manager is not sensitive."""
    changes = differences(_audited(old) if old else {}, _audited(new))
    of_rights = changes.keys() - {"name", "managerId"}
    change.emit(
        Event(
            name,
            ids.MEMBER.format(new.tenant_id, new.id),
            changes,
            organization_id=new.organization_id,
            sensitivity=Sensitivity.SENSITIVE if of_rights else None,
        )
    )


def suspension_event(status: str) -> EventName:
    """The event of a member who is suspended, or unsuspended, to this status."""
    is_suspended = status == MemberStatus.SUSPENDED
    return EventName.MEMBER_SUSPENDED if is_suspended else EventName.MEMBER_UNSUSPENDED


def _audited(member: MemberRow) -> dict[str, Any]:
    return {
        "name": member.name,
        "email": member.email,
        "status": member.status,
        "level": Level(member.level).name,
        "roleId": ids.ROLE.format(*member.role_key),
        "directGrants": member.direct_grants or None,
        "organizationId": ids.ORGANIZATION.optional(member.tenant_id, member.organization_id),
        "managerId": ids.MEMBER.optional(member.tenant_id, member.manager_id),
    }
