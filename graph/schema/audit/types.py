"""The audit log."""

from datetime import datetime
from typing import Annotated, Any

import strawberry
from strawberry.scalars import JSON

from db.rows import OrganizationRow, TenantRow
from db.tables.audit import AuditEventRow
from graph import ids
from graph.auth.access.catalog import Permission
from graph.auth.permissions import SignedIn, needs
from graph.auth.tenant_context import Tenancy
from graph.enums import Sensitivity
from graph.resolvers import organizations
from graph.resolvers.audit import log
from graph.resolvers.audit.actors import ActorRef
from graph.resolvers.audit.redaction import visible_changes
from graph.resolvers.futures import MaybeFuture, then
from graph.resolvers.listing import BoundListing
from graph.resolvers.tenants import tenants
from graph.schema import refs
from graph.schema.connections import connection
from graph.schema.declare import Info, about, attribute, enum, field, optional
from graph.schema.mutations import given
from graph.schema.node import Node, node_type

enum(
    Sensitivity,
    "What reading an audit event takes, beside `audit.view`.",
    NORMAL="Nothing more.",
    SENSITIVE="`audit.view_sensitive`: it is about rights or credentials.",
    RESTRICTED="`audit.view_restricted`: it is about billing, or staff acted on a tenant.",
)


@node_type("The record of one change.", AuditEventRow, ids.AUDIT_EVENT, log.find)
class AuditEvent(Node):
    action: str = attribute("What happened, as `subject.verb`, such as `member.removed`.")
    sensitivity: Sensitivity = attribute("What it takes to read it.")
    occurred_at: datetime = attribute("When it happened.")

    @field(refs.Actor, "Who did it.")
    @staticmethod
    def actor(root: AuditEventRow) -> ActorRef:
        return ActorRef(root.tenant_id, root.actor_kind, root.actor_id)

    @field(refs.Tenant | None, "Its tenant. Null above the tenants, and for a deleted one.")
    @staticmethod
    def tenant(root: AuditEventRow, info: Info) -> MaybeFuture[TenantRow | None]:
        return tenants.by_id(info.context, root.tenant_id)

    @field(
        refs.Organization | None,
        "Where it happened, if in one.",
        needs(Permission.ORGANIZATIONS_VIEW),
    )
    @staticmethod
    def organization(root: AuditEventRow, info: Info) -> MaybeFuture[OrganizationRow | None]:
        return organizations.by_id(info.context, root.tenant_id, root.organization_id)

    @field(strawberry.ID | None, "The record that changed. Null if it has left the viewer's reach.")
    @staticmethod
    def target_id(root: AuditEventRow, info: Info) -> MaybeFuture[str | None]:
        return then(visible_changes(info.context, root), lambda shown: shown.target_id)

    @field(JSON, "By field, the `old` and the `new` value. Ids that are out of reach are hidden.")
    @staticmethod
    def changes(root: AuditEventRow, info: Info) -> MaybeFuture[dict[str, Any]]:
        return then(visible_changes(info.context, root), lambda shown: shown.changes)


@strawberry.input(description="Which events to list. All that is given must hold.")
class AuditFilter:
    tenant_id: strawberry.ID | None = optional("Only this tenant's.")
    organization_id: strawberry.ID | None = optional("Only those at or below this organization.")
    target_id: strawberry.ID | None = optional("Only those about this record.")
    actions: list[str] | None = optional("Only these actions: names, or globs such as `member.*`.")
    since: datetime | None = optional("Only those at or after this time.")
    until: datetime | None = optional("Only those before this time.")


@strawberry.type
class AuditQueries:
    @connection(
        refs.lazy("audit.types", "AuditEvent"),
        "The events in reach, the newest first. Takes `audit.view`, but for one's own login.",
        SignedIn,
        tenancy=Tenancy.WIDE,
    )
    @staticmethod
    def audit_events(
        info: Info, filter: Annotated[AuditFilter | None, about("Which events.")] = None
    ) -> BoundListing:
        wanted = log.AuditFilter(**given(filter)) if filter else log.AuditFilter()
        return BoundListing(log.listing(info.context, wanted))
