"""The shifted coordinates of Chinese web maps: GCJ-02 (Amap, Tencent, WeChat) and BD-09 (Baidu).

Points are arrays whose last axis is longitude and latitude in degrees.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

DATUMS = ("wgs84", "gcj02", "bd09")

Points = NDArray[np.float64]

_KRASOVSKY_RADIUS_M = 6378245.0
_KRASOVSKY_E2 = 0.00669342162296594323
_BAIDU_WAVE = np.pi * 3000 / 180
_INVERSE_STEPS = 3  # each leaves under 3 % of the error


def from_wgs84(points: ArrayLike, datum: str) -> Points:
    given = np.asarray(points, float)
    return given + _in_china(given) * _shift(given, datum)


def to_wgs84(points: ArrayLike, datum: str) -> Points:
    """The inverse of `from_wgs84`, to a few centimetres."""
    estimate = given = np.asarray(points, float)
    for _ in range(_INVERSE_STEPS):
        estimate = given - _in_china(given) * _shift(estimate, datum)
    return estimate


def _in_china(points: Points) -> NDArray[np.bool_]:
    return np.all((points > (73.66, 3.86)) & (points < (135.05, 53.55)), axis=-1, keepdims=True)


def _shift(points: Points, datum: str) -> Points:
    if datum not in DATUMS:
        raise ValueError(f"{datum!r} is not one of {', '.join(DATUMS)}")
    if datum == "wgs84":
        return np.zeros_like(points)
    shift = _gcj02_shift(points)
    return shift if datum == "gcj02" else _baidu(points + shift) - points


def _gcj02_shift(points: Points) -> Points:
    x, y = points[..., 0] - 105, points[..., 1] - 35
    shared_m = 0.1 * x * y + _waves(x, {1 / 6: 20, 1 / 2: 20})
    east_m = 300 + x + 2 * y + 0.1 * x * x + 0.1 * np.sqrt(abs(x)) + _waves(x, {1: 20, 3: 40, 12: 150, 30: 300})
    north_m = -100 + 2 * x + 3 * y + 0.2 * y * y + 0.2 * np.sqrt(abs(x)) + _waves(y, {1: 20, 3: 40, 12: 160, 30: 320})
    latitude = np.radians(points[..., 1])
    m = 1 - _KRASOVSKY_E2 * np.sin(latitude) ** 2
    parallel_m = _KRASOVSKY_RADIUS_M * np.cos(latitude) / np.sqrt(m)
    meridian_m = _KRASOVSKY_RADIUS_M * (1 - _KRASOVSKY_E2) / m**1.5
    return np.degrees(np.stack([(east_m + shared_m) / parallel_m, (north_m + shared_m) / meridian_m], axis=-1))


def _waves(degrees: Points, amplitudes_m: dict[float, float]) -> Points:
    """A sum of sines, whose amplitudes are listed by half wavelength in degrees."""
    return 2 / 3 * np.sum([size * np.sin(np.pi * degrees / half) for half, size in amplitudes_m.items()], axis=0)


def _baidu(gcj02: Points) -> Points:
    """BD-09 ripples the radius and angle of longitude + i·latitude, then adds an offset."""
    x, y = gcj02[..., 0], gcj02[..., 1]
    radius = np.hypot(x, y) + 2e-5 * np.sin(y * _BAIDU_WAVE)
    angle = np.arctan2(y, x) + 3e-6 * np.cos(x * _BAIDU_WAVE)
    return np.stack([radius * np.cos(angle) + 0.0065, radius * np.sin(angle) + 0.006], axis=-1)
