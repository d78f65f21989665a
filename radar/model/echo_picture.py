"""A coarse picture of a volume's strong echo. It is stored with the scan, so that linking can see the echo move."""

import zlib

import numpy as np
from numpy.typing import NDArray

PIXEL_KM = 2.0
PIXELS = 200  # on each side, with the radar in the middle. Rows run north and columns east
FLOOR_DBZ = 25.0
_STEP_DB = 3.0


def pack(dbz: NDArray[np.floating]) -> bytes | None:
    """None where there is no echo above the floor."""
    steps = np.rint(np.nan_to_num(np.clip((dbz - FLOOR_DBZ) / _STEP_DB, 0, 255))).astype(np.uint8)
    return zlib.compress(steps.tobytes()) if steps.any() else None


def unpack(data: bytes) -> NDArray[np.float32] | None:
    """Decibels above the floor. None for bytes that are no picture, which an imported case could hold."""
    try:
        steps = zlib.decompressobj().decompress(data, PIXELS**2 + 1)
    except zlib.error:
        return None
    if len(steps) != PIXELS**2:
        return None
    return np.frombuffer(steps, np.uint8).reshape(PIXELS, PIXELS) * np.float32(_STEP_DB)
