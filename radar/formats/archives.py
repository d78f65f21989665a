"""The entries of zip and tar archives, whole or cut short."""

import io
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from typing import Self

from radar.formats import limits
from radar.formats.compression import Chunks, Method, expand_one, gather, pieces
from radar.formats.names import base_name
from radar.formats.scan import text_of
from radar.text import InputError

Entry = tuple[str, bytes]

_ZIP_MAGIC, _EMPTY_ZIP_MAGIC, _DIRECTORY_MAGIC = b"PK\x03\x04", b"PK\x05\x06", b"PK\x01\x02"
_LOCAL_HEADER = struct.Struct("<6xHH4xII4xHH")  # flags, method, CRC, packed size, name and extra lengths
_ENCRYPTED, _SIZES_FOLLOW, _SIZE_ELSEWHERE = 0x1, 0x8, 0xFFFFFFFF
_STORED = 0
_ZIP_METHODS: dict[int, Method] = {8: "deflate", 12: "bzip2"}
_TAR_SEARCH_BYTES = 1 << 25  # how far to look for the next header


def is_zip(head: bytes) -> bool:
    return head.startswith((_ZIP_MAGIC, _EMPTY_ZIP_MAGIC))


def is_tar(head: bytes) -> bool:
    return head[257:262] == b"ustar"


def _is_litter(path: str) -> bool:
    name = base_name(path)
    return not name or name.startswith("._") or name in (".DS_Store", "Thumbs.db", "desktop.ini")


def zip_entries(data: bytes) -> Iterator[Entry]:
    """An entry that cannot be unpacked comes as a zip of its own, which gives the reason when it is read.

    Entries are read from their own headers, since `zipfile` opens neither a cut archive nor a cut entry.
    """
    listed = _directory(data)
    starts = iter(sorted(listed))
    end, count, spent = 0, 0, 0
    while (start := next(starts, -1) if listed else data.find(_ZIP_MAGIC, end)) >= 0:
        if start < end or start + _LOCAL_HEADER.size > len(data):
            end = max(end, start + 1)  # entries that overlap are a bomb's
            continue
        count += 1
        limits.MEMBERS.check(count)
        flags, method, crc, size, name_bytes, extra_bytes = _LOCAL_HEADER.unpack_from(data, start)
        name_at = start + _LOCAL_HEADER.size
        name, body = text_of(data[name_at : name_at + name_bytes]), name_at + name_bytes + extra_bytes
        if start in listed:
            crc, size = listed[start].CRC, listed[start].compress_size
        elif flags & _SIZES_FOLLOW or size == _SIZE_ELSEWHERE:
            crc, size = None, _unstated_size(data, body)
        end = body + size
        if _is_litter(name):
            continue
        try:
            content = _unzip(memoryview(data)[body:end], flags, method, crc if end <= len(data) else None)
        except InputError as error:
            if start == 0 and data.find(_ZIP_MAGIC, end) < 0:
                raise
            spent += limits.FILE_BYTES.most if isinstance(error, limits.LimitError) else 0
            limits.ARCHIVE_BYTES.check(spent)
            content = _lone_entry(data[start:end], flags, crc or 0, size)
        yield name, content


def _directory(data: bytes) -> dict[int, zipfile.ZipInfo]:
    """The entries by position; none if the directory at the archive's end is lost."""
    limits.MEMBERS.check(data.count(_DIRECTORY_MAGIC))
    try:
        entries = zipfile.ZipFile(io.BytesIO(data)).infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OverflowError, struct.error):
        return {}
    listed = {entry.header_offset: entry for entry in entries if entry.header_offset >= 0}
    return listed if 0 in listed else {}  # else it is the directory of a zip stored inside this one


def _unstated_size(data: bytes, body: int) -> int:
    """A zip written as a stream gives each size after the data, behind a mark."""
    mark = body - 1
    while (mark := data.find(b"PK\x07\x08", mark + 1)) >= 0:
        if int.from_bytes(data[mark + 8 : mark + 12], "little") == mark - body:
            return mark - body
    return max(len(data) - body, 0)


def _lone_entry(entry: bytes, flags: int, crc: int, size: int) -> bytes:
    """The entry with what the directory knows of it written into its own header."""
    known = struct.pack("<II", crc, min(size, _SIZE_ELSEWHERE))
    return b"".join([_ZIP_MAGIC, entry[4:6], struct.pack("<H", flags & ~_SIZES_FOLLOW), entry[8:14], known, entry[22:]])


def _unzip(packed: memoryview, flags: int, method: int, crc: int | None) -> bytes:
    if flags & _ENCRYPTED:
        raise InputError("the zip archive is protected by a password", "zip 压缩包有密码保护")
    if method != _STORED and method not in _ZIP_METHODS:
        raise InputError(f"zip compression method {method} is not supported", f"不支持 zip 压缩方法 {method}")
    chunks = pieces([packed])
    content = gather(chunks if method == _STORED else expand_one(chunks, _ZIP_METHODS[method]))
    if crc is not None and zlib.crc32(content) != crc:
        raise InputError("the zip data is damaged (wrong checksum)", "zip 压缩数据已损坏（校验和不符）")
    return content


class _Tape(io.RawIOBase):
    """Chunks as a file for `tarfile`. The allowance stops it from swallowing an endless header."""

    def __init__(self, chunks: Chunks) -> None:
        self._chunks, self._rest = chunks, memoryview(b"")
        self.allowance, self.length = _TAR_SEARCH_BYTES, 0
        self.padding = 0  # zeros to give once the data ends, so that a cut entry can be read

    def read(self, size: int = -1) -> bytes:
        while not self._rest:
            if (chunk := next(self._chunks, None)) is None:
                size = min(size, self.padding)
                self.padding -= size
                return bytes(size)
            self._rest = memoryview(chunk)
        taken, self._rest = self._rest[:size], self._rest[size:]
        self.length += len(taken)
        self.allowance -= len(taken)
        limits.ARCHIVE_BYTES.check(self.length)
        if self.allowance < 0:
            raise tarfile.ReadError
        return bytes(taken)


def tar_entries(chunks: Chunks) -> Iterator[Entry]:
    """Read as a stream, so a day's volumes are never in memory at once. What had to be skipped is reported last."""
    tape, oversized, count, damaged = _Tape(chunks), 0, 0, False

    class Header(tarfile.TarInfo):
        @classmethod
        def fromtarfile(cls, archive: tarfile.TarFile) -> Self:
            nonlocal damaged
            try:
                return super().fromtarfile(archive)
            except tarfile.InvalidHeaderError:  # type: ignore[attr-defined]
                damaged = True  # `tarfile` goes on to the next header without a word
                raise

    try:
        with tarfile.open(
            fileobj=tape, mode="r|", bufsize=1 << 16, encoding="utf-8", ignore_zeros=True, tarinfo=Header
        ) as archive:
            for count, entry in enumerate(archive, 1):
                limits.MEMBERS.check(count)
                limits.ARCHIVE_BYTES.check(entry.size)
                if entry.size < 0:
                    raise tarfile.ReadError
                tape.allowance = entry.size + _TAR_SEARCH_BYTES
                name = text_of(entry.name.encode("utf-8", "surrogateescape"))
                if entry.size > limits.FILE_BYTES.most:
                    oversized = entry.size
                elif entry.isfile() and not entry.issparse() and not _is_litter(name):
                    tape.padding = entry.size
                    file = archive.extractfile(entry)
                    assert file
                    content = file.read()[: max(tape.length - entry.offset_data, 0)]
                    tape.padding = 0
                    yield name, content
                    if len(content) < entry.size:
                        break
    except InputError:
        raise
    except (tarfile.TarError, ValueError, RecursionError):
        cut_between_entries = count > 0 and tape.allowance >= 0
        damaged |= not cut_between_entries
    if damaged:
        raise InputError("the tar archive is damaged or cut short", "tar 包已损坏或被截断")
    limits.FILE_BYTES.check(oversized)
