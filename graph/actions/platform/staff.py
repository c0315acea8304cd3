"""Granting and revoking staff. No membership changes meanwhile: the platform's lock is held."""

from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, delete, exists, select, update
from sqlalchemy.dialects.postgresql import insert

from db.cross_tenant import across_tenants
from db.keys import PLATFORM, SUPER_ADMIN_ROLE_ID
from db.rows import RoleRow
from db.statement import columns_of
from db.tables.directory import members, tenants
from db.tables.platform import StaffRow, staff, users
from graph import ids
from graph.actions.audit import differences
from graph.actions.change import PlatformChange, live_tenant, platform_change
from graph.actions.inputs import optional_text, require_confirmation
from graph.actions.lookups import role_by_key
from graph.actions.mail import queue_welcome
from graph.actions.members.admission import ensure_users
from graph.actions.platform.products import find_product
from graph.auth.access.catalog import Permission
from graph.auth.access.escalation import check_global_grants
from graph.auth.access.places import ANYWHERE
from graph.auth.viewer import StaffRights
from graph.enums import Level, MemberStatus
from graph.errors import ErrorCode, Refused, forbidden, invalid, not_found
from graph.events import Event, EventName
from graph.services import Caller
from graph.text import parse_email

_ROW = columns_of(StaffRow, staff)


class Appointment(NamedTuple):
    level: int
    product_id: int | None
    role_id: int


async def grant_staff(
    caller: Caller,
    *,
    email: str,
    level: int,
    name: str | None = None,
    product_id: str | None = None,
    role_id: str | None = None,
) -> StaffRow:
    """Someone who is staff already gets the new level and product, and any role that is given."""
    async with platform_change(caller) as change:
        product = await find_product(change.session, change.staff, product_id)
        role = None if role_id is None else await _find_global_role(change, role_id)
        change.viewer.require_staff(Permission.ADMIN_STAFF_MANAGE)
        _check_level(change.staff, level, product_id)
        email = parse_email(email)
        name = optional_text(change.settings, name, "name") or email.partition("@")[0]
        before = await staff_by_email(change, email)
        if before and not _sees(change.staff, before):
            raise Refused(ErrorCode.TAKEN, "That address is in use.", "email")
        if role is None:
            kept = before.role_id if before else SUPER_ADMIN_ROLE_ID
            role = await _find_global_role(change, ids.ROLE.format(PLATFORM, kept))
        check_global_grants(change.staff.grants, role.grants, "roleId")
        if before and (
            level != before.level or role.id not in (before.role_id, SUPER_ADMIN_ROLE_ID)
        ):
            await _keep_a_platform_admin(change, before, "email")
        appointment = Appointment(level, product.id if level else None, role.id)
        appointed = await appoint(change, email, name, before, appointment)
        if before is None:
            if change.staff.product_id is not None:
                # The login's name may have come from a tenant of another product, so it is
                # replaced.
                own = users.c.id == appointed.user_id
                await change.session.run(update(users).where(own).values(name=name))
            await queue_welcome(change, email, name, product_id=appointed.product_id)
        return appointed


async def revoke_staff(caller: Caller, *, id: str, confirm: str) -> str:
    async with platform_change(caller) as change:
        found = await _staff_where(change, staff.c.user_id == ids.STAFF.parse(id))
        if found is None or not _sees(change.staff, found):
            raise not_found("staff member", "id")
        change.viewer.require_staff(Permission.ADMIN_STAFF_MANAGE)
        email = await change.session.value(select(users.c.email).where(users.c.id == found.user_id))
        require_confirmation(confirm, email, "the person's e-mail address")
        await _keep_a_platform_admin(change, found, "id")
        await change.session.run(delete(staff).where(staff.c.user_id == found.user_id))
        await _record(
            change, EventName.STAFF_REVOKED, found, differences(_audited(found, email), {})
        )
        return id


async def appoint(
    change: PlatformChange, email: str, name: str, before: StaffRow | None, given: Appointment
) -> StaffRow:
    """Makes someone staff. The caller must have checked the rights."""
    user_id = (await ensure_users(change.session, {email: name}))[email]
    # A membership counts wherever it is, also in a product that the caller cannot see.
    if await across_tenants(change.session).value(
        select(members.c.id)
        .join(tenants)
        .where(members.c.user_id == user_id, members.c.status != MemberStatus.REMOVED)
        .where(tenants.c.deleted_at.is_(None))
        .limit(1)
    ):
        raise Refused(ErrorCode.STAFF_CANNOT_JOIN, "A tenant's member cannot be staff.", "email")
    (after,) = await change.session.rows(
        StaffRow,
        insert(staff)
        .values(user_id=user_id, **given._asdict())
        .on_conflict_do_update(index_elements=["user_id"], set_=given._asdict())
        .returning(*_ROW),
    )
    if changes := differences(_audited(before, email) if before else {}, _audited(after, email)):
        await _record(change, EventName.STAFF_GRANTED, after, changes)
    return after


async def staff_by_email(change: PlatformChange, email: str) -> StaffRow | None:
    return await _staff_where(change, users.c.email == email)


async def _staff_where(change: PlatformChange, which: ColumnElement[bool]) -> StaffRow | None:
    return await change.session.row(StaffRow, select(*_ROW).join(users).where(which))


async def _find_global_role(change: PlatformChange, given_id: str) -> RoleRow:
    key = ids.ROLE.parse(given_id)
    if key and key[0] == PLATFORM and (role := await role_by_key(change.session, key)):
        return role
    if (
        key
        and change.viewer.access(key[0]).holds(Permission.ROLES_VIEW, ANYWHERE)
        and await live_tenant(change.session, key[0])
        and await role_by_key(change.session, key)
    ):
        message = "Staff hold a global role, and that is a tenant's."
        raise Refused(ErrorCode.ROLE_TENANT_MISMATCH, message, "roleId")
    raise not_found("role", "roleId")


def _sees(rights: StaffRights, other: StaffRow) -> bool:
    return rights.product_id in (None, other.product_id)


def _check_level(giver: StaffRights, level: int, product_id: str | None) -> None:
    if level < giver.level:
        raise forbidden("You cannot give a level more senior than your own.", "level")
    if level > Level.SAAS_ADMIN:
        raise invalid("Staff are PLATFORM_ADMIN or SAAS_ADMIN; members hold the others.", "level")
    if level == Level.PLATFORM_ADMIN and product_id is not None:
        raise invalid("A platform admin has no product. Leave productId out.", "productId")


async def _keep_a_platform_admin(change: PlatformChange, leaving: StaffRow, field: str) -> None:
    another = exists().where(
        staff.c.level == Level.PLATFORM_ADMIN, staff.c.user_id != leaving.user_id
    )
    if leaving.level == Level.PLATFORM_ADMIN and not await change.session.value(select(another)):
        message = "The last platform admin cannot be revoked or demoted."
        raise Refused(ErrorCode.LAST_OWNER, message, field)


def _audited(row: StaffRow, email: str) -> dict[str, Any]:
    return {
        "email": email,
        "level": Level(row.level).name,
        "productId": row.product_id and ids.PRODUCT.format(row.product_id),
        "roleId": ids.ROLE.format(PLATFORM, row.role_id),
    }


async def _record(
    change: PlatformChange, event_name: EventName, row: StaffRow, changes: dict[str, Any]
) -> None:
    target_id = ids.STAFF.format(row.user_id)
    await change.emit(Event(event_name, target_id, changes), row.product_id)
