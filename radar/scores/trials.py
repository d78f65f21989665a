"""What scores are counted from: rows, each with one outcome for a method."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Codes = NDArray[np.int8]

NO, YES, UNKNOWN = 0, 1, 2  # verdicts


class Outcome(IntEnum):
    """Where a storm is counted once, the first of these that any of its cells has is the storm's."""

    HIT = 0
    MISS = 1
    UNKNOWN_WITH_HAIL = 2
    UNSIZED = 3  # hail fell, and nobody knows whether it was large enough
    FALSE_ALARM = 4
    UNWITNESSED = 5  # a false alarm with no report to show that anyone was there
    CORRECT_NEGATIVE = 6
    UNKNOWN = 7
    VERIFIED = 8  # a warning; its hits are reports
    LEFT_OUT = 9


class RowKind(IntEnum):
    CELL = 0
    REPORT = 1
    WARNING = 2


@dataclass(frozen=True)
class Rows:
    kind: Codes
    id: Ints
    site: Ints  # −1 for none
    time_s: Ints
    range_km: Floats
    size_mm: Floats  # the largest hail reported: 0 for none, NaN where no report gives a size
    storm: Ints  # from 0; rows of a ratio that share this are not independent

    @cached_property
    def day(self) -> Ints:
        """A storm day runs from 08:00 to 08:00 Beijing time, so that an evening's storms stay together."""
        return self.time_s // 86400


@dataclass(frozen=True)
class Trials:
    rows: Rows
    outcome: Codes
    lead_min: Floats  # on one hit of a storm or warning, else NaN
    size_error_mm: Floats  # likewise: forecast less observed
    of_warnings: bool = False


def first_of_each(sorted_keys: Ints) -> Flags:
    """Where a run of equal keys begins."""
    return np.concatenate(([True], sorted_keys[1:] != sorted_keys[:-1]))[: sorted_keys.size]


def least_of_each(keys: Ints, values: NDArray) -> Ints:
    """For each key, rising, the index of its least value."""
    order = np.lexsort((values, keys))
    return order[first_of_each(keys[order])]
