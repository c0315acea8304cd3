"""The connection pool, and the two kinds of transaction that it hands out."""

import asyncio
from contextlib import suppress
from types import TracebackType
from typing import Any, NamedTuple

import asyncpg
import orjson

from db.roles import server_role_sql
from db.session import Observer, Session, Transaction
from db.wall import CLOSED, Wall

UNAVAILABLE = (
    OSError,
    asyncpg.InterfaceError,
    asyncpg.PostgresConnectionError,
    asyncpg.OperatorInterventionError,
    asyncpg.TooManyConnectionsError,
)
"""What is raised when the database is away, as opposed to a statement being wrong."""

_END_SECONDS = 10


class PoolOptions(NamedTuple):
    size: int = 10
    statement_cache: bool = True
    statement_seconds: float = 30


class Database:
    def __init__(self, pool: "asyncpg.Pool[Any]", preamble: str) -> None:
        self.pool = pool
        self.observers: list[Observer] = []
        self.distributed = False
        self._preamble = preamble

    @classmethod
    async def connect(cls, url: str, options: PoolOptions) -> "Database":
        pool = await asyncpg.create_pool(
            url,
            min_size=1,
            max_size=options.size,
            statement_cache_size=512 if options.statement_cache else 0,
            max_cached_statement_lifetime=0,
            init=_set_codecs,
            reset=_no_reset,
        )
        try:
            async with pool.acquire() as connection:
                role_sql = await server_role_sql(connection)
        except BaseException:
            pool.terminate()
            raise
        timeout_sql = f"SET LOCAL statement_timeout={int(options.statement_seconds * 1000)};"
        return cls(pool, f"{role_sql}{timeout_sql}SET LOCAL jit=off;")

    async def close(self) -> None:
        try:
            await asyncio.wait_for(self.pool.close(), _END_SECONDS)
        except TimeoutError:
            self.pool.terminate()

    def read(self, wall: Wall = CLOSED) -> "Lease":
        """One snapshot, so that a viewer's rights and what they read are of the same moment."""
        begin = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;"
        return Lease(self, begin + self._preamble, wall, "force_generic_plan", writes=False)

    def write(self, wall: Wall = CLOSED) -> "Lease":
        """Commits when its block ends without an exception."""
        begin = "BEGIN ISOLATION LEVEL READ COMMITTED;"
        return Lease(self, begin + self._preamble, wall, "force_generic_plan", writes=True)


class Lease:
    """A connection borrowed for one transaction."""

    def __init__(
        self, database: Database, begin: str, wall: Wall, plan_mode: str, *, writes: bool
    ) -> None:
        self._database = database
        self._begin = f"{begin}SET LOCAL plan_cache_mode={plan_mode};{wall.sql()}"
        self._wall = wall
        self._plan_mode = plan_mode
        self._writes = writes

    async def __aenter__(self) -> Session:
        database = self._database
        self._connection = await self._begun_connection()
        self._transaction = Transaction(
            self._connection, self._wall, self._plan_mode, database.observers
        )
        return Session(self._transaction, self._wall, database.distributed)

    async def __aexit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        commit = self._writes and kind is None
        try:
            async with asyncio.timeout(None if commit else _END_SECONDS):
                await self._transaction.end(commit=commit)
        except BaseException as failure:
            await self._discard(self._connection)
            if commit or not isinstance(failure, Exception):
                raise
        else:
            await self._database.pool.release(self._connection)

    async def _begun_connection(self) -> Any:
        pool = self._database.pool
        # Every idle connection may have been cut since it was last used.
        tries_left = pool.get_max_size()
        while True:
            connection = await pool.acquire()
            try:
                await connection.execute(self._begin)
            except BaseException as error:
                await self._discard(connection)
                if not tries_left or not isinstance(error, UNAVAILABLE):
                    raise
                tries_left -= 1
            else:
                return connection

    async def _discard(self, connection: Any) -> None:
        # A connection that was lost has already gone back to the pool, and refuses every call.
        with suppress(asyncpg.InterfaceError):
            connection.terminate()
        await self._database.pool.release(connection)


async def _set_codecs(connection: "asyncpg.Connection[Any]") -> None:
    await connection.set_type_codec(
        "jsonb",
        schema="pg_catalog",
        format="binary",
        encoder=lambda value: b"\x01" + orjson.dumps(value),
        decoder=lambda data: orjson.loads(data[1:]),
    )


async def _no_reset(connection: object) -> None:
    """Every setting is LOCAL, so a connection comes back clean and saves a round trip."""
