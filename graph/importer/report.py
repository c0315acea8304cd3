"""What an import has to say about a file."""

from collections.abc import Sequence
from dataclasses import dataclass, field

_QUOTE_LENGTH = 120
_LISTED = 5


@dataclass(frozen=True, slots=True)
class Problem:
    row: int | None
    column: str | None
    message: str


class Unreadable(Exception):
    """The file cannot be read far enough to look at its rows."""

    def __init__(self, message: str, row: int | None = None) -> None:
        super().__init__(message)
        self.row = row


class PastLimit(Unreadable):
    pass


@dataclass
class Report:
    applied: bool = False
    organizations_created: int = 0
    organizations_updated: int = 0
    members_created: int = 0
    members_updated: int = 0
    unchanged: int = 0
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    read_as: list[str] = field(default_factory=list)
    ignored_columns: list[str] = field(default_factory=list)

    def refuse(self, row: int | None, column: str | None, message: str) -> None:
        self.problems.append(Problem(row, column, message))

    def warn(self, row: int | None, column: str | None, message: str) -> None:
        self.warnings.append(Problem(row, column, message))

    def warn_once(self, rows: Sequence[int], column: str | None, message: str) -> None:
        """One warning for all the rows that share a cause, if there are any."""
        if rows:
            others = f" This holds for {len(rows):,} rows." if len(rows) > 1 else ""
            self.warn(min(rows), column, message + others)

    def sort(self) -> None:
        for found in (self.problems, self.warnings):
            found[:] = sorted(dict.fromkeys(found), key=lambda problem: problem.row or 0)


def quote(text: str) -> str:
    """A cell as a message shows it: short, on one line, and harmless to a terminal."""
    if len(text) > _QUOTE_LENGTH:
        text = f"{text[: _QUOTE_LENGTH // 2]}…{text[-_QUOTE_LENGTH // 2 :]}"
    return '"' + "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text) + '"'


def listing(items: Sequence[str], most: int = _LISTED) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more
