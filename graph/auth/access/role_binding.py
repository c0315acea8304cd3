"""A principal's role, level and organization in a tenant, and the `Access` that they give."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from db.keys import OWNER_ROLE_ID, Key
from graph.auth.access.access import Access
from graph.auth.access.forest import Forest
from graph.auth.access.scope import WHOLE_TENANT, Scope, subtree_scope, top_of_reach


class RoleBinding(NamedTuple):
    """The stored rights of an active member or API client of an active tenant."""

    tenant_id: int
    level: int
    organization_id: int | None
    role_id: int | None
    # Empty when the role is inactive.
    role_grants: Sequence[str]
    direct_grants: Sequence[str] = ()

    @property
    def top(self) -> Key | None:
        top_id = top_of_reach(self.level, self.organization_id)
        return None if top_id is None else (self.tenant_id, top_id)

    def access(self, forests: Mapping[int, Forest]) -> Access:
        """`forests` is by tenant id, and must contain the subtree of `top`, if there is one."""
        top = self.top
        scope: Scope = WHOLE_TENANT if top is None else subtree_scope(top[1], forests[top[0]])
        return Access(
            self.tenant_id,
            self.level,
            scope,
            tuple(self.role_grants),
            tuple(self.direct_grants),
            self.role_id == OWNER_ROLE_ID,
            self.organization_id,
        )
