"""95 % intervals for a share of trials that are not independent.

The cells of one storm succeed or fail together, and so to a degree do the storms of one day. The interval is Wilson's,
on the number of independent trials that the sample is worth.
"""

import math

import numpy as np
from numpy.typing import NDArray

Interval = tuple[float, float]

_Z = 1.959964
LEAST_DAYS = 3  # to tell how much days differ


def share_interval(success: NDArray[np.bool_], storm: NDArray[np.int64], day: NDArray[np.int64]) -> Interval | None:
    if not success.size:
        return None
    return wilson(float(success.mean()), min(_worth_by_storms(storm), _worth_by_days(success, day)))


def wilson(share: float, trials: float) -> Interval:
    spread = _Z**2 / trials
    centre, half = share + spread / 2, math.sqrt(spread * share * (1 - share) + spread**2 / 4)
    return max(0.0, (centre - half) / (1 + spread)), min(1.0, (centre + half) / (1 + spread))


def students_t(samples: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(samples - 1, 0.975))


def _worth_by_storms(storm: NDArray[np.int64]) -> float:
    """Kish's (Σn)² / Σn²: the worth of the sample if each storm's cells all came out alike."""
    sizes = np.bincount(storm)
    return storm.size**2 / int(sizes @ sizes)


def _worth_by_days(success: NDArray[np.bool_], day: NDArray[np.int64]) -> float:
    """Korn and Graubard's p (1 − p) / variance between days, less where few days measure that variance."""
    index = day - day.min()
    trials, share = np.bincount(index), success.mean()
    days = int(np.count_nonzero(trials))
    squares = float(((np.bincount(index, success) - share * trials) ** 2).sum())
    if days < LEAST_DAYS or not squares:
        return math.inf
    variance = days / (days - 1) * squares / success.size**2
    return float(share * (1 - share) / variance * (_Z / students_t(days)) ** 2)
