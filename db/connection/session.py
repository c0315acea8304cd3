"""One transaction on one connection, shared by a request's loaders."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping, Sequence
from contextlib import asynccontextmanager
from typing import Any

import asyncpg
from sqlalchemy import ClauseElement

from db.connection import citus
from db.connection.driver import Driver
from db.statement import Row, Statement
from db.tenant_filter import TenantFilter

Observer = Callable[[str, int], None]
"""A callback that gets each statement's SQL and the number of rows that it returned."""


def plan_mode_sql(*, replan: bool) -> str:
    """Forces a plan mode: by default, a statement with a LIMIT parameter is always replanned."""
    return f"SET LOCAL plan_cache_mode=force_{'custom' if replan else 'generic'}_plan"


class TransactionClosed(Exception):
    """A loader's batch started after its request had ended."""


class Transaction:
    """Runs one statement at a time, each under the tenant filter that it was given."""

    def __init__(
        self, driver: Driver, tenant_filter: TenantFilter, observers: Sequence[Observer]
    ) -> None:
        self._driver = driver
        self._tenant_filter: TenantFilter | None = tenant_filter
        self._replan: bool | None = False
        self._observers = observers
        self._lock = asyncio.Lock()
        self._running: asyncio.Task[Any] | None = None
        self._closed = False

    async def fetch(
        self, tenant_filter: TenantFilter, sql: str, arguments: Sequence[Any], replan: bool
    ) -> list[asyncpg.Record]:
        async with self._lock:
            if self._closed:
                raise TransactionClosed
            self._running = asyncio.current_task()
            try:
                if tenant_filter != self._tenant_filter or replan != self._replan:
                    await self._configure(tenant_filter, replan)
                records = await self._driver.fetch(sql, arguments)
            except asyncio.CancelledError:
                # A loader that is cancelled would leave its futures waiting for ever.
                if self._closed:
                    raise TransactionClosed from None
                raise
            finally:
                self._running = None
        for observe in self._observers:
            observe(sql, len(records))
        return records

    async def command(self, sql: str) -> None:
        """Runs SQL without parameters that may undo or change settings."""
        async with self._lock:
            if self._closed:
                raise TransactionClosed
            self._tenant_filter = self._replan = None
            await self._driver.execute(sql)

    def filter_was_set(self, tenant_filter: TenantFilter) -> None:
        """Records that a statement has set the tenant filter itself."""
        self._tenant_filter = tenant_filter

    def close_if_idle(self) -> bool:
        """Refuses further statements, if none is under way. The transaction stays open."""
        self._closed = not self._lock.locked()
        return self._closed

    async def end(self, *, commit: bool) -> None:
        self._closed = True
        if self._running is not None:
            self._running.cancel()
        async with self._lock:
            outcome = await self._driver.execute("COMMIT" if commit else "ROLLBACK")
        # PostgreSQL answers the COMMIT of a failed transaction with ROLLBACK, and no error.
        if commit and outcome != "COMMIT":
            raise asyncpg.InFailedSQLTransactionError("The transaction had already failed.")

    async def _configure(self, tenant_filter: TenantFilter, replan: bool) -> None:
        settings = [] if tenant_filter == self._tenant_filter else [tenant_filter.sql()]
        if replan != self._replan:
            settings.append(plan_mode_sql(replan=replan))
        self._tenant_filter = self._replan = None
        await self._driver.execute(";".join(settings))
        self._tenant_filter, self._replan = tenant_filter, replan


class CitusTransaction(Transaction):
    """Begins with no tenant filter, and sends settings apart from other SQL: see `citus.py`."""

    def __init__(
        self, driver: Driver, tenant_filter: TenantFilter, observers: Sequence[Observer]
    ) -> None:
        super().__init__(driver, tenant_filter, observers)
        self._tenant_filter = None

    async def command(self, sql: str) -> None:
        for part in sql.split(";"):
            await super().command(part)

    async def _configure(self, tenant_filter: TenantFilter, replan: bool) -> None:
        if tenant_filter != self._tenant_filter:
            self._tenant_filter = None
            await self._driver.execute(f"SET LOCAL jit=off;{tenant_filter.sql()}")
        self._tenant_filter, self._replan = tenant_filter, replan


class Session:
    """A transaction, paired with the tenant filter that its statements run under."""

    __slots__ = ("_transaction", "distributed", "tenant_filter")

    def __init__(
        self, transaction: Transaction, tenant_filter: TenantFilter, distributed: bool
    ) -> None:
        self._transaction = transaction
        self.tenant_filter = tenant_filter
        self.distributed = distributed

    def with_filter(self, tenant_filter: TenantFilter) -> "Session":
        return Session(self._transaction, tenant_filter, self.distributed)

    async def fetch(self, statement: Statement[Row], /, **values: Any) -> list[Row]:
        """Runs a statement that was compiled ahead."""
        return list(map(statement.make_row, await self.records(statement, values)))

    def records(
        self, statement: Statement[Any], values: Mapping[str, Any]
    ) -> Awaitable[list[asyncpg.Record]]:
        arguments = statement.arguments(values)
        return self._transaction.fetch(
            self.tenant_filter, statement.sql, arguments, statement.replan
        )

    async def rows(self, row: type[Row], query: ClauseElement, *, replan: bool = True) -> list[Row]:
        """Compiles and runs a query that selects the columns of `row`, in order."""
        if self.distributed:
            query = citus.without_copy(query)
        return await self.fetch(Statement(query, row, replan=replan))

    async def row(self, row: type[Row], query: ClauseElement) -> Row | None:
        rows = await self.rows(row, query)
        return rows[0] if rows else None

    async def run(self, query: ClauseElement) -> list[tuple[Any, ...]]:
        return await self.rows(tuple, query)

    async def value(self, query: ClauseElement) -> Any:
        """The first column of the first row, or None."""
        rows = await self.run(query)
        return rows[0][0] if rows else None

    def filter_was_set(self, tenant_filter: TenantFilter) -> None:
        self._transaction.filter_was_set(tenant_filter)

    async def command(self, sql: str) -> None:
        await self._transaction.command(sql)

    @asynccontextmanager
    async def savepoint(self) -> AsyncIterator[None]:
        await self.command("SAVEPOINT step")
        try:
            yield
        except Exception:
            await self.command("ROLLBACK TO step;RELEASE step")
            raise
        await self.command("RELEASE step")
