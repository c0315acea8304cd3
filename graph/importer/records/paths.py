"""Reads an organization's path, from a path column or from one column for each level."""

import re
from collections.abc import Iterable
from itertools import pairwise

from graph.errors import Refused
from graph.importer.layout.sheet import Sheet
from graph.importer.options import Options
from graph.importer.records.cells import NULLS, blank, texts, tidy
from graph.importer.records.records import Step
from graph.importer.report import Unreadable, quote
from graph.text import clean_text

Path = tuple[Step, ...]

# The earlier ones are less likely to be part of a name.
_SEPARATORS = (
    *("->", ">>", ">", "＞", "→", "»", "\u203a", "::", "|", "\\"),
    *(" / ", "/", "／", " : ", ":", ";"),
)
_DIRECTORY_NAME = re.compile(r"(?:cn|ou|uid|dc)\s*=", re.IGNORECASE)
_DIRECTORY_PART = re.compile(r"(?:^|,)\s*+(\w++)\s*+=((?:\\.|[^,\\])*)")
_MIN_SEPARATOR_RATIO = 0.5


def find_separator(cells: Iterable[str]) -> str | None:
    paths = set(cells) - {""}
    for mark in ("/", "\\"):
        if paths and all(path.startswith(mark) for path in paths):
            return mark
    counts = {mark: sum(mark in path for path in paths) for mark in _SEPARATORS}
    enough = max(max(counts.values()) * _MIN_SEPARATOR_RATIO, 1)
    return next((mark for mark, count in counts.items() if count >= enough), None)


def _weak_separator(cells: list[str]) -> str | None:
    """A dash or a dot is common in names, so it counts only where one path continues another."""
    paths = set(cells) - {""}
    continuing = (
        mark for mark in (" - ", " – ", ".") if any(p.rpartition(mark)[0] in paths for p in paths)
    )
    return next(continuing, None)


def split_path(text: str, separator: str | None) -> Path:
    if _DIRECTORY_NAME.match(text):
        parts = reversed(_DIRECTORY_PART.findall(text))
        names = [re.sub(r"\\(.)", r"\1", value) for kind, value in parts if kind.lower() == "ou"]
    else:
        names = text.split(separator) if separator else [text]
    return tuple(map(Step, filter(None, map(tidy, names))))


def column_paths(
    sheet: Sheet, name: str, options: Options, column: int | None = None
) -> list[Path]:
    cells = blank(sheet, name, sheet.take(name, column), NULLS)
    separator = options.path_separator or find_separator(cells) or _weak_separator(cells)
    if separator:
        sheet.report.read_as.append(f"Paths are split at {quote(separator)}")
    paths = {cell: split_path(cell, separator) for cell in set(cells)}
    faults = {}
    for cell, path in paths.items():
        try:
            for step in path:
                clean_text(step.name, "A name in the path", sheet.text_length)
        except Refused as error:
            faults[cell] = error.message
    for row, cell in zip(sheet.numbers, cells, strict=True):
        if cell in faults:
            sheet.report.refuse(row, sheet.title(name), faults[cell])
    return [paths[cell] for cell in cells]


def level_paths(sheet: Sheet, *, may_be_outline: bool) -> list[Path]:
    """An empty level is skipped."""
    fields = [f"level {number}" for number in range(1, len(sheet.layout.levels) + 1)]
    names: list[list[str]] = []
    codes: list[list[str]] = []
    for name, level in zip(fields, sheet.layout.levels, strict=True):
        for cells, field, column in (
            (names, name, level.name),
            (codes, f"{name} code", level.code),
        ):
            cells.append(blank(sheet, field, texts(sheet, field, column), NULLS))
    if _na_is_empty(sheet, names):
        names = [
            blank(sheet, name, cells, frozenset({"NA"}))
            for name, cells in zip(fields, names, strict=True)
        ]
    if len(names) > 1:
        names[1:] = [
            blank(sheet, name, cells, frozenset({"-", "–", "—"}))
            for name, cells in zip(fields[1:], names[1:], strict=True)
        ]
    known: dict[tuple[str, str], Step | None] = {("", ""): None}
    columns = [
        [
            known[pair] if pair in known else known.setdefault(pair, Step(*pair))
            for pair in zip(level_names, level_codes, strict=True)
        ]
        for level_names, level_codes in zip(names, codes, strict=True)
    ]
    rows = list(zip(*(column for column in columns if any(column)), strict=True))
    rows = rows or [()] * len(sheet.rows)
    headless = [
        number for number, row in zip(sheet.numbers, rows, strict=True) if any(row) and not row[0]
    ]
    title = sheet.title(*fields)
    if headless and may_be_outline and (filled := _fill_outline(rows)):
        rows = filled
        message = "The rows are an outline: empty cells on the left continue the row above."
        sheet.report.warn_once(headless, title, message)
    else:
        message = "The top level is empty, so the path starts at the first level that is filled."
        sheet.report.warn_once(headless, title, message)
    return [tuple(filter(None, row)) for row in rows]


def _na_is_empty(sheet: Sheet, columns: list[list[str]]) -> bool:
    """Whether "NA" means empty rather than North America: only if below another NA, as from R."""
    if not any("NA" in column for column in columns):
        return False
    rows = list(zip(*columns, strict=True))
    pairs = {pair for row in rows for pair in pairwise(row)}
    if ("NA", "NA") not in pairs:
        if all(map(all, rows)) and "NA" in columns[-1]:
            sheet.report.warn(
                sheet.numbers[columns[-1].index("NA")],
                sheet.title(f"level {len(columns)}"),
                '"NA" was read as a name. If it stands for an empty cell, use --empty NA.',
            )
        return False
    if any(upper == "NA" and lower not in ("NA", "") for upper, lower in pairs):
        raise Unreadable(
            '"NA" stands for an empty level in some rows, and above a name in others. '
            "Use --empty NA if it is never a name; otherwise clear the cells where it is not."
        )
    return True


def _fill_outline(rows: list[tuple[Step | None, ...]]) -> list[tuple[Step | None, ...]] | None:
    """Fills in an outline's empty left cells. None if a top name repeats or a row has no parent."""
    tops = [row[0] for row in rows if row[0]]
    if len(set(tops)) < len(tops):
        return None
    filled = []
    above: tuple[Step | None, ...] = ()
    for row in rows:
        if any(row):
            indent = next(index for index, step in enumerate(row) if step)
            if indent and not above:
                return None
            row = above = above[:indent] + row[indent:]
        filled.append(row)
    return filled
