"""The request's loaders."""

from asyncio import Future
from typing import Any, TypeVar

from aiodataloader import DataLoader, Loader, dispatch_queue_batch

Value = TypeVar("Value")


class PromptLoader(DataLoader[Any, Value]):
    """Starts its batch on the event loop's next turn, where the library waits three.

    That suits the breadth-first executor, which asks for a whole level before it waits.
    """

    def do_resolve_reject(self, key: Any, future: "Future[Value]") -> None:
        if not self._queue:
            self._task = self.loop.create_task(self._dispatch())
        self._queue.append(Loader(key, future))

    async def _dispatch(self) -> None:
        queue, self._queue = self._queue, []
        await dispatch_queue_batch(self, queue)
