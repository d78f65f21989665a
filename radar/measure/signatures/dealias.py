"""Cleaning and unfolding velocity in a window round a storm."""

import heapq

import numpy as np
from numba import njit
from numpy.typing import NDArray

from radar.measure.signatures.sampling import Floats

_BANDS = 4  # of the Nyquist interval; no fold lies inside a connected region of one band
_GAP = 4  # gates that a neighbour may be away
ALIKE_M_S = 8.0
_SHEER_M_S = 10.0


@njit(cache=True)
def mend(velocity: Floats, nyquist_m_s: float, half: int, stride: int) -> Floats:
    """Every `stride`-th gate, with the wrong ones that dual-PRF radars scatter through a storm mended.

    A gate becomes the mean of the like values that are the majority within `half` gates along its radial, or NaN if
    there are none. Then one that stands out from two like radials takes their value. A vortex passes both tests.
    """
    rows, columns = velocity.shape
    interval = 2 * nyquist_m_s
    along = np.full((rows, (columns + stride - 1) // stride), np.nan, np.float32)
    for row in range(rows):
        for column in range(0, columns, stride):
            first, stop = max(column - half, 0), min(column + half + 1, columns)
            if np.isnan(velocity[row, column]):
                continue
            for attempt in range(first - 1, stop):
                value = velocity[row, column if attempt < first else attempt]
                known, alike, near, total, close, close_total = 0, 0, 0, 0.0, 0, 0.0
                for other in range(first, stop):
                    step = _wrapped(velocity[row, other] - value, interval)
                    known += not np.isnan(velocity[row, other])
                    if abs(step) <= ALIKE_M_S:
                        alike += 1
                        if 2 * abs(other - column) <= half:
                            near, total = near + 1, total + step
                        if abs(other - column) <= half // 4:
                            close, close_total = close + 1, close_total + step
                if 2 * alike > known:
                    # Among sound gates a short mean will do, and blunts the extremes less.
                    sound = close > 2 * (half // 4) and attempt < first
                    along[row, column // stride] = value + (close_total / close if sound else total / max(near, 1))
                    break
    result = along.copy()
    for row in range(1, rows - 1):
        for column in range(along.shape[1]):
            left, own, right = along[row - 1, column], along[row, column], along[row + 1, column]
            across = _wrapped(right - left, interval)
            if abs(across) <= ALIKE_M_S and abs(_wrapped(own - left - across / 2, interval)) > 1.5 * ALIKE_M_S:
                result[row, column] = left + across / 2
    return result


@njit(cache=True)
def _wrapped(step: float, interval: float) -> float:
    return step - interval if 2 * step > interval else step + interval if 2 * step < -interval else step


@njit(cache=True)
def dealias(velocity: Floats, nyquist_m_s: float) -> Floats:
    """Velocity made continuous by whole multiples of 2 × Nyquist. The largest region keeps its values.

    Regions join in order of the length of their border with those already unfolded, and take the fold that makes
    the mean step across that border smallest, so that no single noisy gate decides. An island takes the fold
    nearest to the mean so far, which understates differences. A region that no fold fits becomes NaN.
    """
    rows, columns = velocity.shape
    region, members, starts = _regions(velocity, nyquist_m_s)
    count = len(starts) - 1
    result = velocity.copy()
    border, step_sum, done = np.zeros(count), np.zeros(count), np.zeros(count, np.bool_)
    # Before any border is known, size alone orders the queue: its priorities stay under one border gate.
    queue = [((starts[index] - starts[index + 1]) / (velocity.size + 1), index) for index in range(count)]
    heapq.heapify(queue)
    total, gates = 0.0, 0
    while queue:
        index = heapq.heappop(queue)[1]
        if done[index]:
            continue
        done[index] = True
        first = members[starts[index]]
        if border[index]:
            step = step_sum[index] / border[index]
        else:
            step = total / gates - velocity[first // columns, first % columns] if gates else 0.0
        shift = 2 * nyquist_m_s * np.rint(step / (2 * nyquist_m_s))
        fits = not border[index] or abs(step - shift) <= max(nyquist_m_s / 2, _SHEER_M_S)
        for member in members[starts[index] : starts[index + 1]]:
            row, column = divmod(member, columns)
            if not fits:
                result[row, column] = np.nan
                continue
            result[row, column] += shift
            total, gates = total + result[row, column], gates + 1
            for down, right in ((0, 1), (1, 0), (0, -1), (-1, 0)):
                for away in range(1, _GAP + 1):
                    i, j = row + down * away, column + right * away
                    if not (0 <= i < rows and 0 <= j < columns):
                        break
                    other = region[i, j]
                    if other >= 0:
                        if not done[other]:
                            border[other] += 1 / away
                            step_sum[other] += (result[row, column] - velocity[i, j]) / away
                            heapq.heappush(queue, (-1 - border[other], int(other)))
                        break
    return result


@njit(cache=True)
def _regions(velocity: Floats, nyquist_m_s: float) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]:
    """Each gate's region (−1 for none), the gates in order of region, and where each region starts among them."""
    rows, columns = velocity.shape
    region = np.full((rows, columns), -1, np.int64)
    members, starts = np.empty(velocity.size, np.int64), np.empty(velocity.size + 1, np.int64)
    scale = _BANDS / (2 * nyquist_m_s)
    count = size = 0
    for seed in range(velocity.size):
        row, column = divmod(seed, columns)
        if region[row, column] >= 0 or np.isnan(velocity[row, column]):
            continue
        band = np.floor(velocity[row, column] * scale)
        region[row, column], members[size], starts[count] = count, seed, size
        visited, size = size, size + 1
        while visited < size:
            row, column = divmod(members[visited], columns)
            visited += 1
            for down, right in ((0, 1), (1, 0), (0, -1), (-1, 0)):
                i, j = row + down, column + right
                if 0 <= i < rows and 0 <= j < columns and region[i, j] < 0 and np.floor(velocity[i, j] * scale) == band:
                    region[i, j], members[size] = count, i * columns + j
                    size += 1
        count += 1
    starts[count] = size
    return region, members, starts[: count + 1]
