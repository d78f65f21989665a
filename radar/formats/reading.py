"""From a file as it arrives to a Volume."""

import os
from pathlib import Path

import numpy as np

from radar.formats import limits
from radar.formats.assemble import assemble
from radar.formats.detect import read_scan
from radar.formats.wrapping import unpack_one
from radar.text import InputError
from radar.volume import Volume


def read_volume(data: bytes, name: str) -> Volume:
    """The volume inside any wrapping. InputError for a bundle or anything unusable."""
    name, payload = unpack_one(data, name)
    with np.errstate(invalid="ignore", over="ignore"):  # a damaged header may hold any float
        return assemble(read_scan(payload, name), name)


def read_path(path: Path) -> Volume:
    try:
        data = read_bounded(path)
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}", f"无法读取文件：{error.strerror}") from error
    return read_volume(data, f"{path.parent.name}/{path.name}")


def read_bounded(path: Path, limit: limits.Limit = limits.FILE_BYTES) -> bytes:
    """The size is checked first. A pipe has none, so the reading is bounded too."""
    with path.open("rb") as file:
        limit.check(size := os.fstat(file.fileno()).st_size)
        try:
            data = file.read(size or limit.most + 1)
        except MemoryError:
            raise InputError(
                "the file does not fit into memory; unpack or split it", "文件超出可用内存，请先解压或拆分"
            ) from None
    limit.check(len(data))
    return data
