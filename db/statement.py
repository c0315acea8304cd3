"""SQLAlchemy Core statements, compiled to what asyncpg runs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from operator import itemgetter
from typing import Any, Generic, TypeVar

from sqlalchemy import (
    BigInteger,
    BindParameter,
    ClauseElement,
    ColumnElement,
    FromClause,
    any_,
    bindparam,
    literal,
)
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.dialects.postgresql.asyncpg import PGDialect_asyncpg
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.types import TypeEngine

Row = TypeVar("Row", bound=tuple[Any, ...])
SqlType = TypeEngine[Any] | type[TypeEngine[Any]]

IdArray = ARRAY(BigInteger)

_DIALECT = PGDialect_asyncpg(paramstyle="numeric_dollar")  # type: ignore[no-untyped-call]
_REQUIRED = object()


def param(name: str, type_: SqlType = BigInteger) -> BindParameter[Any]:
    """A value that is given each time the statement runs."""
    return bindparam(name, _REQUIRED, type_=type_)


def one_of(column: ColumnElement[Any], values: Iterable[Any]) -> ColumnElement[bool]:
    """`column IN values` with a single parameter, however many the values are."""
    return column == any_(literal(list(values), ARRAY(column.type)))


def columns_of(row: type[tuple[Any, ...]], table: FromClause) -> list[ColumnElement[Any]]:
    """The columns to select for a row type."""
    return [table.c[name] for name in row._fields]  # type: ignore[attr-defined]


class Statement(Generic[Row]):
    """A statement compiled once. With `replan`, PostgreSQL plans it anew for each run's values."""

    __slots__ = ("_constants", "_in_order", "make_row", "replan", "sql")

    def __init__(self, query: ClauseElement, row: type[Row], *, replan: bool = False) -> None:
        compiled = query.compile(dialect=_DIALECT, compile_kwargs={"render_postcompile": True})
        assert isinstance(compiled, SQLCompiler)
        self.sql = compiled.string
        self.replan = replan
        self.make_row = partial(tuple.__new__, row)
        self._in_order = _picker(compiled.positiontup or [])
        self._constants = {
            name: value for name, value in compiled.params.items() if value is not _REQUIRED
        }

    def arguments(self, values: Mapping[str, Any]) -> Sequence[Any]:
        return self._in_order({**values, **self._constants})


def _picker(names: Sequence[str]) -> Callable[[Mapping[str, Any]], Sequence[Any]]:
    if len(names) > 1:
        return itemgetter(*names)
    return lambda values: [values[name] for name in names]
