r"""The backup file: UTF-8 text that holds rows and no SQL. The migrations supply the tables.

{"format":"tenantry-backup","version":1,"migration":"0006","created_at":"..."}
{"table":"users","columns":["id",...]}      for each table: this line,
...                                         its rows in the text format of COPY,
\.                                          and this one
{"sha256":"..."}                            of all that precedes it
"""

import hashlib
from collections.abc import AsyncIterator, Iterator, Sequence
from datetime import UTC, datetime
from typing import Any, BinaryIO

import orjson

FORMAT = "tenantry-backup"
VERSION = 1

# COPY doubles a backslash in a value, so no row reads like this.
_END_OF_ROWS = b"\\.\n"
_CHUNK_BYTES = 256 * 1024
_MAX_HEADER_BYTES = 4096


class BackupError(Exception):
    """A backup or a restore was refused, and has changed nothing."""


class Writer:
    def __init__(self, file: BinaryIO, revision: str) -> None:
        self._file = file
        self._digest = hashlib.sha256()
        header = {"format": FORMAT, "version": VERSION, "migration": revision}
        self._write(_line({**header, "created_at": datetime.now(UTC).replace(microsecond=0)}))

    def begin_table(self, table: str, columns: Sequence[str]) -> None:
        self._write(_line({"table": table, "columns": columns}))

    async def add_rows(self, chunk: bytes) -> None:
        self._write(chunk)

    def end_table(self) -> None:
        self._write(_END_OF_ROWS)

    def finish(self) -> None:
        self._file.write(_trailer(self._digest.hexdigest()))

    def _write(self, data: bytes) -> None:
        self._digest.update(data)
        self._file.write(data)


class Reader:
    """Verifies the file's checksum on construction, before any part of the file is used."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        first_line = file.readline(_MAX_HEADER_BYTES)
        self.revision = _revision_in(first_line)
        self._verify()
        file.seek(len(first_line))

    def tables(self) -> Iterator[tuple[str, list[str]]]:
        """Each table with its columns. Take all its `rows` before asking for the next."""
        while "table" in (heading := _parsed(self._file.readline())):
            yield heading["table"], heading["columns"]

    async def rows(self) -> AsyncIterator[bytes]:
        chunk = bytearray()
        while (line := self._file.readline()) not in (_END_OF_ROWS, b""):
            chunk += line
            if len(chunk) >= _CHUNK_BYTES:
                yield bytes(chunk)
                chunk.clear()
        yield bytes(chunk)

    def _verify(self) -> None:
        digest = hashlib.sha256()
        left = self._file.seek(0, 2) - len(_trailer(digest.hexdigest()))
        self._file.seek(0)
        while left > 0 and (chunk := self._file.read(min(left, _CHUNK_BYTES))):
            digest.update(chunk)
            left -= len(chunk)
        if self._file.read() != _trailer(digest.hexdigest()):
            raise BackupError("The backup is truncated or damaged: its checksum does not match.")


def _revision_in(first_line: bytes) -> str:
    header = _parsed(first_line)
    if header.get("format") != FORMAT:
        raise BackupError("That file is not a Tenantry backup, or has lost its first line.")
    if header.get("version") != VERSION:
        raise BackupError(
            f"The backup has format {header.get('version')}, and this Tenantry reads them up to "
            f"{VERSION}. Upgrade Tenantry."
        )
    return str(header.get("migration"))


def _parsed(line: bytes) -> dict[str, Any]:
    try:
        value = orjson.loads(line)
    except orjson.JSONDecodeError:
        return {}
    return value if isinstance(value, dict) else {}


def _line(value: dict[str, Any]) -> bytes:
    return orjson.dumps(value) + b"\n"


def _trailer(checksum: str) -> bytes:
    return _line({"sha256": checksum})
