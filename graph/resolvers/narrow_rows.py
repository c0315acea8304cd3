"""Rows with only some of their columns, for a page whose fields need no more.

Decoding columns is the largest cost of a long list.
"""

from collections import namedtuple
from functools import lru_cache
from typing import Any


@lru_cache(maxsize=256)
def narrow_row(row: type[tuple[Any, ...]], fields: tuple[str, ...]) -> type[tuple[Any, ...]]:
    """A subclass of `row` for tuples that start with `fields`. Reading another field raises."""
    layout = namedtuple("layout", fields)  # type: ignore[misc]
    members: dict[str, Any] = {
        name: vars(layout)[name] if name in fields else property(doc="Was not selected.")
        for name in fields_of(row)
    }
    return type(row.__name__, (row,), {**members, "__slots__": (), "__repr__": tuple.__repr__})


def fields_of(row: type[tuple[Any, ...]]) -> tuple[str, ...]:
    fields: tuple[str, ...] = row._fields  # type: ignore[attr-defined]
    return fields


@lru_cache(maxsize=256)
def fields_for(row: type[tuple[Any, ...]], wanted: frozenset[str] | None) -> tuple[str, ...]:
    """The fields to select: all, unless every attribute that is wanted is a column."""
    every = fields_of(row)
    if wanted is None or not wanted.issubset(every):
        return every
    return tuple(name for name in every if name in wanted or name in ("tenant_id", "id")) or every
