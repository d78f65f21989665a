"""Fitting a radar's range of hail sizes to its reports."""

import math
from dataclasses import dataclass

import numpy as np

from radar.model.thresholds import Thresholds
from radar.scores.trials import Flags, Floats, Ints
from radar.storms.sizes import scaled_mehs_mm
from radar.thresholds import DECLARED

_NAMES = ("size.low_ratio", "size.high_ratio")
_QUARTILES = (0.25, 0.75)  # so half of all storms should fall in the range


@dataclass(frozen=True)
class SizeFit:
    values: dict[str, float]
    within_before: float  # the share of storms whose largest report lay in the range in force
    within_after: float  # the same, each day under the range that the other days gave


def fit_size_range(observed_mm: Floats, mehs_mm: Floats, day: Ints, present: Thresholds) -> SizeFit:
    """The quartiles of a storm's largest reported hail over its largest MEHS, scaled. It needs two days or more."""
    ratios = observed_mm / scaled_mehs_mm(mehs_mm, present)

    def within(chosen: Flags, low: float, high: float) -> int:
        return int(np.count_nonzero((ratios[chosen] >= low) & (ratios[chosen] <= high)))

    before = within(np.ones(ratios.size, bool), *map(present.number, _NAMES))
    after = sum(within(day == one, *_range(ratios[day != one])) for one in np.unique(day))
    return SizeFit(dict(zip(_NAMES, _range(ratios), strict=True)), before / ratios.size, after / ratios.size)


def _range(ratios: Floats) -> list[float]:
    least, most = DECLARED[_NAMES[0]].limits or (0, np.inf)
    low, high = (100 * np.clip(np.quantile(ratios, _QUARTILES), least, most)).round(6).tolist()
    return [math.floor(low) / 100, math.ceil(high) / 100]  # outward, so that rounding leaves no report out
