"""The report of an import: its counts, problems and warnings."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice

from graph.errors import ErrorCode

_QUOTE_LENGTH = 120
_LISTED = 5


@dataclass(frozen=True, slots=True)
class Problem:
    row: int | None
    column: str | None
    message: str
    code: ErrorCode = ErrorCode.INVALID
    """INVALID is a fault in the file. Any other code means that a rule refused the change."""

    def __str__(self) -> str:
        place = [f"row {self.row}"] * bool(self.row) + [f'column "{self.column}"'] * bool(
            self.column
        )
        return f"{', '.join(place)}: {self.message}" if place else self.message


class Unreadable(Exception):
    """The file cannot be read far enough to look at its rows."""

    code = ErrorCode.INVALID

    def __init__(self, message: str, row: int | None = None) -> None:
        super().__init__(message)
        self.row = row


class PastLimit(Unreadable):
    code = ErrorCode.LIMIT_EXCEEDED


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

    def refuse(
        self, row: int | None, column: str | None, message: str, code: ErrorCode = ErrorCode.INVALID
    ) -> None:
        self.problems.append(Problem(row, column and printable(column), message, code))

    def warn(self, row: int | None, column: str | None, message: str) -> None:
        self.warnings.append(Problem(row, column and printable(column), message))

    def warn_once(self, rows: Sequence[int], column: str | None, message: str) -> None:
        """One warning for all the rows that share a cause, if there are any."""
        if rows:
            others = f" This holds for {len(rows):,} rows." if len(rows) > 1 else ""
            self.warn(min(rows), column, message + others)

    def counts(self) -> dict[str, int]:
        """The counts, keyed by their names in the API."""
        return {
            "organizationsCreated": self.organizations_created,
            "organizationsUpdated": self.organizations_updated,
            "membersCreated": self.members_created,
            "membersUpdated": self.members_updated,
            "unchanged": self.unchanged,
        }

    def rule_refusals(self) -> list[Problem]:
        """The first problem for each error code other than INVALID."""
        firsts = {problem.code: problem for problem in reversed(self.problems)}
        return [problem for code, problem in firsts.items() if code is not ErrorCode.INVALID]

    def sort(self) -> None:
        for found in (self.problems, self.warnings):
            found[:] = sorted(dict.fromkeys(found), key=lambda problem: problem.row or 0)


def quote(text: str) -> str:
    """A cell as a message shows it: short, on one line, and harmless to a terminal."""
    if len(text) > _QUOTE_LENGTH:
        text = f"{text[: _QUOTE_LENGTH // 2]}…{text[-_QUOTE_LENGTH // 2 :]}"
    return f'"{printable(text)}"'


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def listing(items: Iterable[str], most: int = _LISTED) -> str:
    shown = list(islice(items, most + 1))
    return ", ".join(shown[:most]) + " and more" * (len(shown) > most)
