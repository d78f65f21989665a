"""Passes a file's unpacked content from its receiver to its worker, so that bzip2 is undone only once."""

import zstandard

from products.common import scratch
from products.ingest.models import Volume

_FAST = -5  # a tenth of the time that bzip2 takes


def leave(volume: Volume, name: str, payload: bytes) -> None:
    packed = zstandard.ZstdCompressor(_FAST, write_checksum=True).compress(payload)
    scratch.keep(_key(volume), name.encode(errors="replace") + b"\0" + packed)


def find(volume: Volume) -> tuple[str, bytes] | None:
    """The name inside the wrapping, and the content."""
    if not (file := scratch.find(_key(volume))):
        return None
    try:
        with file:
            name, _, packed = file.read().partition(b"\0")
        return name.decode(), zstandard.decompress(packed)
    except (OSError, ValueError, zstandard.ZstdError):
        return None


def drop(volume: Volume) -> None:
    scratch.drop(_key(volume))


def _key(volume: Volume) -> str:
    return f"{volume.pk}-{volume.fingerprint[:32]}.unpacked"
