"""What one principal may do in one tenant. Fields, mutations and `check` all ask this."""

from collections.abc import Iterable
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from graph.auth.access.catalog import STAFF_PERMISSIONS, Permission, any_covers, is_staff_only
from graph.auth.access.places import ANYWHERE, TENANT_WIDE, Anywhere, Place
from graph.auth.access.scope import NOTHING, Nothing, Scope, Subtree, WholeTenant
from graph.enums import Level
from graph.errors import forbidden, missing_permission


class DecisionReason(StrEnum):
    OWNER = "OWNER"
    ROLE = "ROLE"
    DIRECT_GRANT = "DIRECT_GRANT"
    STAFF = "STAFF"
    NO_PERMISSION = "NO_PERMISSION"
    OUT_OF_REACH = "OUT_OF_REACH"
    NOT_A_MEMBER = "NOT_A_MEMBER"
    TENANT_SUSPENDED = "TENANT_SUSPENDED"


class Access(NamedTuple):
    tenant_id: int
    level: int
    scope: Scope
    # Empty when the role is inactive.
    role_grants: tuple[str, ...] = ()
    direct_grants: tuple[str, ...] = ()
    is_owner: bool = False
    # The principal's own organization. At level 2 their reach is still the whole tenant.
    organization_id: int | None = None

    @property
    def is_staff(self) -> bool:
        return self.level <= Level.SAAS_ADMIN

    @property
    def has_reach(self) -> bool:
        return not isinstance(self.scope, Nothing)

    @property
    def is_whole_tenant(self) -> bool:
        return isinstance(self.scope, WholeTenant)

    @property
    def top(self) -> Place:
        """The highest place in reach. What is allowed there is allowed throughout the reach."""
        return self.scope.top_id if isinstance(self.scope, Subtree) else TENANT_WIDE

    def source_of(self, permission: str, at: Place | Anywhere) -> DecisionReason | None:
        """Why the permission is held at a place, or None. Every read and write is decided here.

        A glob is held if one at least as wide is granted.
        """
        if not (self.has_reach if at is ANYWHERE else self.scope.covers(at)):
            return None
        if self.is_staff:
            return DecisionReason.STAFF if staff_hold(self.role_grants, permission) else None
        if is_staff_only(permission):
            return None
        if _granted(self.role_grants, permission):
            return DecisionReason.OWNER if self.is_owner else DecisionReason.ROLE
        return DecisionReason.DIRECT_GRANT if _granted(self.direct_grants, permission) else None

    def holds(self, permission: str, at: Place | Anywhere = ANYWHERE) -> bool:
        return self.source_of(permission, at) is not None

    def permissions(self, known: Iterable[str]) -> list[str]:
        return sorted(name for name in known if self.holds(name, ANYWHERE))

    def require(
        self, permission: str, at: Place | Anywhere = ANYWHERE, field: str | None = None
    ) -> None:
        """Always give `at`: its default is there for code written against the first release.

        `field` is the input to blame if only reach over the whole tenant is lacking.
        """
        if self.holds(permission, at):
            return
        if at is TENANT_WIDE and self.holds(permission, ANYWHERE):
            raise forbidden("This takes reach over the whole tenant.", field)
        raise missing_permission(permission)

    def require_over_members(self, permission: Permission, at: Place | Anywhere) -> None:
        """For any change to who is a member, or to their rights. Staff need a second permission."""
        self.require(permission, at)
        if self.is_staff:
            self.require(Permission.ADMIN_TENANTS_MEMBERS_MANAGE, at)


def no_access(tenant_id: int, level: int = Level.MEMBER) -> Access:
    return Access(tenant_id, level, NOTHING)


def staff_hold(grants: tuple[str, ...], permission: str) -> bool:
    """Staff never hold an application's permissions, whatever their role grants."""
    return permission.partition(".")[0] in _STAFF_SUBJECTS and _granted(grants, permission)


_STAFF_SUBJECTS = {name.partition(".")[0] for name in STAFF_PERMISSIONS}
_granted = lru_cache(maxsize=4096)(any_covers)
