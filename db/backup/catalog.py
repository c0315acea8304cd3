"""Reads tables and columns from the catalog, since the database may be at an older migration."""

from typing import Any

from sqlalchemy.ext.asyncio import AsyncConnection

from db.admin.migrate import see_every_row

# Values are formatted alike whatever the server's defaults, and no timeout cuts the copy short.
_SETTINGS = (
    "SET LOCAL datestyle='ISO,YMD';SET LOCAL timezone='UTC';SET LOCAL intervalstyle='postgres';"
    "SET LOCAL bytea_output='hex';SET LOCAL extra_float_digits=3;"
    "SET LOCAL statement_timeout=0;SET LOCAL idle_in_transaction_session_timeout=0;"
)
_COLUMNS = """
    SELECT relname::text, array_agg(attname::text ORDER BY attnum)
    FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
    WHERE relnamespace =
        (SELECT relnamespace FROM pg_class WHERE oid = to_regclass('alembic_version'))
      AND relkind IN ('r', 'p') AND relname <> 'alembic_version'
      AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
    GROUP BY 1 ORDER BY 1
"""


async def driver_for_copy(connection: AsyncConnection) -> Any:
    """The asyncpg connection, which can COPY, inside the same transaction."""
    # SQLAlchemy begins at its first statement. This one takes no snapshot.
    await connection.exec_driver_sql("SET LOCAL row_security=on")
    driver: Any = (await connection.get_raw_connection()).driver_connection
    await driver.execute(_SETTINGS)
    await see_every_row(driver)
    return driver


async def columns_by_table(driver: Any) -> dict[str, list[str]]:
    """Every table in Tenantry's schema. There are none before the first migration."""
    return dict(await driver.fetch(_COLUMNS))


def row_count(copy_status: str) -> int:
    return int(copy_status.removeprefix("COPY "))
