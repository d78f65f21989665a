"""From the maximum expected hail size (MEHS) to the likely range of the largest stones."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from radar.model.thresholds import Thresholds

_PIVOT_MM = 30.0
Sizes = TypeVar("Sizes", float, NDArray[np.float64])


def scaled_mehs_mm(mehs_mm: Sizes, thresholds: Thresholds) -> Sizes:
    """30 mm × (MEHS / 30 mm)^exponent. Reported sizes grow much more slowly than MEHS does."""
    return _PIVOT_MM * (mehs_mm / _PIVOT_MM) ** thresholds.number("size.exponent")


def size_from_mehs_mm(mehs_mm: float, thresholds: Thresholds) -> tuple[float, float]:
    scaled_mm = scaled_mehs_mm(mehs_mm, thresholds)
    low_mm, high_mm = (round(scaled_mm * thresholds.number(f"size.{end}_ratio"), 1) for end in ("low", "high"))
    return low_mm, high_mm
