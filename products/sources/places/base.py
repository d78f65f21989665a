import posixpath
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field

from products.sources.address import Address
from products.sources.files import File, UnfinishedError
from products.sources.models import Source
from radar.formats.limits import Limit

SILENCE_LIMIT_S = 15
TRANSFER_LIMIT_S = 600
CHUNK_BYTES = 2**18
LISTING_BYTES = Limit(100_000_000, "bytes in a folder's listing", "目录列表的字节数")


@dataclass
class Listing:
    files: list[File] = field(default_factory=list)
    folders: list[str] = field(default_factory=list)


class Place(ABC):
    """Paths are absolute. UnreadableError is about one path; any other error ends the visit."""

    def __init__(self, address: Address) -> None:
        self.address = address
        self.resources = ExitStack()

    @abstractmethod
    def open(self, source: Source) -> None: ...

    @abstractmethod
    def list(self, folder: str) -> Listing: ...

    @abstractmethod
    def download(self, file: File, limit: Limit) -> bytes: ...

    def describe(self, file: File) -> File:
        """Asks for the size and time of a file that was listed without them."""
        return file

    def fetch(self, file: File, limit: Limit) -> bytes:
        limit.check(file.size_bytes or 0)
        data = self.download(file, limit)
        if file.size_bytes not in (None, len(data)):
            raise UnfinishedError
        return data

    def close(self) -> None:
        self.resources.close()


def gather(read: Callable[[int], bytes], limit: Limit) -> bytes:
    """Everything that `read` gives, within the limits of size and time."""
    deadline, data = time.monotonic() + TRANSFER_LIMIT_S, bytearray()
    while chunk := read(CHUNK_BYTES):
        data += chunk
        limit.check(len(data))
        if time.monotonic() > deadline:
            raise TimeoutError
    return bytes(data)


def child(folder: str, name: str) -> str | None:
    """None for a name that a server should not have listed, as it leads elsewhere."""
    if name in ("", ".", "..") or any(sign in name for sign in "/\0\r\n"):
        return None
    return posixpath.join(folder, name)
