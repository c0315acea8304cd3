"""Writing any number of rows in one statement. COPY is refused under row-level security."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar

import orjson
from sqlalchemy import (
    ClauseElement,
    Column,
    ColumnElement,
    Subquery,
    Table,
    Text,
    cast,
    func,
    literal,
    select,
)
from sqlalchemy.dialects.postgresql import ARRAY, JSONB, Insert, insert

from db.connection.session import Session
from db.statement import Row

Values = Mapping[str, Any]
Item = TypeVar("Item")

# Bounds the memory that one statement takes, and how long building it holds the event loop.
BATCH_ROWS = 5_000


def batches(items: Sequence[Item]) -> Iterator[Sequence[Item]]:
    return (items[start : start + BATCH_ROWS] for start in range(0, len(items), BATCH_ROWS))


async def write_rows(session: Session, row: type[Row], query: ClauseElement) -> list[Row]:
    """Runs a statement that writes many rows, and gives what it returns.

    It uses generic plans, since forcing custom ones would replan each row's foreign key checks.
    """
    return await session.rows(row, query, replan=False)


async def forget_plans(session: Session) -> None:
    """Discards cached plans: a foreign key check planned for a small table scans it per row."""
    await session.command("DISCARD PLANS")


def given_rows(table: Table, rows: Sequence[Values]) -> Subquery:
    """`rows` as a subquery with the table's column types. All rows have the same keys."""
    columns = [table.c[name] for name in rows[0]]
    given = (
        func.unnest(*(_array(column, rows) for column in columns))
        .table_valued(*rows[0])
        .render_derived()
    )
    return select(*(_restored(column, given.c[column.name]) for column in columns)).subquery()


def insert_rows(table: Table, rows: Sequence[Values]) -> Insert:
    if len(rows) == 1:
        return insert(table).values(dict(rows[0]))
    return insert(table).from_select(list(rows[0]), select(given_rows(table, rows)))


def _array(column: Column[Any], rows: Sequence[Values]) -> ColumnElement[Any]:
    name = column.name
    # An array cannot hold arrays of different lengths, so nested values travel as JSON text.
    if isinstance(column.type, ARRAY | JSONB):
        return literal([orjson.dumps(row[name]).decode() for row in rows], ARRAY(Text))
    element = Text() if isinstance(column.type, Text) else column.type
    return literal([row[name] for row in rows], ARRAY(element))


def _restored(column: Column[Any], given: ColumnElement[Any]) -> ColumnElement[Any]:
    if isinstance(column.type, JSONB):
        return cast(given, JSONB).label(column.name)
    if isinstance(column.type, ARRAY):
        elements = select(func.jsonb_array_elements_text(cast(given, JSONB)))
        return func.array(elements.correlate_except(None).scalar_subquery()).label(column.name)
    return given
