"""What the watched folder and the polled sources agree on: which files count, in what order, and by what name."""

import posixpath
import re
from dataclasses import dataclass

from radar.formats.names import time_in
from radar.text import InputError

_PASSED_OVER = re.compile(
    r"^[.~]|~\Z|^(thumbs\.db|desktop\.ini|lost\+found|@eadir|\$recycle\.bin|system volume information)\Z"
    r"|\.(te?mp|part|partial|filepart|crdownload|download|downloading|uploading|writing|swp|lock|lck)\Z"
    r"|\.(ok|done|md5|sha1|sha256)\Z",
    re.IGNORECASE,
)


class UnreadableError(InputError):
    """One file or folder cannot be had; the others may."""


class MissingError(UnreadableError):
    def __init__(self) -> None:
        super().__init__("there is no such file or folder", "文件或目录不存在")


class UnfinishedError(Exception):
    """The file is still being written."""


@dataclass(frozen=True, slots=True)
class File:
    """A file as it was listed. Bytes of `path` that are not UTF-8 are surrogates, as in `os.fsdecode`."""

    path: str
    size_bytes: int | None = None
    modified_s: float | None = None
    version: str = ""  # differs after a rewrite of the same size; empty where the listing does not tell

    @property
    def stamp(self) -> str:
        """Changes when the file does. A vaguer stamp of the same file is a prefix of this one."""
        return f"{self.size_bytes} {self.version}" if self.size_bytes is not None or self.version else ""

    @property
    def time_s(self) -> float | None:
        """The time in its name comes first: after an outage, old volumes are written last as often as not."""
        named = time_in(self.path)
        return named.timestamp() if named else self.modified_s


def is_wanted(name: str) -> bool:
    """False for hidden files, the names that transfers use until they finish, and markers."""
    return not _PASSED_OVER.search(name)


def to_bytes(path: str) -> bytes:
    return path.encode(errors="surrogateescape")


def from_bytes(path: bytes) -> str:
    return path.decode(errors="surrogateescape")


def readable(path: str) -> str:
    """For people and the database. Each folder's name may be in UTF-8 or GBK."""
    return re.sub(r"[\x00-\x1f]", "\ufffd", "/".join(_decoded(piece) for piece in to_bytes(path).split(b"/")))


def spellings(path: str) -> list[str]:
    """A Chinese path as it is typed, then as a GBK server has it."""
    return list(dict.fromkeys([path, from_bytes(readable(path).encode("gb18030"))]))


def name_under(root: str, path: str) -> str:
    return posixpath.relpath(readable(path), readable(root))


def _decoded(name: bytes) -> str:
    try:
        return name.decode()
    except UnicodeDecodeError:
        return name.decode("gb18030", errors="replace")
