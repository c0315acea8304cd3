"""Creating a tenant with all that it needs on its first day."""

import logging
from typing import NamedTuple

import asyncpg
from sqlalchemy import insert

from db.keys import ADMIN_ROLE_ID, OWNER_ROLE_ID, PLATFORM, new_id
from db.locks import lock_tenant
from db.rows import MemberRow, TenantRow
from db.tables.clients import ApiClientRow
from db.tables.directory import organizations
from db.trees import raise_tree_version
from graph import ids
from graph.actions.audit import differences
from graph.actions.change import TenantChange, current_viewer
from graph.actions.inputs import errors_at, optional_text
from graph.actions.integrations.api_clients import store_client
from graph.actions.lookups import held_role
from graph.actions.mail import queue_welcome
from graph.actions.members.admission import Newcomer, admit
from graph.actions.platform.products import find_product
from graph.actions.tenants.editing import optional_domain
from graph.actions.tenants.provisioning import start_tenant
from graph.auth.access.catalog import Permission
from graph.auth.access.escalation import Rights
from graph.enums import ApiClientKind, Level
from graph.errors import forbidden, invalid, not_found
from graph.events import Event, EventName
from graph.services import Caller
from graph.text import fold, parse_email, sort_key

_HEADQUARTERS = {"code": "HQ", "name": "Headquarters"}
_log = logging.getLogger(__name__)


class Provisioned(NamedTuple):
    tenant: TenantRow
    owner: MemberRow | None
    oauth_client: ApiClientRow
    oauth_client_secret: str
    system_token: str
    warnings: list[str]


async def create_tenant(
    caller: Caller,
    *,
    slug: str,
    name: str,
    product_id: str | None = None,
    domain: str | None = None,
    owner_email: str | None = None,
    owner_name: str | None = None,
    create_headquarters: bool = True,
) -> Provisioned:
    if caller.known_viewer:
        caller.known_viewer.require_staff()
    async with caller.services.database.write() as session:
        # No tenant has this id. Locking it shares the platform's lock, so staff rights cannot
        # change meanwhile, and blocks no tenant.
        await lock_tenant(session, PLATFORM)
        viewer = await current_viewer(caller, session, not_found("tenant"))
        product = await find_product(session, viewer.require_staff(), product_id)
        viewer.require_staff(Permission.ADMIN_TENANTS_CREATE)
        if viewer.context.pin is not None:
            raise forbidden("A request that is pinned to one tenant cannot create another.")
        change = await start_tenant(
            caller.services, session, viewer, product.id, slug, name, optional_domain(domain)
        )
        owner = await _admit_owner(change, owner_email, owner_name)
        admin = await held_role(change, (change.tenant.id, ADMIN_ROLE_ID))
        oauth = await store_client(change, "OAuth client", ApiClientKind.OAUTH, admin, None)
        system = await store_client(change, "System token", ApiClientKind.TOKEN, admin, None)
        warnings = await _add_headquarters(change) if create_headquarters else []
        await change.finish()
        return Provisioned(change.tenant, owner, *oauth, system.secret, warnings)


async def _admit_owner(
    change: TenantChange, email: str | None, name: str | None
) -> MemberRow | None:
    name = optional_text(change.settings, name, "ownerName")
    if email is None:
        if name is not None:
            raise invalid("ownerName is given without ownerEmail.", "ownerEmail")
        return None
    email = parse_email(email, "ownerEmail")
    role = await held_role(change, (change.tenant.id, OWNER_ROLE_ID))
    newcomer = Newcomer(
        email, name or email.partition("@")[0], Rights(Level.TENANT_ADMIN, role, None)
    )
    with errors_at("ownerEmail"):
        (owner,) = await admit(change, [newcomer])
    await queue_welcome(change, owner.email, owner.name)
    return owner


async def _add_headquarters(change: TenantChange) -> list[str]:
    """Adds the root organization. A failure keeps the tenant, and is returned as a warning."""
    session, tenant_id, root_id = change.session, change.tenant.id, new_id()
    keys = {"code_key": fold(_HEADQUARTERS["code"]), "name_key": sort_key(_HEADQUARTERS["name"])}
    try:
        async with session.savepoint():
            await session.run(
                insert(organizations).values(
                    tenant_id=tenant_id, id=root_id, depth=0, **_HEADQUARTERS, **keys
                )
            )
            await raise_tree_version(session, tenant_id)
    except asyncpg.PostgresError:
        _log.exception("Tenant %x did not get its root organization.", tenant_id)
        return ["The root organization HQ could not be created. Add it with organizationCreate."]
    change.emit(
        Event(
            EventName.ORGANIZATION_CREATED,
            ids.ORGANIZATION.format(tenant_id, root_id),
            differences({}, _HEADQUARTERS),
            organization_id=root_id,
        )
    )
    return []
