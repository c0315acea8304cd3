"""Choosing the tenant that a user's requests default to."""

from sqlalchemy import update

from db.rows import TenantRow
from db.tables.platform import users
from graph import ids
from graph.actions.accounts.sessions import record_for_user, signed_in_viewer
from graph.actions.audit import differences
from graph.actions.change import live_tenant, tenant_suspended
from graph.enums import TenantStatus
from graph.errors import ErrorCode, Refused, not_found
from graph.events import EventName
from graph.services import Caller


async def switch_tenant(caller: Caller, *, tenant_id: str) -> TenantRow:
    async with caller.services.database.write() as session:
        viewer = await signed_in_viewer(caller, session)
        user = viewer.require_user()
        key = ids.TENANT.parse(tenant_id)
        known = key and (key in viewer.memberships or viewer.access(key).has_reach)
        tenant = key and known and await live_tenant(session, key)
        if not tenant:
            raise not_found("tenant", "tenantId")
        if tenant.status != TenantStatus.ACTIVE:
            raise tenant_suspended("tenantId")
        if not viewer.access(tenant.id).has_reach:
            raise Refused(ErrorCode.NOT_MEMBER, "Your membership there is not active.", "tenantId")

        await session.run(
            update(users).where(users.c.id == user.id).values(remembered_tenant_id=tenant.id)
        )
        before = viewer.context.default_id
        changes = differences(
            {"tenantId": before and ids.TENANT.format(before)}, {"tenantId": tenant_id}
        )
        await record_for_user(session, user.id, EventName.USER_TENANT_SWITCHED, changes)
        return tenant
