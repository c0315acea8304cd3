"""Finds a tenant by its slug for someone who is not logged in."""

from collections.abc import Collection

from sqlalchemy import select

from db.connection.session import Session
from db.cross_tenant import across_tenants
from db.statement import one_of
from db.tables.directory import tenant_states, tenants
from db.tables.platform import products
from graph.enums import TenantStatus
from graph.settings import Settings
from graph.signup import SignupSettings, effective_signup


async def tenants_open_to_signup(
    session: Session, settings: Settings, slugs: Collection[str]
) -> dict[str, tuple[int, SignupSettings]]:
    """By slug, the tenant's id and its signup settings. The slugs must be folded already."""
    rows = await across_tenants(session).run(
        select(tenants.c.slug, tenants.c.id, products.c.signup, tenant_states.c.signup)
        .join_from(tenants, products)
        .join(tenant_states, tenant_states.c.tenant_id == tenants.c.id)
        .where(
            one_of(tenants.c.slug, slugs),
            tenants.c.deleted_at.is_(None),
            tenants.c.status == TenantStatus.ACTIVE,
        )
    )
    found = {slug: (key, effective_signup(settings, *layers)) for slug, key, *layers in rows}
    return {slug: tenant for slug, tenant in found.items() if tenant[1].is_open}
