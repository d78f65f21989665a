"""bzip2, gzip and deflate, undone piece by piece so that a cut stream gives what it has and a bomb is stopped."""

import bz2
import io
import zlib
from collections.abc import Generator, Iterable, Iterator
from itertools import chain
from typing import Literal

from radar.formats import limits
from radar.text import InputError

Method = Literal["bzip2", "gzip", "deflate"]
Chunks = Iterator[bytes]

_INPUT_BYTES = 1 << 16
_OUTPUT_BYTES = 1 << 20


def method_of(head: bytes) -> Method | None:
    if head.startswith(b"BZh"):
        return "bzip2"
    return "gzip" if head.startswith(b"\x1f\x8b") else None


def peek(chunks: Chunks, size: int) -> tuple[bytes, Chunks]:
    """The first bytes, and the whole stream again."""
    taken, head = [], b""
    while len(head) < size and (chunk := next(chunks, None)) is not None:
        taken.append(chunk)
        head += chunk[: size - len(head)]
    return head, chain(taken, chunks)


def gather(chunks: Iterable[bytes]) -> bytes:
    whole = io.BytesIO()
    for chunk in chunks:
        limits.FILE_BYTES.check(whole.tell() + len(chunk))
        whole.write(chunk)
    return whole.getvalue()


def pieces(chunks: Iterable[bytes | memoryview]) -> Chunks:
    for chunk in chunks:
        for start in range(0, len(chunk), _INPUT_BYTES):
            yield bytes(chunk[start : start + _INPUT_BYTES])


def expand(chunks: Chunks, method: Method) -> Chunks:
    """Every stream of a concatenation. Padding after the last one is ignored."""
    source, rest, streams = pieces(chunks), b"", 0
    while True:
        streams += 1
        limits.STREAMS.check(streams)
        rest = yield from expand_one(chain([rest], source), method)
        while len(rest) < 3 and (more := next(source, b"")):
            rest += more
        if method_of(rest) != method:
            return


def expand_one(source: Chunks, method: Method) -> Generator[bytes, None, bytes]:
    """One stream, as far as it goes. Returns the bytes taken from `source` beyond its end."""
    engine = bz2.BZ2Decompressor() if method == "bzip2" else zlib.decompressobj(31 if method == "gzip" else -15)
    for piece in source:
        while True:
            try:
                output = engine.decompress(piece, _OUTPUT_BYTES)
            except (OSError, zlib.error) as error:
                raise InputError(f"the {method} data is damaged", f"{method} 压缩数据已损坏") from error
            yield output
            if engine.eof:
                return engine.unused_data
            piece = getattr(engine, "unconsumed_tail", b"")
            if not output and not piece:
                break
    return b""
