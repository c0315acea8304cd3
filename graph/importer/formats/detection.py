"""Tells a file's format from its content, since names such as report.xls often lie."""

import re

from graph.importer.formats.delimited import read_delimited
from graph.importer.formats.encoding import decode
from graph.importer.formats.json_records import read_json
from graph.importer.formats.table import Table
from graph.importer.formats.workbook import read_workbook
from graph.importer.options import Limits, Options
from graph.importer.report import PastLimit, Report, Unreadable

_NO_TABLES = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one locked with a password",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed with gzip",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"GIF8": "an image",
}
_CONTROL_BYTES = bytes([*range(1, 9), *range(14, 26)])
_JSON_START = re.compile(r'\s*(?:\[\s*[{\["\]]|\{\s*["}])')
_MARKUP_START = re.compile(r"\s*<(?:\?xml|!doctype|html|table)", re.IGNORECASE)


def read_tables(
    content: bytes, file_name: str, options: Options, limits: Limits, report: Report
) -> list[Table]:
    check_size(len(content), limits)
    if content.startswith(b"PK\x03\x04"):
        return read_workbook(content, limits)
    for magic, what in _NO_TABLES.items():
        if content.startswith(magic):
            raise _no_table(what)
    head = content[:4_000]
    is_wide = head.count(0) > len(head) / 20  # UTF-16 may hold any byte.
    if not is_wide and len(head) - len(head.translate(None, _CONTROL_BYTES)) > len(head) / 30:
        raise _no_table("binary data")
    text, encoding = decode(content, options.encoding, report)
    text = text.lstrip("\ufeff")
    if not text.strip():
        raise Unreadable("The file is empty.")
    if _MARKUP_START.match(text):
        raise _no_table("HTML or XML")
    named_json = file_name.lower().endswith(".json")
    if named_json or _JSON_START.match(text):
        return [read_json(text, encoding, limits)]
    return [read_delimited(text, encoding, options, limits)]


def check_size(size: int, limits: Limits) -> None:
    if size > limits.file_bytes:
        raise PastLimit(f"The file is larger than {limits.file_bytes:,} bytes, the size limit.")


def _no_table(what: str) -> Unreadable:
    return Unreadable(f"The file is {what}, not a table that can be read. Use CSV, XLSX or JSON.")
