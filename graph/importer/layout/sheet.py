"""Finds the header in a table, and serves the cells below it by field."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

from graph.importer.formats.table import MISSING, UNCALCULATED, Row, Table
from graph.importer.layout import vocabulary as v
from graph.importer.layout.headers import is_known_header
from graph.importer.layout.layout import Layout, Shape
from graph.importer.layout.shapes import named_columns, recognize
from graph.importer.layout.vocabulary import squash
from graph.importer.options import Limits, Options
from graph.importer.report import Report, Unreadable, listing, quote
from graph.text import fold

_ROWS_ABOVE_HEADER = 40
_FOOTER = re.compile(r"```|\(\d+ (rows?|Zeilen|lignes?)\b.*\)")


@dataclass
class Sheet:
    """A recognized table. It notes which columns were asked for, so the rest can be reported."""

    header: list[str]
    layout: Layout
    numbers: list[int]
    rows: list[list[str]]
    report: Report
    text_length: int
    used: dict[str, int] = field(default_factory=dict)

    def column(self, name: str) -> int | None:
        """The best column for a field. One with cells beats an empty one."""
        candidates = self.layout.candidates.get(name)
        if not candidates:
            return None
        filled = [one for one in candidates if any(row[one.column] for row in self.rows)]
        best, *others = filled or candidates
        for other in others:
            if other.meaning.rank == best.meaning.rank and (
                self.cells(other.column) != self.cells(best.column)
            ):
                raise Unreadable(
                    f"The columns {quote(self.header[best.column])} and "
                    f"{quote(self.header[other.column])} could both hold {name}. "
                    f"Remove one, or choose with --column {name}=HEADER."
                )
        return best.column

    def unit(self, name: str) -> int | None:
        column = self.column(name)
        candidates = self.layout.candidates.get(name, ())
        return next((one.meaning.unit for one in candidates if one.column == column), None)

    def cells(self, column: int | None) -> list[str]:
        if column is None:
            return [MISSING] * len(self.rows)
        return [row[column] for row in self.rows]

    def peek(self, name: str) -> list[str]:
        return self.cells(self.column(name))

    def take(self, name: str, column: int | None = None) -> list[str]:
        """A field's cells, each `MISSING` if it has no column."""
        column = self.column(name) if column is None else column
        if column is not None:
            self.used[name] = column
        cells = self.cells(column)
        if column is not None and UNCALCULATED in cells:
            message = "The formula has no saved result. Open the workbook and save it again."
            for number, cell in zip(self.numbers, cells, strict=True):
                if cell is UNCALCULATED:
                    self.report.refuse(number, self.header[column], message)
        return cells

    def title(self, *names: str) -> str | None:
        """The header of the first of these fields that was taken."""
        return next((self.header[self.used[name]] for name in names if name in self.used), None)

    def unused(self) -> list[int]:
        return [column for column in range(len(self.header)) if column not in self.used.values()]


@dataclass
class _Start:
    table: Table
    header: Row
    layout: Layout
    rest: Iterator[Row]


def open_sheet(tables: list[Table], options: Options, limits: Limits, report: Report) -> Sheet:
    named_columns(options)
    start = _choose(tables, options)
    number, header = start.header
    report.read_as.append(start.table.description + (f", header in row {number}" * bool(number)))
    sheet = Sheet(header, start.layout, [], [], report, limits.text_length)
    _fill(sheet, start.rest, frozenset(options.empty_values), ragged=start.table.sheet is not None)
    if start.layout.shape is not Shape.BOTH:
        _drop_footer(sheet)
    if not sheet.rows:
        report.warn(None, None, "The table has no rows below its header.")
    return sheet


def _choose(tables: list[Table], options: Options) -> _Start:
    titles = listing([quote(table.sheet) for table in tables if table.sheet], 20)
    if options.sheet and titles:
        tables = [table for table in tables if fold(table.sheet or "") == fold(options.sheet)]
        if not tables:
            raise Unreadable(f"No sheet is called {quote(options.sheet)}. There are {titles}.")
    starts, failures = [], []
    for table in tables:
        found = _find_header(table, options)
        if isinstance(found, _Start):
            starts.append(found)
        else:
            failures.append(found)
    if len(starts) > 1:
        titles = listing([quote(start.table.sheet or "") for start in starts], 20)
        raise Unreadable(f"The sheets {titles} could each be imported. Choose one with --sheet.")
    if not starts:
        raise max(failures, key=lambda each: each[0], default=(0, _empty()))[1]
    return starts[0]


def _empty() -> Unreadable:
    return Unreadable("The file holds no table: it has no rows.")


def _find_header(table: Table, options: Options) -> _Start | tuple[int, Unreadable]:
    """The first row that is a known header, or else the best row's score and its error."""
    rows = iter(table.rows)
    head: list[Row] = []
    named = {squash(title) for title in (*options.columns.values(), *options.levels)} - {""}
    best: tuple[int, int, Layout] | None = None
    failure = (-1, _empty())
    for row in islice(rows, _ROWS_ABOVE_HEADER):
        head.append(row)
        number, cells = row
        score = sum(is_known_header(cell) or squash(cell) in named for cell in cells if cell)
        # A title such as "Path" may pass for a header, but the real header scores far higher.
        if best and (score <= 2 * best[0] or score < len([*filter(None, cells)]) / 2):
            continue
        try:
            if number and len(head) > 1 and not score:
                continue
            if number and any(re.fullmatch(r"\S+@\S+\.\w+", cell[:300]) for cell in cells):
                raise Unreadable("The table has no header. Add a first row that names the columns.")
            best = (score, len(head), recognize(cells, options))
        except Unreadable as error:
            if score > failure[0]:
                failure = (score, Unreadable(str(error), number or None))
        if not number:
            break
    if best is None or failure[0] > 2 * best[0]:
        return failure
    _, length, layout = best
    return _Start(table, head[length - 1], layout, chain(head[length:], rows))


def _fill(sheet: Sheet, rows: Iterator[Row], empty: frozenset[str], *, ragged: bool) -> None:
    """`ragged`: in a workbook a cell beyond the header is a note, not a sign of a shifted row."""
    width = len(sheet.header)
    repeats, notes = [], []
    for number, cells in rows:
        if len(cells) < width:
            cells += [""] * (width - len(cells))
        elif any(cells[width:]) and ragged:
            notes.append(number)
        elif any(cells[width:]):
            sheet.report.refuse(
                number,
                None,
                f"The row has {len(cells)} cells, but the header has {width}. "
                "Put quotes around a cell that holds the separator.",
            )
            continue
        if cells == sheet.header:
            repeats.append(number)
            continue
        sheet.numbers.append(number)
        sheet.rows.append(["" if cell in empty else cell for cell in cells] if empty else cells)
    sheet.report.warn_once(repeats, None, "The row repeats the header, and was skipped.")
    sheet.report.warn_once(notes, None, "Cells to the right of the header were not read.")


def _drop_footer(sheet: Sheet) -> None:
    if len(sheet.rows) < 2 or not any(sheet.rows[-1]):
        return
    label, *others = filter(None, sheet.rows[-1])
    is_total = squash(label).rstrip("0123456789") in v.TOTALS and all(
        cell is UNCALCULATED or re.fullmatch(r"[\d\s.,'-]+", cell) for cell in others
    )
    if (is_total or _FOOTER.fullmatch(label)) and not any(label in row for row in sheet.rows[:-1]):
        sheet.rows.pop()
        message = f"The last row, {quote(label)}, was taken for a footer and skipped."
        sheet.report.warn(sheet.numbers.pop(), None, message)
