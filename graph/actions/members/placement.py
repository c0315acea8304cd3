"""Which organization a newcomer is placed in, and who manages them."""

from collections.abc import Collection

from sqlalchemy import or_, select
from sqlalchemy.dialects.postgresql import distinct_on

from db.rows import OrganizationRow
from db.statement import one_of
from db.tables.directory import members, organizations, tenant_states
from db.tables.platform import products
from graph import ids
from graph.actions.change import TenantChange
from graph.actions.inputs import UNSET, Unset
from graph.actions.lookups import find_organization, row_by_key
from graph.enums import Level, MemberStatus
from graph.errors import ErrorCode, Refused, forbidden
from graph.signup import SignupSettings, effective_signup
from graph.text import fold


async def signup_settings(change: TenantChange) -> SignupSettings:
    """The settings in force for the tenant."""
    product = select(products.c.signup).where(products.c.id == change.tenant.product_id)
    ((of_product, of_tenant),) = await change.session.run(
        select(product.scalar_subquery(), tenant_states.c.signup).where(
            tenant_states.c.tenant_id == change.tenant.id
        )
    )
    return effective_signup(change.settings, of_product, of_tenant)


async def chosen_place(
    change: TenantChange, given_id: str | Unset | None, level: int
) -> int | None:
    """The organization for an input's `organizationId`, which may be null or left out."""
    named_id = named_place(change, given_id)
    if named_id is None:
        by_default = given_id is UNSET and level > Level.TENANT_ADMIN
        return await default_place(change) if by_default else None
    organization = await find_organization(change, named_id, "organizationId")
    require_active(organization, "organizationId")
    return organization.id


def named_place(change: TenantChange, given_id: str | Unset | None) -> str | None:
    """The given id.

    Left out by a caller who reaches only a subtree, it is their own organization.
    """
    access = change.access
    if isinstance(given_id, str):
        return given_id
    if access.is_whole_tenant:
        return None
    if given_id is None or access.organization_id is None:
        message = "Leaving someone with no organization takes reach over the whole tenant."
        raise forbidden(message, "organizationId")
    return ids.ORGANIZATION.format(change.tenant.id, access.organization_id)


async def organization_of(
    change: TenantChange, organization_id: int | None
) -> OrganizationRow | None:
    """The organization that a stored row points at, if any."""
    if organization_id is None:
        return None
    key = change.tenant.id, organization_id
    return await row_by_key(change.session, organizations, OrganizationRow, key)


def require_active(organization: OrganizationRow, field: str) -> None:
    if not organization.active:
        raise Refused(ErrorCode.INACTIVE, "The organization is inactive.", field)


async def default_place(change: TenantChange) -> int | None:
    """The signup default, else the oldest root. None only in a tenant with no organizations."""
    code = (await signup_settings(change)).default_org_code
    is_default = organizations.c.code_key == fold(code or "")
    rows = await change.session.run(
        select(organizations.c.id, organizations.c.active)
        .where(
            organizations.c.tenant_id == change.tenant.id,
            or_(is_default, organizations.c.parent_id.is_(None)),
        )
        .order_by(
            organizations.c.active.desc(),
            is_default.desc(),
            organizations.c.created_at,
            organizations.c.name_key,
            organizations.c.id,
        )
        .limit(1)
    )
    if not rows:
        return None
    organization_id: int = rows[0][0]
    # No place at all would mean reach over the whole tenant.
    if not rows[0][1]:
        message = "There is no active organization to place a newcomer in by default."
        raise Refused(ErrorCode.INACTIVE, message, "organizationId")
    return organization_id


async def default_managers(
    change: TenantChange, organization_ids: Collection[int | None]
) -> dict[int | None, int]:
    """By organization, its earliest active organization admin."""
    rows = await change.session.run(
        select(members.c.organization_id, members.c.id)
        .ext(distinct_on(members.c.organization_id))
        .where(
            members.c.tenant_id == change.tenant.id,
            one_of(members.c.organization_id, organization_ids),
            members.c.level == Level.ORGANIZATION_ADMIN,
            members.c.status == MemberStatus.ACTIVE,
        )
        .order_by(members.c.organization_id, members.c.joined_at, members.c.id)
    )
    return dict(rows)
