"""The outcome of a request: a result, or an error before execution."""

from dataclasses import dataclass
from typing import Any

from graphql import GraphQLError


@dataclass(slots=True)
class Result:
    data: dict[str, Any] | None
    errors: list[GraphQLError]


class RequestError(Exception):
    """The request was refused before any resolver ran."""

    def __init__(self, errors: list[GraphQLError]) -> None:
        super().__init__(errors[0].message)
        self.errors = errors


def cut_short(
    error: GraphQLError, mutation_key: str | None, done: dict[str, Any], errors: list[GraphQLError]
) -> Result:
    """The result when a limit is exceeded. Mutations in `done` have taken effect, so they stay."""
    if mutation_key is None:
        return Result(None, [error])
    error.path = [mutation_key]
    return Result(done or None, [*errors, error])
