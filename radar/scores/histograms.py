"""Differences in dB, counted in bins, so that volumes and days add up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Counts = NDArray[np.int64]

BINS = 121  # the middle one is 0
DBZ_STEP_DB, ZDR_STEP_DB = 0.25, 0.05


class Estimate(NamedTuple):
    median_db: float
    low_db: float  # the quartiles
    high_db: float
    gates: int


def estimate(counts: Sequence[int] | Counts, step_db: float) -> Estimate | None:
    summed = np.cumsum(counts)
    if not summed[-1]:
        return None
    quartiles = (np.searchsorted(summed, summed[-1] * np.array([0.5, 0.25, 0.75])) - BINS // 2) * step_db
    median_db, low_db, high_db = (round(float(value), 2) for value in quartiles)
    return Estimate(median_db, low_db, high_db, int(summed[-1]))


def counted(values_db: NDArray[np.floating], step_db: float) -> Counts:
    return np.bincount(np.clip(np.rint(values_db / step_db).astype(np.intp) + BINS // 2, 0, BINS - 1), minlength=BINS)
