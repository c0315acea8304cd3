"""Computes subtrees, and caches them for as long as their tenant's tree is unchanged."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from cachetools import LRUCache

from db.connection.session import Session
from db.keys import Key
from db.trees import edges_below
from graph.auth.access.forest import Forest
from graph.auth.access.viewer_cache import ViewerCache
from graph.auth.viewer import Viewer

_MAX_CACHED_ORGANIZATIONS = 400_000
_ENTRY_OVERHEAD = 8


async def forests_below(session: Session, roots: Collection[Key]) -> dict[int, Forest]:
    """By tenant id, the subtrees of the given roots. `db/trees.py` has the recursive query."""
    edges = defaultdict(list)
    for tenant_id, organization_id, parent_id in await edges_below(session, roots):
        edges[tenant_id].append((organization_id, parent_id))
    return {tenant_id: Forest(edges[tenant_id]) for tenant_id in {root[0] for root in roots}}


class SubtreeCache:
    """Keyed by the tree's version, which the caller has read in the same transaction."""

    def __init__(self) -> None:
        self._forests: LRUCache[tuple[Key, int], Forest] = LRUCache(
            _MAX_CACHED_ORGANIZATIONS, getsizeof=lambda forest: len(forest) + _ENTRY_OVERHEAD
        )
        # Cached viewers refer to forests, so they are all dropped whenever a forest is evicted.
        self.viewers = ViewerCache()

    async def get(self, session: Session, versions: Mapping[Key, int]) -> dict[int, Forest]:
        """The subtrees by tenant id.

        `versions` has one root for each tenant, with its tree version.
        """
        found = {}
        for root, version in versions.items():
            if (forest := self._forests.get((root, version))) is not None:
                found[root[0]] = forest
        if missing := [root for root in versions if root[0] not in found]:
            found |= await forests_below(session, missing)
            for root in missing:
                self._keep((root, versions[root]), found[root[0]])
        return found

    def has_forests_of(self, viewer: Viewer) -> bool:
        return all(
            self._forests.get(((tenant_id, part.top_id), viewer.tree_versions[tenant_id]))
            is part.forest
            for tenant_id, part in viewer.reach().parts.items()
        )

    def _keep(self, key: tuple[Key, int], forest: Forest) -> None:
        if key not in self._forests and len(forest) + _ENTRY_OVERHEAD <= _MAX_CACHED_ORGANIZATIONS:
            count = len(self._forests)
            self._forests[key] = forest
            if len(self._forests) <= count:
                self.viewers.clear()
