"""Image operations on small arrays. SciPy has them, but importing it takes longer than a whole volume."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from radar.measure.signatures.sampling import Floats, Mask


@njit(cache=True)
def label(mask: Mask) -> tuple[NDArray[np.int32], int]:
    """Numbers the 8-connected regions from 1, and counts them."""
    rows, columns = mask.shape
    labels = np.zeros((rows, columns), np.int32)
    stack = np.empty(rows * columns, np.int64)
    count = 0
    for seed in range(rows * columns):
        if not mask[seed // columns, seed % columns] or labels[seed // columns, seed % columns]:
            continue
        count += 1
        labels[seed // columns, seed % columns] = count
        stack[0], size = seed, 1
        while size:
            size -= 1
            row, column = divmod(stack[size], columns)
            for i in range(max(row - 1, 0), min(row + 2, rows)):
                for j in range(max(column - 1, 0), min(column + 2, columns)):
                    if mask[i, j] and not labels[i, j]:
                        labels[i, j] = count
                        stack[size] = i * columns + j
                        size += 1
    return labels, count


@njit(cache=True)
def median_filter(values: Floats, half_rows: int, half_columns: int) -> Floats:
    """The median round each known value; NaN unless over half of the window is known."""
    rows, columns = values.shape
    result = np.full((rows, columns), np.nan, np.float32)
    ordered = np.empty((2 * half_rows + 1) * (2 * half_columns + 1), np.float32)
    for row in range(rows):
        for column in range(columns):
            if np.isnan(values[row, column]):
                continue
            count = 0
            for i in range(max(row - half_rows, 0), min(row + half_rows + 1, rows)):
                for j in range(max(column - half_columns, 0), min(column + half_columns + 1, columns)):
                    if not np.isnan(values[i, j]):
                        place = count
                        while place and ordered[place - 1] > values[i, j]:
                            ordered[place] = ordered[place - 1]
                            place -= 1
                        ordered[place] = values[i, j]
                        count += 1
            if 2 * count > len(ordered):
                result[row, column] = (ordered[count // 2] + ordered[(count - 1) // 2]) / 2
    return result
