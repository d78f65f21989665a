"""Bytes to text."""

import codecs
import re
from pathlib import Path

from radar.text import InputError

MAX_BYTES = 20 * 2**20

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_PHONETIC_UTF8 = re.compile(rb"[\xc6-\xcd][\xa1-\xbf]")
_LONG_UTF8 = re.compile(rb"[\xe0-\xf4][\x80-\xbf]{2}")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def decode(data: bytes) -> str:
    """UTF-8, UTF-16, UTF-32 or GBK/GB18030 as text whose lines end in a bare newline."""
    check_size(data)
    for encoding in _likely_encodings(data):
        try:
            text = data.decode(encoding).rstrip("\x00\x1a")  # padding, and DOS's end-of-file mark
        except UnicodeDecodeError:
            continue
        if not _CONTROL.search(text):
            return re.sub(r"\r*\n|\r", "\n", text.replace("\ufeff", ""))
    raise InputError(
        "the file is not text in UTF-8, UTF-16 or GBK; save it as UTF-8",
        "文件不是 UTF-8、UTF-16 或 GBK 编码的文本，请另存为 UTF-8",
    )


def read_limited(path: Path) -> bytes:
    """A text or table file. Of one that is too large, only enough is read to tell."""
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    check_size(data)
    return data


def check_size(data: bytes) -> None:
    if len(data) > MAX_BYTES:
        limit_mb = MAX_BYTES // 2**20
        raise InputError(f"the file is larger than {limit_mb} MB; split it", f"文件超过 {limit_mb} MB，请拆分")


def _likely_encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    start = data.rstrip(b"\x00")[:4096]
    if start.count(0) > len(start) / 20:
        # Unmarked UTF-16: digits and separators have a zero high byte, and its place gives the byte order.
        return ("utf-16-be" if start[0::2].count(0) > start[1::2].count(0) else "utf-16-le",)
    # A few Chinese characters in GBK can be valid UTF-8 too, where they read as phonetic letters and loose accents.
    if _PHONETIC_UTF8.search(data) and not _LONG_UTF8.search(data):
        return ("gb2312", "utf-8", "gb18030")
    return ("utf-8", "gb18030")
