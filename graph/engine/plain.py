"""Builds the rows of many objects in one loop, with all their plain scalars already in place.

The loop's code is generated for each shape of selection. No text from a document goes into that
code: the keys are arguments, and the attributes' names come from the schema.
"""

from collections.abc import Callable, Sequence
from enum import Enum
from functools import cache, lru_cache
from keyword import iskeyword
from typing import Any, NamedTuple

from graphql import (
    GRAPHQL_MAX_INT,
    GRAPHQL_MIN_INT,
    GraphQLBoolean,
    GraphQLEnumType,
    GraphQLID,
    GraphQLInt,
    GraphQLString,
)

from graph.engine.resolvers import Resolver

# A wider selection is resolved one field at a time, which lets other requests run in between.
MAX_KEYS = 16

Build = Callable[[list[Any]], tuple[list[dict[str, Any]], int]]
"""Returns the rows and the length of their text. Raises at an invalid or uncoerced value."""

_TEXT = "if type({v}) is not str: raise TypeError\nsize += len({v})"
_CHECKS = {
    GraphQLString: _TEXT,
    GraphQLID: _TEXT,
    GraphQLBoolean: "if type({v}) is not bool: raise TypeError",
    GraphQLInt: (
        f"if type({{v}}) is not int or not {GRAPHQL_MIN_INT} <= {{v}} <= {GRAPHQL_MAX_INT}:"
        " raise TypeError"
    ),
}
_ENUM = "{v} = {v}_names[type({v})][{v}]"


class _Shape(NamedTuple):
    # None if the value comes from a function rather than an attribute.
    attribute: str | None
    check: str
    nullable: bool


class Plain(NamedTuple):
    """A scalar or enum that is read from its object, with no argument and no permission."""

    shape: _Shape
    function: Callable[[Any], Any]
    names: dict[type, dict[Any, str]] | None


def plain_field(resolver: Resolver, type_: Any, *, nullable: bool) -> Plain | None:
    is_enum = isinstance(type_, GraphQLEnumType)
    check = _ENUM if is_enum else _CHECKS.get(type_)
    if check is None or resolver.getter is None:
        return None
    name = resolver.attribute
    attribute = name if name and name.isidentifier() and not iskeyword(name) else None
    names = _enum_names(type_) if is_enum else None
    return Plain(_Shape(attribute, check, nullable), resolver.getter, names)


def row_builder(keys: Sequence[str], fields: Sequence[Plain | None]) -> Build:
    """A key whose field is not plain is left null."""
    make = _maker(tuple(field and field.shape for field in fields))
    given = (part for field in fields if field for part in (field.function, field.names))
    return make(*keys, *given)


@lru_cache(maxsize=256)
def _maker(shapes: tuple[_Shape | None, ...]) -> Callable[..., Build]:
    parameters = [f"key{i}" for i in range(len(shapes))]
    row = ", ".join(f"key{i}: {shape and f'v{i}'}" for i, shape in enumerate(shapes))
    loop = []
    for index, shape in enumerate(shapes):
        if shape is not None:
            v = f"v{index}"
            parameters += [f"{v}_of", f"{v}_names"]
            loop += _reading(v, shape)
    lines = [
        f"def make({', '.join(parameters)}):",
        " def build(sources):",
        "  rows, size = [], 0",
        "  for source in sources:",
        *(f"   {line}" for line in loop),
        f"   rows.append({{{row}}})",
        "  return rows, size",
        " return build",
    ]
    defined: dict[str, Callable[..., Build]] = {}
    exec(compile("\n".join(lines), "<plain rows>", "exec"), defined)
    return defined["make"]


def _reading(v: str, shape: _Shape) -> list[str]:
    read = f"{v} = source.{shape.attribute}" if shape.attribute else f"{v} = {v}_of(source)"
    checks = shape.check.format(v=v).splitlines()
    if shape.nullable:
        checks = [f"if {v} is not None:", *(f" {line}" for line in checks)]
    return [read, *checks]


@cache
def _enum_names(type_: GraphQLEnumType) -> dict[type, dict[Any, str]]:
    """Each value's name, keyed first by class, since members of different enums can be equal."""
    declared = getattr(type_, "wrapped_cls", ())
    names: dict[type, dict[Any, str]] = {}
    for value in (*(each.value for each in type_.values.values()), *declared):
        if isinstance(value, int | str | Enum):
            names.setdefault(type(value), {})[value] = type_.coerce_output_value(value)
    return names
