"""Permission classes: what a field takes. They are synchronous, since the viewer is loaded."""

from collections.abc import Hashable
from functools import cache
from typing import Any, ClassVar

from strawberry import BasePermission, Info

from graph.auth.viewer import Viewer
from graph.errors import forbidden


class Guard(BasePermission):
    # Added to the description of each field that the class guards.
    requirement: ClassVar[str]

    def check(self, viewer: Viewer, source: Any) -> None:
        """Raises the error that the field answers with."""
        raise NotImplementedError

    def batch_key(self, source: Any) -> Hashable:
        """The executor asks once for all the objects that share a key."""
        return None

    def has_permission(self, source: Any, info: Info, **kwargs: Any) -> bool:
        self.check(info.context.viewer, source)
        return True


class Public(Guard):
    requirement = "Needs no login."

    def check(self, viewer: Viewer, source: Any) -> None:
        pass


class NoBadToken(Guard):
    requirement = "Null without a token."

    def check(self, viewer: Viewer, source: Any) -> None:
        if viewer.rejection:
            viewer.require_login()


class SignedIn(Guard):
    requirement = ""

    def check(self, viewer: Viewer, source: Any) -> None:
        viewer.require_login()


class IsStaff(Guard):
    requirement = "For staff only."

    def check(self, viewer: Viewer, source: Any) -> None:
        viewer.require_staff()


class InTenant(Guard):
    """Takes a permission in the tenant of the object that the field is on."""

    permission: ClassVar[str]

    def batch_key(self, source: Any) -> Hashable:
        tenant_id: int = source.tenant_id
        return tenant_id

    def check(self, viewer: Viewer, source: Any) -> None:
        access = viewer.access(source.tenant_id)
        # Where there is no reach, the loaders find nothing, and that is no error.
        if access.has_reach:
            access.require(self.permission)


class OwnOrInTenant(InTenant):
    """For a field of a member: their own, or with the permission."""

    def batch_key(self, source: Any) -> Hashable:
        return source.tenant_id, source.id

    def check(self, viewer: Viewer, source: Any) -> None:
        if not viewer.is_own((source.tenant_id, source.id)):
            viewer.access(source.tenant_id).require(self.permission)


class Somewhere(Guard):
    """For a wide list, which leaves out the tenants where the permission is lacking."""

    permission: ClassVar[str]

    def check(self, viewer: Viewer, source: Any) -> None:
        viewer.require_login()
        if viewer.reach() and not viewer.reach(self.permission):
            raise forbidden(f"This takes the permission {self.permission}.")


@cache
def needs(permission: str, guard: type[InTenant | Somewhere] = InTenant) -> type[Guard]:
    own = ", but for one's own" if guard is OwnOrInTenant else ""
    members = {"permission": permission, "requirement": f"Takes `{permission}`{own}."}
    return type(f"{guard.__name__}_{permission.replace('.', '_')}", (guard,), members)
