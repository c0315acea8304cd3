"""The request's tenant. No other code reads the route, the header or the remembered tenant."""

from collections.abc import Callable, Mapping
from enum import Enum, StrEnum, auto
from typing import Any, NamedTuple

from graph.text import fold, is_storable


class Tenancy(Enum):
    """How a root field relates to the request's tenant."""

    # Works in one tenant: the one it is given, else the request's.
    BOUND = auto()
    # Works on the viewer's whole reach, unless the request is pinned.
    WIDE = auto()
    # Belongs to no tenant. An operation made only of these ignores the pin.
    FREE = auto()


class ContextSource(StrEnum):
    ROUTE = "ROUTE"
    HEADER = "HEADER"
    REMEMBERED = "REMEMBERED"
    NONE = "NONE"


class NamedTenant(NamedTuple):
    slug: str
    source: ContextSource
    # True if the request shows none of the viewer's other memberships, so they need not be read.
    alone: bool = False


class TenantContext(NamedTuple):
    tenant_id: int | None
    source: ContextSource
    # The remembered tenant, if the viewer still has reach there.
    default_id: int | None = None

    @property
    def pin(self) -> int | None:
        pinned = self.source is ContextSource.ROUTE or self.source is ContextSource.HEADER
        return self.tenant_id if pinned else None


NO_TENANT = TenantContext(None, ContextSource.NONE)


class UnknownTenant(Exception):
    """The request names a tenant that does not exist, or where the viewer has no reach."""


class SuspendedTenant(Exception):
    """The request names a suspended tenant that the viewer belongs to."""


class Candidate(NamedTuple):
    """The tenant that a request names, before it is known whether the viewer may enter it."""

    id: int
    suspended: bool


def named_tenant(asgi_scope: Mapping[str, Any]) -> NamedTenant | None:
    slug = asgi_scope.get("path_params", {}).get("slug")
    if slug is not None:
        return NamedTenant(fold(slug) if is_storable(slug) else "", ContextSource.ROUTE)
    named = {value.strip() for name, value in asgi_scope["headers"] if name == b"x-tenant"}
    if not named:
        return None
    # An empty header, or two that disagree, name no tenant rather than all of them.
    return NamedTenant(fold(b",".join(named).decode("latin-1")), ContextSource.HEADER)


def decide_tenant(
    named: NamedTenant | None,
    candidate: Candidate | None,
    remembered_id: int | None,
    has_reach: Callable[[int], bool],
) -> TenantContext:
    """Decides the request's tenant: the named one, else the remembered one.

    `candidate` is the named tenant, if the viewer belongs to it or is staff over it.
    """
    if remembered_id is not None and not has_reach(remembered_id):
        remembered_id = None
    if named is None:
        if remembered_id is None:
            return NO_TENANT
        return TenantContext(remembered_id, ContextSource.REMEMBERED, remembered_id)
    if candidate is None:
        raise UnknownTenant
    if not has_reach(candidate.id):
        raise SuspendedTenant if candidate.suspended else UnknownTenant
    default_id = remembered_id if remembered_id == candidate.id else None
    return TenantContext(candidate.id, named.source, default_id)
