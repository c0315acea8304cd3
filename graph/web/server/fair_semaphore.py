"""A semaphore that divides its slots among holders, so that none can take them all."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Hashable
from contextlib import asynccontextmanager, suppress

from graph.web.server.deadline import RequestTimer, Stage
from graph.web.server.requests import too_many

MAX_WAITING = 1_000
# A tenant's changes run one at a time, so a third would only hold a connection while it waits.
CHANGES_AT_ONCE = 2

Holder = tuple[Hashable, bool]
"""The slot's owner, such as a tenant, and whether the slot is for mutations."""


class FairSemaphore:
    """A holder always gets one slot, and another only while it holds fewer than are free.

    So the first busy holder stops at half of the slots, and the next at half of the rest.
    """

    def __init__(self, slots: int) -> None:
        self._free = slots
        self._held: dict[Holder, int] = {}
        self._queues: dict[Holder, deque[asyncio.Future[None]]] = {}

    @property
    def waiting(self) -> int:
        return sum(map(len, self._queues.values()))

    def try_take(self, holder: Holder) -> bool:
        return holder not in self._queues and self._take(holder)

    async def wait_for(self, holder: Holder, timer: RequestTimer) -> None:
        """Queues for a slot, after `try_take` has failed."""
        queue = self._queues.setdefault(holder, deque())
        if len(queue) >= MAX_WAITING:
            raise too_many(f"The limit of {MAX_WAITING:,} waiting requests has been reached.")
        queue.append(granted := asyncio.get_running_loop().create_future())
        stage, timer.stage = timer.stage, Stage.QUEUED
        try:
            await granted
        except asyncio.CancelledError:
            if not granted.cancelled():
                self.give_back(holder)
            with suppress(ValueError):
                queue.remove(granted)
            if not queue and self._queues.get(holder) is queue:
                del self._queues[holder]
            raise
        timer.stage = stage

    def give_back(self, holder: Holder) -> None:
        self._free += 1
        if held := self._held.pop(holder) - 1:
            self._held[holder] = held
        if self._free > 1 and self._queues:
            # Every waiting holder already has a slot, so there are few to sort.
            for waiting in sorted(self._queues, key=lambda each: self._held.get(each, 0)):
                self._wake_waiters(waiting)
        elif holder in self._queues:
            self._wake_waiters(holder)

    @asynccontextmanager
    async def slot(self, owner: Hashable, timer: RequestTimer) -> AsyncIterator[None]:
        holder = owner, False
        if not self.try_take(holder):
            await self.wait_for(holder, timer)
        try:
            yield
        finally:
            self.give_back(holder)

    def _take(self, holder: Holder) -> bool:
        held = self._held.get(holder, 0)
        if held and (held >= self._free or (holder[1] and held >= CHANGES_AT_ONCE)):
            return False
        self._held[holder] = held + 1
        self._free -= 1
        return True

    def _wake_waiters(self, holder: Holder) -> None:
        queue = self._queues[holder]
        while queue:
            if queue[0].cancelled():
                queue.popleft()
            elif self._take(holder):
                queue.popleft().set_result(None)
            else:
                return
        del self._queues[holder]
