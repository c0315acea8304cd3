"""The one who is asking, with all their rights, so that a check needs no I/O."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from db.keys import Key, product_of, tenant_ids_of
from db.tables.platform import UserRow
from db.tenant_filter import TenantFilter
from graph.auth.access.access import Access, no_access, staff_hold
from graph.auth.access.reach import Reach
from graph.auth.access.scope import WHOLE_TENANT, Subtree
from graph.auth.tenant_context import NO_TENANT, TenantContext
from graph.enums import ActorKind, Level
from graph.errors import (
    ErrorCode,
    Refused,
    Unauthenticated,
    forbidden,
    missing_permission,
    not_found,
)
from graph.ids import TENANT


class StaffRights(NamedTuple):
    level: int
    # None for level 0.
    product_id: int | None
    grants: tuple[str, ...]

    def holds(self, permission: str) -> bool:
        return staff_hold(self.grants, permission)

    def reaches_product(self, product_id: int) -> bool:
        return self.product_id in (None, product_id)


class Membership(NamedTuple):
    """A user's membership of a tenant, whether or not it gives any reach."""

    member_id: int
    level: int
    role_key: Key
    is_owner: bool
    is_active: bool
    tenant_slug: str
    tenant_suspended: bool


@dataclass(slots=True)
class Viewer:
    """Cached and shared between requests, so only `access/loading.py` may set its fields."""

    kind: ActorKind | None = None
    user: UserRow | None = None
    session_id: int | None = None
    # False for a session whose password was set without proof of the mailbox.
    proved: bool = True
    client_key: Key | None = None
    staff: StaffRights | None = None
    # By tenant id. A pin does not narrow these.
    memberships: Mapping[int, Membership] = field(default_factory=dict)
    # By tenant: only where a member or client has reach, and only the pinned tenant if any.
    accesses: Mapping[int, Access] = field(default_factory=dict)
    tree_versions: Mapping[int, int] = field(default_factory=dict)
    context: TenantContext = NO_TENANT
    # Why a token that was sent does not count.
    rejection: str | None = None
    _reaches: dict[str | None, Reach] = field(default_factory=dict)

    @property
    def actor_id(self) -> int | None:
        if self.user:
            return self.user.id
        return self.client_key[1] if self.client_key else None

    @property
    def level(self) -> int:
        """The most senior level that the viewer holds anywhere in this request."""
        if self.staff:
            return self.staff.level
        return min((access.level for access in self.accesses.values()), default=Level.MEMBER)

    def tenant_filter(self) -> TenantFilter:
        if self.staff is None:
            return TenantFilter(frozenset(self.accesses))
        pin = self.context.pin
        return (
            TenantFilter.of_product(self.staff.product_id) if pin is None else TenantFilter.of(pin)
        )

    def access(self, tenant_id: int) -> Access:
        """The viewer's access in one tenant.

        Staff get it for any id in their product's range, so the caller must check that the tenant
        exists.
        """
        if (access := self.accesses.get(tenant_id)) is not None:
            return access
        if self.staff and self.reach().covers(tenant_id, None):
            return Access(tenant_id, self.staff.level, WHOLE_TENANT, self.staff.grants)
        membership = self.memberships.get(tenant_id)
        return no_access(tenant_id, membership.level if membership else Level.MEMBER)

    def reach(self, permission: str | None = None) -> Reach:
        """Everywhere the viewer reaches and, if one is named, holds the permission."""
        if (reach := self._reaches.get(permission)) is None:
            reach = self._reaches[permission] = self._reach(permission)
        return reach

    def is_own(self, member_key: Key) -> bool:
        membership = self.memberships.get(member_key[0])
        return membership is not None and membership.member_id == member_key[1]

    def sees_product(self, product_id: int) -> bool:
        if self.staff:
            return self.staff.reaches_product(product_id)
        tenant_ids = (
            t for t in (*self.memberships, *self.accesses) if self.context.pin in (None, t)
        )
        return any(product_of(tenant_id) == product_id for tenant_id in tenant_ids)

    def bound_tenant(self, given_id: str | None, field: str = "tenantId") -> int:
        """The tenant that a `Tenancy.BOUND` field works in: the one given, else the request's."""
        if given_id is None:
            if self.context.tenant_id is None:
                message = "Name a tenant: with tenantId, the route, X-Tenant or tenantSwitch."
                raise Refused(ErrorCode.TENANT_REQUIRED, message, field)
            return self.context.tenant_id
        tenant_id = TENANT.parse(given_id)
        if tenant_id is None or not self.access(tenant_id).has_reach:
            raise not_found("tenant", field)
        return tenant_id

    def require_login(self) -> None:
        if self.kind is None:
            raise Unauthenticated(self.rejection or "Log in, and send the access token.")

    def require_user(self) -> UserRow:
        self.require_login()
        if self.user is None:
            raise forbidden("Only a user can do this, not an API client.")
        return self.user

    def require_staff(self, permission: str | None = None) -> StaffRights:
        self.require_login()
        if self.staff is None:
            raise forbidden("Only staff can do this.")
        if permission and not self.staff.holds(permission):
            raise missing_permission(permission)
        return self.staff

    def _reach(self, permission: str | None) -> Reach:
        if self.staff:
            if permission and not self.staff.holds(permission):
                return Reach()
            if (pin := self.context.pin) is not None:
                return Reach([pin])
            return Reach(span=tenant_ids_of(self.staff.product_id))
        whole, parts = [], {}
        for tenant_id, access in self.accesses.items():
            if permission is None or access.holds(permission, access.top):
                if isinstance(access.scope, Subtree):
                    parts[tenant_id] = access.scope
                elif access.is_whole_tenant:
                    whole.append(tenant_id)
        return Reach(whole, parts)
