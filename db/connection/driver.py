"""asyncpg's connection, with a short way to a prepared statement and no timer for each call."""

import asyncio
from collections.abc import Sequence
from time import monotonic
from typing import Any

import asyncpg

from db.connection.begin_checks import Asked

_STALE = asyncpg.InvalidCachedStatementError, asyncpg.OutdatedSchemaCacheError


class Connection(asyncpg.Connection):
    # Those that have been prepared here.
    questions: frozenset[object] = frozenset()

    async def is_direct(self) -> bool:
        """A pooler makes up a process id of its own, since cancellations go through it."""
        backend: int = await self.fetchval("SELECT pg_backend_pid()")
        return backend == self.get_server_pid()


class Driver:
    """One call at a time. A connection that stays silent for `patience` seconds is cut."""

    __slots__ = ("_asked_at", "_connection", "_look", "_patience")

    def __init__(self, connection: Any, patience: float) -> None:
        self._connection = connection
        self._patience = patience
        self._asked_at: float | None = None
        self._look: asyncio.TimerHandle | None = None

    def asking(self, asked: Asked) -> str:
        """The SQL for it. If that fails, the connection must not be used again."""
        question, connection = asked.question, self._connection
        if question in connection.questions:
            return asked.sql
        connection.questions |= {question}
        return question.prepare_sql + asked.sql

    async def fetch(self, sql: str, arguments: Sequence[Any]) -> list[asyncpg.Record]:
        connection = self._connection
        self._ask()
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
            self._asked_at = None
        return records

    async def execute(self, sql: str) -> str:
        self._ask()
        try:
            status: str = await self._connection.execute(sql)
        finally:
            self._asked_at = None
        return status

    def rest(self) -> None:
        """For when the connection goes back to the pool."""
        if self._look is not None:
            self._look.cancel()
            self._look = None

    def _ask(self) -> None:
        self._asked_at = monotonic()
        if self._look is None:
            self._look = asyncio.get_running_loop().call_later(self._patience, self._check)

    def _check(self) -> None:
        self._look = None
        if self._asked_at is None:
            return
        if (left := self._asked_at + self._patience - monotonic()) > 0:
            self._look = asyncio.get_running_loop().call_later(left, self._check)
        else:
            self._connection.terminate()
