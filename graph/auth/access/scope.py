"""Where someone reaches inside one tenant: all of it, one subtree, or nothing."""

import logging
from dataclasses import dataclass

from graph.auth.access.forest import Forest
from graph.enums import Level

_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class WholeTenant:
    def covers(self, organization_id: int | None) -> bool:
        return True


@dataclass(frozen=True, slots=True)
class Subtree:
    top_id: int
    forest: Forest

    @property
    def ids(self) -> list[int]:
        return self.forest.subtree(self.top_id)

    def covers(self, organization_id: int | None) -> bool:
        return organization_id is not None and self.forest.lies_within(organization_id, self.top_id)


@dataclass(frozen=True, slots=True)
class Nothing:
    def covers(self, organization_id: int | None) -> bool:
        return False


Scope = WholeTenant | Subtree | Nothing
"""`covers(None)` asks about what sits in no organization, or belongs to the tenant as a whole."""

WHOLE_TENANT = WholeTenant()
NOTHING = Nothing()


def top_of_reach(level: int, organization_id: int | None) -> int | None:
    """The organization that bounds someone's reach, or None for the whole tenant."""
    return None if level <= Level.TENANT_ADMIN else organization_id


def subtree_scope(top_id: int, forest: Forest) -> Scope:
    # On a cycle, the subtree would include the former ancestors and all their other branches.
    if top_id in forest.on_cycles:
        _log.error("Organization %x lies on a cycle; `tenantry doctor` shows it.", top_id)
        return NOTHING
    return Subtree(top_id, forest) if top_id in forest else NOTHING
