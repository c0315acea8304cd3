"""The request's loaders, for an executor that asks for a whole level before it waits."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any, TypeVar

from aiodataloader import DataLoader

Value = TypeVar("Value")


class Dispatcher:
    """Starts a request's batches.

    The executor runs them itself, which saves a task. Any that it leaves get a task in the event
    loop's next iteration.
    """

    __slots__ = ("_next_turn", "_ready", "_tasks", "loop")

    def __init__(self) -> None:
        self.loop = asyncio.get_running_loop()
        self._ready: list[DispatchedLoader[Any]] = []
        self._next_turn: asyncio.Handle | None = None
        self._tasks: list[asyncio.Task[None]] = []

    def add(self, loader: "DispatchedLoader[Any]") -> None:
        if not self._ready:
            self._next_turn = self.loop.call_soon(self._start_tasks)
        self._ready.append(loader)

    def run_batch(self) -> Awaitable[None] | None:
        if not self._ready:
            return None
        loader = self._ready.pop(0)
        if not self._ready and self._next_turn:
            self._next_turn.cancel()
        return loader.dispatch()

    def _start_tasks(self) -> None:
        ready, self._ready = self._ready, []
        self._tasks = [task for task in self._tasks if not task.done()]
        self._tasks += [self.loop.create_task(loader.dispatch()) for loader in ready]


class DispatchedLoader(DataLoader[Any, Value]):
    """Leaves its batches to a Dispatcher. The library would take two tasks to start each."""

    def __init__(
        self, batch: Callable[..., Coroutine[Any, Any, Any]], dispatcher: Dispatcher
    ) -> None:
        super().__init__(batch, loop=dispatcher.loop)
        self._dispatcher = dispatcher
        self._waiting: dict[Any, asyncio.Future[Value]] = {}

    def do_resolve_reject(self, key: Any, future: "asyncio.Future[Value]") -> None:
        if not self._waiting:
            self._dispatcher.add(self)
        self._waiting[key] = future

    async def dispatch(self) -> None:
        waiting, self._waiting = self._waiting, {}
        try:
            values = await self.batch_load_fn(list(waiting))
            for future, value in zip(waiting.values(), values, strict=True):
                if not future.done():
                    future.set_result(value)
        except BaseException as error:
            for key, future in waiting.items():
                self.clear(key)
                if not isinstance(error, Exception):
                    future.cancel()
                elif not future.done():
                    future.set_exception(error)
            if not isinstance(error, Exception):
                raise
