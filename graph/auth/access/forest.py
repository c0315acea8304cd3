"""Subtrees of one tenant in depth-first order, so that each subtree is one slice of a list."""

from collections import defaultdict
from collections.abc import Iterable

from db.connection.codecs import SortedIds

_KEPT_SORTED = 3


class Forest:
    __slots__ = ("_ends", "_positions", "_sorted", "ids", "on_cycles")

    def __init__(self, edges: Iterable[tuple[int, int | None]]) -> None:
        """`edges` are (id, parent id). A node whose parent is not among them is a top."""
        parents = dict(edges)
        children: dict[int | None, list[int]] = defaultdict(list)
        tops: list[int] = []
        for node, parent in parents.items():
            (children[parent] if parent in parents else tops).append(node)

        self.ids: list[int] = []
        self._positions: dict[int, int] = {}
        self._sorted: dict[tuple[int, int], SortedIds] = {}
        self._lay_out(tops, children)
        # A node that no top leads to is on or below a cycle. Each cycle is cut at one of its nodes.
        self.on_cycles: set[int] = set()
        for node in parents if len(self.ids) < len(parents) else ():
            if node not in self._positions:
                cycle = _cycle_above(node, parents)
                self.on_cycles.update(cycle)
                parents[cycle[0]] = None
                self._lay_out(cycle[:1], children)

        self._ends = list(range(1, len(self.ids) + 1))
        for position in reversed(range(len(self.ids))):
            parent = parents[self.ids[position]]
            if parent is not None and (above := self._positions.get(parent)) is not None:
                self._ends[above] = max(self._ends[above], self._ends[position])

    def __contains__(self, organization_id: object) -> bool:
        return organization_id in self._positions

    def __len__(self) -> int:
        return len(self.ids)

    def span(self, root_id: int) -> tuple[int, int]:
        """Where a subtree starts and ends in `ids`. Empty for an unknown root."""
        start = self._positions.get(root_id)
        return (0, 0) if start is None else (start, self._ends[start])

    def subtree(self, root_id: int) -> list[int]:
        start, end = self.span(root_id)
        return self.ids if end - start == len(self.ids) else self.ids[start:end]

    def sorted_subtree(self, root_id: int, skip: int = 0) -> SortedIds:
        """A subtree's ids as an SQL parameter; with `skip` 1, without the root.

        Recent ones are cached.
        """
        found = self._sorted.pop((root_id, skip), None)
        if found is None:
            found = SortedIds(self.subtree(root_id)[skip:])
            if len(self._sorted) == _KEPT_SORTED:
                del self._sorted[next(iter(self._sorted))]
        self._sorted[root_id, skip] = found
        return found

    def lies_within(self, organization_id: int, root_id: int) -> bool:
        start, end = self.span(root_id)
        return start <= self._positions.get(organization_id, -1) < end

    def _lay_out(self, stack: list[int], children: dict[int | None, list[int]]) -> None:
        while stack:
            node = stack.pop()
            if node not in self._positions:
                self._positions[node] = len(self.ids)
                self.ids.append(node)
                stack += children.get(node, ())


def _cycle_above(node: int, parents: dict[int, int | None]) -> list[int]:
    steps: dict[int, int] = {}
    while node not in steps and (parent := parents[node]) is not None:
        steps[node] = len(steps)
        node = parent
    return list(steps)[steps[node] :]
