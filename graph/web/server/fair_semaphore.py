"""Divides a number of places among those who want them, so that none can take them all."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Hashable
from contextlib import asynccontextmanager, suppress

from graph.web.server.deadline import Clock, Stage
from graph.web.server.requests import too_many

MOST_WAITING = 1_000
# A tenant's changes run one at a time, so a third would only hold a connection while it waits.
CHANGES_AT_ONCE = 2

Share = tuple[Hashable, bool]
"""Whose it is, and whether it is for changes."""


class Shares:
    """A share always gets one place, and another only while it holds fewer than are free.

    So the first busy share stops at half of the places, and the next at half of the rest.
    """

    def __init__(self, places: int) -> None:
        self._free = places
        self._held: dict[Share, int] = {}
        self._queues: dict[Share, deque[asyncio.Future[None]]] = {}

    @property
    def waiting(self) -> int:
        return sum(map(len, self._queues.values()))

    def try_take(self, share: Share) -> bool:
        return share not in self._queues and self._take(share)

    async def wait_for(self, share: Share, clock: Clock) -> None:
        """Takes a place that `try_take` could not."""
        queue = self._queues.setdefault(share, deque())
        if len(queue) >= MOST_WAITING:
            raise too_many(f"The limit of {MOST_WAITING:,} waiting requests has been reached.")
        queue.append(turn := asyncio.get_running_loop().create_future())
        stage, clock.stage = clock.stage, Stage.QUEUED
        try:
            await turn
        except asyncio.CancelledError:
            if not turn.cancelled():
                self.give_back(share)
            with suppress(ValueError):
                queue.remove(turn)
            if not queue and self._queues.get(share) is queue:
                del self._queues[share]
            raise
        clock.stage = stage

    def give_back(self, share: Share) -> None:
        self._free += 1
        if held := self._held.pop(share) - 1:
            self._held[share] = held
        if self._free > 1 and self._queues:
            # Each of these holds a place, so they are few.
            for waiting in sorted(self._queues, key=lambda each: self._held.get(each, 0)):
                self._let_in(waiting)
        elif share in self._queues:
            self._let_in(share)

    @asynccontextmanager
    async def place(self, owner: Hashable, clock: Clock) -> AsyncIterator[None]:
        share = owner, False
        if not self.try_take(share):
            await self.wait_for(share, clock)
        try:
            yield
        finally:
            self.give_back(share)

    def _take(self, share: Share) -> bool:
        held = self._held.get(share, 0)
        if held and (held >= self._free or (share[1] and held >= CHANGES_AT_ONCE)):
            return False
        self._held[share] = held + 1
        self._free -= 1
        return True

    def _let_in(self, share: Share) -> None:
        queue = self._queues[share]
        while queue:
            if queue[0].cancelled():
                queue.popleft()
            elif self._take(share):
                queue.popleft().set_result(None)
            else:
                return
        del self._queues[share]
