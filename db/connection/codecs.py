"""How JSON and arrays of ids travel between asyncpg and PostgreSQL."""

import struct
from collections.abc import Collection, Iterable
from typing import Any

import orjson

_BIGINT_OID = 20
_BIGINT_ARRAY_OID = 1016
# Dimensions, whether there are nulls, the element type, the length, and the first index.
_HEADER = struct.Struct(">5i")
_NULL = struct.pack(">i", -1)


class SortedIds:
    """A `bigint[]` parameter in ascending order, encoded once however often it is sent."""

    __slots__ = ("_count", "packed")

    def __init__(self, ids: Iterable[int]) -> None:
        ordered = sorted(ids)
        self._count = len(ordered)
        self.packed = _pack(ordered)

    def __len__(self) -> int:
        return self._count


async def set_codecs(connection: Any) -> None:
    await connection.set_type_codec(
        "jsonb",
        schema="pg_catalog",
        format="binary",
        encoder=lambda value: b"\x01" + orjson.dumps(value),
        decoder=lambda data: orjson.loads(data[1:]),
    )
    # asyncpg inspects every element of a list anew, and its public call takes no array type.
    connection._protocol.get_settings().add_python_codec(
        _BIGINT_ARRAY_OID, "_int8", "pg_catalog", [], "scalar", _encode, _decode, "binary"
    )


def _encode(ids: SortedIds | Collection[int | None]) -> bytes:
    return ids.packed if isinstance(ids, SortedIds) else _pack(ids)


def _pack(ids: Collection[int | None]) -> bytes:
    count, has_null = len(ids), None in ids
    header = _HEADER.pack(1, has_null, _BIGINT_OID, count, 1)
    if has_null:
        return header + b"".join(_NULL if n is None else struct.pack(">iq", 8, n) for n in ids)
    fields: list[int | None] = [8] * (2 * count)
    fields[1::2] = ids
    # Not `struct.pack`, whose cache would keep a format of this length.
    return header + struct.Struct(">" + "iq" * count).pack(*fields)


def _decode(data: bytes) -> list[int | None]:
    ids: list[int | None] = []
    offset = _HEADER.size
    while offset < len(data):
        if data.startswith(_NULL, offset):
            ids.append(None)
            offset += 4
        else:
            ids.append(struct.unpack_from(">q", data, offset + 4)[0])
            offset += 12
    return ids
