"""The audit events of organizations."""

from typing import Any

from db.rows import OrganizationRow
from graph import ids
from graph.actions.audit import differences
from graph.actions.change import TenantChange
from graph.events import Event, EventName


def record_organization(
    change: TenantChange, name: EventName, old: OrganizationRow | None, new: OrganizationRow | None
) -> None:
    """A deletion's event is placed at the parent, since nobody reaches a deleted organization."""
    row = new or old
    assert row is not None
    change.emit(
        Event(
            name,
            ids.ORGANIZATION.format(row.tenant_id, row.id),
            differences(_audited(old), _audited(new)),
            organization_id=row.id if new else row.parent_id,
        )
    )


def _audited(row: OrganizationRow | None) -> dict[str, Any]:
    if row is None:
        return {}
    return {
        "code": row.code,
        "name": row.name,
        "type": row.type,
        "orgLevel": row.org_level,
        "active": row.active,
        "parentId": ids.ORGANIZATION.optional(row.tenant_id, row.parent_id),
    }
