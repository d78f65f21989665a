"""From a file as it arrives to a Volume."""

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
        limits.FILE_BYTES.check(path.stat().st_size)
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}", f"无法读取文件：{error.strerror}") from error
    return read_volume(data, f"{path.parent.name}/{path.name}")
