"""The rows that every tenant starts with."""

import asyncpg
from sqlalchemy import insert

from db.bulk import insert_rows
from db.connection.session import Session
from db.keys import new_tenant_id
from db.locks import lock_tenant
from db.rows import TenantRow
from db.statement import columns_of
from db.tables.directory import roles, tenant_states, tenants
from db.tenant_filter import TenantFilter
from graph import ids
from graph.actions.audit import differences
from graph.actions.change import TenantChange
from graph.actions.inputs import required_text
from graph.auth.access.catalog import BUILT_IN_ROLES
from graph.auth.viewer import Viewer
from graph.errors import ErrorCode, Refused
from graph.events import Event, EventName
from graph.services import Services
from graph.text import parse_slug, sort_key


async def start_tenant(
    services: Services,
    session: Session,
    viewer: Viewer,
    product_id: int,
    slug: str,
    name: str,
    domain: str | None = None,
) -> TenantChange:
    """Creates a tenant with its roles, for a viewer who may. The caller finishes the change."""
    slug, name = parse_slug(slug), required_text(services.settings, name, "name")
    tenant_id = new_tenant_id(product_id)
    session = session.with_filter(TenantFilter.of(tenant_id))
    await lock_tenant(session, tenant_id)
    values = {"slug": slug, "name": name, "domain": domain}
    try:
        (tenant,) = await session.rows(
            TenantRow,
            insert(tenants)
            .values(id=tenant_id, product_id=product_id, name_key=sort_key(name), **values)
            .returning(*columns_of(TenantRow, tenants)),
        )
    except asyncpg.UniqueViolationError:
        raise Refused(ErrorCode.TAKEN, "Another tenant has that slug.", "slug") from None
    await session.run(insert(tenant_states).values(tenant_id=tenant_id))
    built_in = [{"tenant_id": tenant_id, "built_in": True, **r._asdict()} for r in BUILT_IN_ROLES]
    await session.run(insert_rows(roles, built_in))

    change = TenantChange(services, session, viewer, tenant)
    change.emit(
        Event(EventName.TENANT_CREATED, ids.TENANT.format(tenant_id), differences({}, values))
    )
    return change
