"""Seeded noise with the look of precipitation: patches of every size, the large ones strongest."""

from functools import lru_cache
from typing import Any

import numpy as np

_SIZE = 512
_STEP_KM = 0.25
_LARGEST_PATCH_KM = 25.0
_SLOPES = (1.35, 1.9, 1.9)  # of the amplitude spectra: rough for dBZ, smoother for the two shifts
_DRIFT_KM_MINUTE = 0.09


def noise(seed: int, x_km: Any, y_km: Any, height_km: Any, minutes: float) -> Any:
    """Three fields of unit variance, stacked first. Two copies of a tile slide past each other, so patches evolve."""
    tile, slide_km = _tile(seed), (minutes * _DRIFT_KM_MINUTE + 0.35 * height_km).astype(np.float32)
    first = tile.take(_index(x_km + slide_km, y_km), axis=0)
    turned = tile.take(_index(0.6 * y_km + 0.5 * (x_km - slide_km) + 40, 0.6 * x_km - 0.5 * y_km), axis=0)
    return np.moveaxis(first + turned, -1, 0)


def _index(x_km: Any, y_km: Any) -> Any:
    column, row = (np.floor(km / _STEP_KM).astype(np.int32) & (_SIZE - 1) for km in (x_km, y_km))
    return row * _SIZE + column


@lru_cache(maxsize=2)
def _tile(seed: int) -> Any:
    waves_km = np.hypot(np.fft.fftfreq(_SIZE, _STEP_KM)[:, None], np.fft.rfftfreq(_SIZE, _STEP_KM))
    white = np.fft.rfft2(np.random.default_rng(seed).standard_normal((len(_SLOPES), _SIZE, _SIZE), np.float32))
    white[:, 0, 0] = 0
    fields = np.fft.irfft2(white * np.hypot(waves_km, 1 / _LARGEST_PATCH_KM) ** -np.reshape(_SLOPES, (-1, 1, 1)))
    fields /= fields.std(axis=(1, 2), keepdims=True) * np.sqrt(2)
    return np.ascontiguousarray(fields.reshape(len(_SLOPES), -1).T, np.float32)
