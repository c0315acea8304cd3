"""asyncpg's connection, with a short way to a prepared statement and no timer for each call."""

import asyncio
from collections.abc import Sequence
from time import monotonic
from typing import Any

import asyncpg

from db.connection.begin_checks import BoundCheck

_STALE = asyncpg.InvalidCachedStatementError, asyncpg.OutdatedSchemaCacheError


class Connection(asyncpg.Connection):
    # The checks that have been prepared on this connection.
    prepared_checks: frozenset[object] = frozenset()

    def driver(self, max_silence: float) -> "Driver":
        return Driver(self, max_silence)

    async def is_direct(self) -> bool:
        """False behind a pooler, which reports a process id of its own making."""
        backend: int = await self.fetchval("SELECT pg_backend_pid()")
        return backend == self.get_server_pid()


class Driver:
    """Runs one call at a time, and cuts a connection that is silent for `max_silence` seconds."""

    __slots__ = ("_connection", "_max_silence", "_sent_at", "_timer")

    def __init__(self, connection: Any, max_silence: float) -> None:
        self._connection = connection
        self._max_silence = max_silence
        self._sent_at: float | None = None
        self._timer: asyncio.TimerHandle | None = None

    def sql_for(self, bound_check: BoundCheck) -> str:
        """The SQL that runs a check, preparing it if need be.

        If it fails, discard the connection.
        """
        check, connection = bound_check.check, self._connection
        if check in connection.prepared_checks:
            return bound_check.sql
        connection.prepared_checks |= {check}
        return check.prepare_sql + bound_check.sql

    async def fetch(self, sql: str, arguments: Sequence[Any]) -> list[asyncpg.Record]:
        connection = self._connection
        self._start_timer()
        try:
            # What `Connection.fetch` comes to, four calls further down.
            prepared = connection._stmt_cache.get((sql, asyncpg.Record, False))
            if prepared is None or connection._query_loggers:
                records: list[asyncpg.Record] = await connection.fetch(sql, *arguments)
            else:
                protocol = connection._protocol
                records = await protocol.bind_execute(prepared, arguments, "", 0, False, None)
        except _STALE:
            await connection.reload_schema_state()
            raise
        finally:
            self._sent_at = None
        return records

    async def execute(self, sql: str) -> str:
        self._start_timer()
        try:
            status: str = await self._connection.execute(sql)
        finally:
            self._sent_at = None
        return status

    def stop_timer(self) -> None:
        """Stops the timer, when the connection goes back to the pool."""
        if self._timer is not None:
            self._timer.cancel()
            self._timer = None

    def _start_timer(self) -> None:
        self._sent_at = monotonic()
        if self._timer is None:
            self._timer = asyncio.get_running_loop().call_later(self._max_silence, self._check)

    def _check(self) -> None:
        self._timer = None
        if self._sent_at is None:
            return
        if (left := self._sent_at + self._max_silence - monotonic()) > 0:
            self._timer = asyncio.get_running_loop().call_later(left, self._check)
        else:
            self._connection.terminate()
