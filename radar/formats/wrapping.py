"""Getting at the files inside compression and archives, which are told by content alone."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from radar.formats import limits
from radar.formats.archives import Entry, is_tar, is_zip, tar_entries, zip_entries
from radar.formats.compression import Chunks, expand, gather, method_of, peek
from radar.formats.names import base_name, site_in
from radar.text import InputError

_HEAD_BYTES = 512
_COMPRESSED_SUFFIX = re.compile(r"\.(bz2|bzip2|gz|gzip)$", re.IGNORECASE)


def unpack(data: bytes, name: str) -> Iterator[Entry]:
    """The name and payload of each file inside any wrapping; a plain file gives itself.

    A member that cannot be unpacked comes as it is stored, so that `read_volume` gives the reason and the others are
    not lost. InputError if the outermost wrapping is damaged or over a limit.
    """
    return _Walk().unpack(data, name, 0)


def unpack_one(data: bytes, name: str) -> Entry:
    """The only file inside any wrapping."""
    walk = _Walk()
    first, *others = islice(walk.unpack(data, name, 0), 2)
    if others:
        raise InputError("the archive holds several files, not one volume", "压缩包中有多个文件，不是单个体扫")
    if walk.failure:
        raise walk.failure
    return first


def members(data: bytes, name: str) -> Iterator[Entry]:
    """An archive's files as stored, still compressed, with archives inside it opened. Any other file gives itself.

    InputError may come after some files, when the rest of the archive is damaged or over a limit.
    """
    return _Walk().members(data, name, 0)


def is_bundle(data: bytes) -> bool:
    """Whether this is an archive of more than one file. It is unpacked no further than its second file."""
    try:
        return len(list(islice(members(data, ""), 2))) > 1
    except InputError:
        return False  # reading it gives the reason


class _Walk:
    """One way down through the layers, with the limits that hold over all of them."""

    def __init__(self) -> None:
        self._count = self._bytes = 0
        self.failure: InputError | None = None

    def unpack(self, data: bytes, name: str, depth: int) -> Iterator[Entry]:
        head, chunks, inner_depth = _decompress(data, depth)
        if is_zip(head) or is_tar(head):
            for path, content in self._entries(head, chunks, name):
                try:
                    yield from self.unpack(content, path, inner_depth + 1)
                except InputError as error:
                    self.failure = InputError(error.text.en, error.text.zh)  # the original holds on to its buffers
                    self._spend(limits.FILE_BYTES.most if isinstance(error, limits.LimitError) else 0)
                    yield path, content
        elif inner_depth == depth:
            limits.FILE_BYTES.check(len(data))
            yield name, data
        elif payload := gather(chunks):
            self._spend(len(payload))
            for _ in range(inner_depth - depth):
                name = _COMPRESSED_SUFFIX.sub("", name)
            yield name, payload
        else:
            raise InputError(
                "the compressed file is empty, or cut short before its first block ends",
                "压缩文件为空，或在第一个数据块结束前被截断",
            )

    def members(self, data: bytes, name: str, depth: int) -> Iterator[Entry]:
        head, chunks, depth = _decompress(data, depth)
        if not (is_zip(head) or is_tar(head)):
            yield name, data
            return
        for path, content in self._entries(head, chunks, name):
            # Looking into bzip2 costs a whole block, too much to spend on each of a day's volumes.
            if method_of(content) == "bzip2" and not re.search(r"\.(tar|tbz|zip)", path, re.IGNORECASE):
                yield path, content
                continue
            try:
                yield from self.members(content, path, depth + 1)
            except InputError:
                self._spend(0)
                yield path, content

    def _entries(self, head: bytes, chunks: Chunks, archive_name: str) -> Iterator[Entry]:
        entries = zip_entries(_whole(chunks)) if is_zip(head) else tar_entries(chunks)
        empty = True
        for path, content in entries:
            empty = False
            self._count += 1
            self._spend(len(content))
            name = base_name(path)
            # A site code in the folder's or the archive's name alone must not be lost with it.
            code = None if site_in(name) else site_in(f"{archive_name}/{path}")
            yield f"{code}_{name}" if code else name, content
        if empty:
            raise InputError("the archive holds no file", "压缩包中没有文件")

    def _spend(self, size: int) -> None:
        self._bytes += size
        limits.MEMBERS.check(self._count)
        limits.ARCHIVE_BYTES.check(self._bytes)


def _decompress(data: bytes, depth: int) -> tuple[bytes, Chunks, int]:
    """Lazily undo every layer of compression: the first bytes, the stream, and the depth reached."""
    chunks: Chunks = iter([data])
    while True:
        limits.NESTING.check(depth)
        head, chunks = peek(chunks, _HEAD_BYTES)
        if is_tar(head) or not (method := method_of(head)):
            return head, chunks, depth
        chunks, depth = expand(chunks, method), depth + 1


def _whole(chunks: Chunks) -> bytes:
    """A zip that was not itself compressed is in memory already, whatever its size."""
    first = list(islice(chunks, 2))
    return first[0] if len(first) == 1 else gather(chain(first, chunks))
