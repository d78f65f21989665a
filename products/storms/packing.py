"""A column for JSON that keeps only what is particular to its row.

Keys and sentences stand once, in a phrase book that serves zstd as its dictionary. A row holds its numbers, and
pointers into the book. Any JSON comes back exactly; wording that the book lacks only takes more room.
"""

import threading
from functools import cache
from pathlib import Path
from typing import Any

import msgspec
import zstandard
from django.db import models

_BOOK = 1  # a packed value's first byte. A new book takes a new number, and the old ones stay
_LEVEL = 12
_MAGIC = zstandard.FRAME_HEADER  # the same in every value, so it is not stored
_encode = msgspec.json.Encoder(order="sorted").encode


@cache
def _book(number: int) -> zstandard.ZstdCompressionDict:
    text = Path(__file__).with_name(f"phrase_book_{number}.txt").read_bytes()
    book = zstandard.ZstdCompressionDict(text, zstandard.DICT_TYPE_RAWCONTENT)
    book.precompute_compress(level=_LEVEL)
    return book


class _Engines(threading.local):
    def __init__(self) -> None:
        self.packer = zstandard.ZstdCompressor(_LEVEL, _book(_BOOK))
        self.unpackers = {number: zstandard.ZstdDecompressor(_book(number)) for number in range(1, _BOOK + 1)}


_engines = _Engines()


def pack(value: object) -> bytes:
    return bytes([_BOOK]) + _engines.packer.compress(_encode(value)).removeprefix(_MAGIC)


def unpack(data: bytes, kind: Any = Any) -> Any:
    """Plain JSON is taken too."""
    unpacker = _engines.unpackers.get(data[0])
    return msgspec.json.decode(unpacker.decompress(_MAGIC + data[1:]) if unpacker else data, type=kind)


class PackedField(models.Field):
    """With `unpacked`, a row that is not packed yet is read from the column of that name, where a release left it."""

    def __init__(self, *args: Any, unpacked: str = "", **options: Any) -> None:
        self.unpacked = unpacked
        super().__init__(*args, **options | ({"null": True, "db_column": f"{unpacked}_packed"} if unpacked else {}))

    def deconstruct(self) -> Any:
        name, path, args, options = super().deconstruct()
        return name, path, args, {"unpacked": self.unpacked} if self.unpacked else options

    def get_internal_type(self) -> str:
        return "BinaryField"

    def select_format(self, compiler: Any, sql: str, params: Any) -> Any:
        if self.unpacked:
            older = sql.replace(f'"{self.column}"', f'"{self.unpacked}"')
            sql = f"coalesce({sql}, convert_to(to_json({older})::text, 'UTF8'))"
        return sql, params

    def from_db_value(self, value: bytes | None, *_: Any) -> Any:
        return value and unpack(value)

    def get_prep_value(self, value: object) -> bytes | None:
        return None if value is None else pack(value)


def as_stored(name: str) -> models.Expression:
    """A packed column's bytes, for `unpack`. It is faster to unpack into a type than to convert afterwards."""
    return _Stored(models.F(name), output_field=models.BinaryField())


class _Stored(models.ExpressionWrapper):
    def as_sql(self, compiler: Any, connection: Any) -> Any:
        column = self.get_source_expressions()[0]
        return column.select_format(compiler, *compiler.compile(column))
