"""Writes a directory as one table, which imports back to the same tree and people."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from operator import itemgetter
from typing import Literal

from graph.importer.directory import Directory
from graph.importer.formats.formulas import escape_formula
from graph.importer.reading import MEMBER_KIND, ORGANIZATION_KIND
from graph.importer.records.cells import LEVEL_NAMES

Format = Literal["csv", "xlsx"]

HEADER = (
    *("kind", "code", "name", "parent_code", "type", "org_level", "active"),
    *("email", "organization_code", "level", "role", "manager", "status", "direct_grants"),
)
_PEOPLE_HEADER = ("name", "email", "level", "role", "manager", "status", "direct_grants")
# Characters that XML cannot hold or would change, and text that looks like their _xHHHH_ escape.
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


def write_file(directory: Directory, file_format: Format) -> bytes:
    rows = _rows(directory)
    if not directory.shows_organizations:
        # Without the column a later import leaves places alone; empty cells would clear them.
        pick = itemgetter(*(HEADER.index(title) for title in _PEOPLE_HEADER))
        rows = (pick(row) for row in rows if row[0] != ORGANIZATION_KIND)
    return _write_csv(rows) if file_format == "csv" else _write_xlsx(rows)


def _rows(directory: Directory) -> Iterator[tuple[str, ...]]:
    yield HEADER
    codes = {one.id: one.code for one in directory.organizations.values()}
    for one in sorted(directory.organizations.values(), key=lambda one: one.depth):
        parent = codes.get(one.parent_id, "") if one.parent_id else ""
        level = "" if one.org_level is None else str(one.org_level)
        details = (one.type or "", level, str(one.active).lower())
        yield (ORGANIZATION_KIND, one.code, one.name, parent, *details, *[""] * 7)
    roles = {role.id: role.key for role in directory.roles}
    members = [member for member in directory.members.values() if member.status != "PENDING"]
    emails = {member.id: member.email for member in members}
    for member in members:
        yield (
            *(MEMBER_KIND, "", member.name, "", "", "", "", member.email),
            codes.get(member.organization_id, "") if member.organization_id else "",
            LEVEL_NAMES[member.level],
            roles[member.role_id],
            emails.get(member.manager_id, "") if member.manager_id else "",
            member.status,
            " ".join(member.grants),
        )


def _write_csv(rows: Iterable[tuple[str, ...]]) -> bytes:
    text = io.StringIO(newline="")
    csv.writer(text).writerows([cell and escape_formula(cell) for cell in row] for row in rows)
    # Without the byte-order mark Excel reads UTF-8 as the local code page.
    return text.getvalue().encode("utf-8-sig")


def _write_xlsx(rows: Iterable[tuple[str, ...]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import Cell, WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet("Directory")
    sheet.freeze_panes = "A2"
    for letter in "BCDHIJL":
        sheet.column_dimensions[letter].width = 28

    def as_text(value: str) -> Cell | str:
        value = _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
        if not value.startswith(("=", "+", "-", "@", "#")):
            return value
        cell = WriteOnlyCell(sheet, value)
        cell.data_type = "s"
        cell.quotePrefix = True  # It stays text when someone edits it.
        return cell

    for row in rows:
        sheet.append([as_text(value) if value else None for value in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
