"""Writes one snapshot of a database that may be in use."""

import os
import tempfile
from collections.abc import AsyncIterator, Iterator
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, cast

from sqlalchemy.ext.asyncio import AsyncConnection

from db.admin.migrate import known_revisions, owner_connection, require_known
from db.admin.policies import table_security
from db.backup.catalog import columns_by_table, driver_for_copy, row_count
from db.backup.format import BackupError, Writer
from db.connection.citus import has_shards
from db.connection.pool import Database, PoolOptions
from db.locks import lock_platform
from db.tables import all_tables

_REVISION = "SELECT version_num FROM alembic_version"


class _Layout(NamedTuple):
    revision: str
    tables: dict[str, list[str]]
    distributed: bool


async def back_up(url: str, path: Path) -> int:
    """Gives the number of rows. The database is not migrated, nor changed in any way."""
    async with owner_connection(url) as connection:
        layout = await _layout(await driver_for_copy(connection))
    with _replacing(path) as file:
        async with _snapshot(url, layout) as driver:
            writer, rows = Writer(file, layout.revision), 0
            for table, columns in layout.tables.items():
                names = ", ".join(f'"{name}"' for name in columns)
                writer.begin_table(table, columns)
                query = f"SELECT {names} FROM {table}"
                rows += row_count(await driver.copy_from_query(query, output=writer.add_rows))
                writer.end_table()
            writer.finish()
    return rows


async def _layout(driver: Any) -> _Layout:
    found = await columns_by_table(driver)
    if not found:
        raise BackupError("There is nothing to back up: Tenantry has never used this database.")
    revision = await driver.fetchval(_REVISION)
    require_known(revision, "database")
    ours = {table: columns for table, columns in found.items() if table in all_tables().tables}
    # A table that we do not know is someone else's, unless a later migration has dropped it.
    if revision != known_revisions()[0] and (unknown := sorted(found.keys() - ours)):
        raise BackupError(
            f"This Tenantry does not know the tables {', '.join(unknown)}. Make the backup with "
            f"the release that serves this database, which is at migration {revision}."
        )
    return _Layout(revision, ours, await has_shards(driver))


@asynccontextmanager
async def _snapshot(url: str, layout: _Layout) -> AsyncIterator[Any]:
    async with AsyncExitStack() as stack:
        if layout.distributed:
            await stack.enter_async_context(_changes_paused(url))
        connection = await stack.enter_async_context(owner_connection(url))
        await connection.exec_driver_sql(
            "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY"
        )
        driver = await driver_for_copy(connection)
        # Lock before taking the snapshot, in which a table rewritten later would look empty.
        await driver.execute(f"LOCK {', '.join(layout.tables)} IN ACCESS SHARE MODE")
        if await driver.fetchval(_REVISION) != layout.revision:
            raise BackupError("The database was migrated just now. Try again.")
        await _require_full_view(connection)
        yield driver


@asynccontextmanager
async def _changes_paused(url: str) -> AsyncIterator[None]:
    """Blocks all changes with the platform lock, since Citus has no snapshot across its nodes."""
    database = await Database.connect(url, PoolOptions(size=1, statement_cache=False))
    try:
        async with database.write() as session:
            await session.command("SET LOCAL idle_in_transaction_session_timeout=0")
            await lock_platform(session)
            yield
    finally:
        await database.close()


async def _require_full_view(connection: AsyncConnection) -> None:
    for each in await connection.run_sync(table_security):
        if each.binds_login and (not each.has_policy or each.other_policies):
            raise BackupError(
                f"The policies of the table {each.table} are not Tenantry's own, and could hide "
                "rows from the backup. Run `tenantry doctor`."
            )


@contextmanager
def _replacing(given: Path) -> Iterator[BinaryIO]:
    """A temporary file, readable by its owner only, that is synced and then renamed to `given`."""
    path = given.resolve()
    if path.exists() and not path.is_file():
        raise BackupError(f"{given} is not a regular file.")
    try:
        handle, name = tempfile.mkstemp(".partial", f"{path.name}.", path.parent)
    except OSError as error:
        raise BackupError(f"Cannot write {given}: {error.strerror}.") from None
    draft = Path(name)
    try:
        with os.fdopen(handle, "wb") as file:
            yield cast(BinaryIO, file)
            file.flush()
            os.fsync(handle)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    if os.name == "posix":
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
