"""Saves building a viewer again from the very rows that it was built from before.

The rows are read on every request, and hold all that the viewer depends on, the version of each
tree too. So this cannot serve stale rights: any change is a miss.
"""

from collections.abc import Hashable, Sized

from graph.auth.viewer import Viewer

_MOST_VIEWERS = 1_000
_MOST_ROWS = 8


class KnownViewers:
    def __init__(self) -> None:
        self._known: dict[Hashable, tuple[Sized, Viewer]] = {}

    def built_from(self, asker: Hashable, rows: Sized) -> Viewer | None:
        known = self._known.get(asker)
        return known[1] if known is not None and known[0] == rows else None

    def keep(self, asker: Hashable, rows: Sized, viewer: Viewer) -> None:
        self._known.pop(asker, None)
        if len(self._known) >= _MOST_VIEWERS:
            del self._known[next(iter(self._known))]
        if len(rows) <= _MOST_ROWS:
            self._known[asker] = rows, viewer

    def clear(self) -> None:
        self._known.clear()
