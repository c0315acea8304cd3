"""The limits of a request, and the running count of its response."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from graphql import GraphQLError

# The estimated bytes of a value and of an error in a response, not counting their text.
VALUE_SIZE = 16
ERROR_SIZE = 4_000
_FLAT = frozenset({str, int, float, bool, type(None)})


@dataclass(frozen=True)
class Limits:
    tokens: int = 20_000
    depth: int = 100
    fields: int = 5_000
    objects: int = 100_000

    @property
    def repeats(self) -> int:
        """Pairs of fields or fragments that validation may have to compare."""
        return 4 * self.fields

    @cached_property
    def size(self) -> int:
        """Estimated bytes of a response: aliases can make a few objects very large."""
        return max(640 * self.objects, 1_000_000)


class LimitExceeded(GraphQLError):
    """Ends the whole operation, whoever raises it."""

    def __init__(self, message: str) -> None:
        super().__init__(message, extensions={"code": "LIMIT_EXCEEDED"})


class Budget:
    """The objects and bytes that one response may still use."""

    __slots__ = ("_limits", "_objects", "_size")

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._objects = limits.objects
        self._size = limits.size

    def expect_objects(self, count: int) -> None:
        if count > self._objects:
            raise LimitExceeded(
                f"The response exceeds the limit of {self._limits.objects:,} objects."
            )

    def add_objects(self, count: int, size: int) -> None:
        self.expect_objects(count)
        self._objects -= count
        self.add_size(size)

    def add_size(self, size: int) -> None:
        self._size -= size
        if self._size < 0:
            raise LimitExceeded(
                f"The response exceeds the size limit of {self._limits.size:,} bytes."
            )

    def add_error(self, error: GraphQLError) -> None:
        self.add_size(ERROR_SIZE + len(error.message) + VALUE_SIZE * len(error.locations or ()))


def text_size(value: Any) -> int:
    """The length of a serialized string or JSON value. Other leaves are small, and count as 0."""
    if isinstance(value, str):
        return len(value)
    return len(str(value)) if isinstance(value, dict | list) else 0


def check_variable_depth(variables: dict[str, Any], limits: Limits) -> None:
    if _FLAT.issuperset(map(type, variables.values())):
        return
    level: list[Any] = [variables]
    for _ in range(limits.depth + 1):
        level = [
            item
            for value in level
            for item in (value.values() if isinstance(value, dict) else value)
            if isinstance(item, (dict, list))
        ]
        if not level:
            return
    raise LimitExceeded(f"A variable exceeds the depth limit of {limits.depth:,} levels.")
