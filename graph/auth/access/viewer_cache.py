"""Viewers from earlier requests, each with a check that tells whether it is still current.

The check reads the rows that the viewer was built from, tree versions included, and compares their
fingerprint. Every request runs it, so no right can be stale.
"""

from typing import NamedTuple

from db.connection.begin_checks import BoundCheck
from graph.auth.identity.credentials import Credential
from graph.auth.tenant_context import NamedTenant
from graph.auth.viewer import Viewer

_MOST_VIEWERS = 2_000
_MOST_MEMBERSHIPS = 8

CacheKey = tuple[Credential, NamedTenant | None]


class CachedViewer(NamedTuple):
    viewer: Viewer
    is_unchanged: BoundCheck


class ViewerCache(dict[CacheKey, CachedViewer]):
    def keep(self, cache_key: CacheKey, cached: CachedViewer) -> None:
        self.pop(cache_key, None)
        if len(cached.viewer.memberships) <= _MOST_MEMBERSHIPS:
            if len(self) >= _MOST_VIEWERS:
                del self[next(iter(self))]
            self[cache_key] = cached
