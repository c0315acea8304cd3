"""Coalesces and rate-limits reloads of a key set."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable


class Reloader:
    """Runs `load` with a pause between runs. All who ask meanwhile share the next run."""

    def __init__(self, load: Callable[[], Awaitable[None]], pause_seconds: float) -> None:
        self._load = load
        self._pause_seconds = pause_seconds
        self._lock = asyncio.Lock()
        self._began = self._ended = -math.inf
        self._failure: Exception | None = None

    async def reload(self, *, unless: Callable[[], object] = lambda: False) -> None:
        """Returns after a run that began after this call, or sooner if `unless` comes true."""
        asked = time.monotonic()
        async with self._lock:
            if unless():
                return
            if self._began <= asked:
                await self._run()
            if self._failure is not None:
                raise self._failure

    async def _run(self) -> None:
        await asyncio.sleep(max(0, self._ended + self._pause_seconds - time.monotonic()))
        began, self._failure = time.monotonic(), None
        try:
            await self._load()
        except Exception as failure:
            self._failure = failure
        self._began, self._ended = began, time.monotonic()
