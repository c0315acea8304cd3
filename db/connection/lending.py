"""Lends the pool's connections, each with a transaction begun.

A finished read is not ended at once. Under load the next borrower's BEGIN ends it in the same round
trip; otherwise a timer does, after the answer has gone out.
"""

import asyncio
from contextlib import suppress
from time import monotonic
from typing import Any

import asyncpg

from db.connection.begin_checks import BoundCheck
from db.connection.driver import Driver

UNAVAILABLE = (
    OSError,
    asyncpg.InterfaceError,
    # From a connection that has been told it is ending, and has not yet seen its socket close.
    asyncpg.InternalClientError,
    asyncpg.PostgresConnectionError,
    asyncpg.OperatorInterventionError,
    asyncpg.TooManyConnectionsError,
)
"""What is raised when the database is unavailable, as opposed to a statement being wrong."""

END_SECONDS = 10
_PARKED_SECONDS = 0.005
# A pooler such as PgBouncer gets its server connection back only when a chain of handovers ends, so
# the chain is limited.
_MOST_HANDOVERS = 50


class Borrowed:
    __slots__ = ("connection", "driver", "handovers", "parked_at")

    def __init__(self, connection: Any, max_silence: float) -> None:
        self.connection = connection
        # The driver bypasses the pool's proxy. `Transaction` itself refuses statements once it has
        # ended.
        self.driver: Driver = connection.driver(max_silence)
        self.handovers = 0
        self.parked_at = 0.0


class Connections:
    def __init__(self, pool: "asyncpg.Pool[Any]", max_silence: float) -> None:
        self._pool = pool
        self._max_silence = max_silence
        self._parked: list[Borrowed] = []
        self._timer: asyncio.TimerHandle | None = None
        self._ending: set[asyncio.Task[None]] = set()
        self._acquiring = 0

    async def borrow(self, begin: str, bound_check: BoundCheck | None) -> tuple[Borrowed, str]:
        """A connection on which `begin` and the check have run, and the last statement's status."""
        # Every idle connection may have been cut since it was last used.
        tries_left = self._pool.get_max_size()
        while True:
            if self._parked:
                borrowed, sql = self._parked.pop(), f"ROLLBACK;{begin}"
            else:
                borrowed, sql = await self._acquire(), begin
            if bound_check:
                sql = f"{sql};{borrowed.driver.sql_for(bound_check)}"
            try:
                status = await borrowed.driver.execute(sql)
            except (asyncio.CancelledError, asyncpg.QueryCanceledError):
                # Roll back first. A connection that is just cut would leave its backend waiting,
                # while the pool opens another.
                self._end_soon(borrowed, reuse=False)
                raise
            except BaseException as error:
                await self.discard(borrowed)
                if not tries_left or not isinstance(error, UNAVAILABLE):
                    raise
                tries_left -= 1
            else:
                return borrowed, status

    def park(self, borrowed: Borrowed) -> None:
        """Takes back a connection whose transaction wrote nothing, and is still open."""
        if self._acquiring or borrowed.handovers >= _MOST_HANDOVERS:
            self._end_soon(borrowed)
            return
        borrowed.handovers += 1
        borrowed.parked_at = monotonic()
        self._parked.append(borrowed)
        if self._timer is None:
            self._start_timer()

    async def give_back(self, borrowed: Borrowed) -> None:
        borrowed.driver.stop_timer()
        await self._pool.release(borrowed.connection)

    async def discard(self, borrowed: Borrowed) -> None:
        # A connection that was lost has already gone back to the pool, and refuses every call.
        with suppress(asyncpg.InterfaceError):
            borrowed.connection.terminate()
        await self.give_back(borrowed)

    async def settle(self) -> None:
        """Ends every finished read now."""
        while self._parked:
            self._end_soon(self._parked.pop())
        await asyncio.gather(*self._ending)

    async def _acquire(self) -> Borrowed:
        self._acquiring += 1
        try:
            return Borrowed(await self._pool.acquire(), self._max_silence)
        finally:
            self._acquiring -= 1

    def _start_timer(self) -> None:
        self._timer = asyncio.get_running_loop().call_later(_PARKED_SECONDS, self._end_unwanted)

    def _end_unwanted(self) -> None:
        self._timer = None
        parked_before = monotonic() - _PARKED_SECONDS / 2
        while self._parked and self._parked[0].parked_at <= parked_before:
            self._end_soon(self._parked.pop(0))
        if self._parked:
            self._start_timer()

    def _end_soon(self, borrowed: Borrowed, *, reuse: bool = True) -> None:
        task = asyncio.create_task(self._end(borrowed, reuse))
        self._ending.add(task)
        task.add_done_callback(self._ending.discard)

    async def _end(self, borrowed: Borrowed, reuse: bool) -> None:
        try:
            await borrowed.connection.execute("ROLLBACK", timeout=END_SECONDS)
            await (self.give_back if reuse else self.discard)(borrowed)
        except Exception:
            await self.discard(borrowed)
