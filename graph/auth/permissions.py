"""Guards: the permission classes on fields. They are synchronous, as the viewer is loaded."""

from collections.abc import Hashable, Sequence
from functools import cache
from typing import Any, ClassVar

from strawberry import BasePermission, Info

from db.rows import MemberRow, OrganizationRow
from graph.auth.access.places import ANYWHERE, place_of
from graph.auth.viewer import Viewer
from graph.errors import missing_permission


class Guard(BasePermission):
    """A subclass defines `check`, which is called for every object that the field is on."""

    # Added to the description of each field that the class guards.
    requirement: ClassVar[str]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        # A parent's shortcuts are only right for the parent's check, so they are not inherited.
        for shortcut in {"batch_key", "allows_all"} - vars(cls).keys():
            setattr(cls, shortcut, getattr(Guard, shortcut))

    def check(self, viewer: Viewer, source: Any) -> None:
        """Raises the error that the field answers with."""
        raise NotImplementedError

    def batch_key(self, source: Any) -> Hashable:
        """Objects with the same key share one check. By default, no two objects do."""
        return id(source)

    def allows_all(self, sources: Sequence[Any], info: Info) -> bool:
        """A shortcut for a whole level: True only if `check` would pass each of the objects."""
        return False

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
    """Takes a permission at the place of an organization or member that the field is on.

    On any other object it takes the permission anywhere in that object's tenant.
    """

    permission: ClassVar[str]

    def check(self, viewer: Viewer, source: Any) -> None:
        access = viewer.access(source.tenant_id)
        # Where there is no reach, the loaders find nothing, and that is no error.
        if access.has_reach:
            is_placed = isinstance(source, OrganizationRow | MemberRow)
            access.require(self.permission, place_of(source) if is_placed else ANYWHERE)

    def allows_all(self, sources: Sequence[Any], info: Info) -> bool:
        covers = info.context.viewer.reach(self.permission).covers
        return all(covers(source.tenant_id, place_of(source)) for source in sources)


class OwnOrInTenant(InTenant):
    """For a field of a member: allowed on the viewer's own membership, else with the permission."""

    def check(self, viewer: Viewer, source: Any) -> None:
        if not viewer.is_own((source.tenant_id, source.id)):
            viewer.access(source.tenant_id).require(self.permission, place_of(source))


class Somewhere(Guard):
    """For a list across tenants: takes the permission in at least one. The list skips the rest."""

    permission: ClassVar[str]

    def check(self, viewer: Viewer, source: Any) -> None:
        viewer.require_login()
        if viewer.reach() and not viewer.reach(self.permission):
            raise missing_permission(self.permission)


@cache
def needs(permission: str, guard: type[InTenant | Somewhere] = InTenant) -> type[Guard]:
    own = ", but for one's own" if guard is OwnOrInTenant else ""
    members = {
        "permission": permission,
        "requirement": f"Takes `{permission}`{own}.",
        "allows_all": guard.allows_all,
    }
    return type(f"{guard.__name__}_{permission.replace('.', '_')}", (guard,), members)
