"""Fitting a radar's `chance` thresholds to its own later swaths. It needs no ground reports."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, date
from itertools import product

import numpy as np

from radar.model.thresholds import Thresholds
from radar.scores.chance import SQUARED_ERROR, SUMS, WITH_HAIL, brier_skill, count_points
from radar.scores.chance_grid import ForecastGrid
from radar.scores.intervals import Interval, students_t
from radar.scores.trials import Floats
from radar.storms.outlook import Outlook

LEAD_MIN = 40
NAMES = ("chance.drift", "chance.error_ratio")
_TRIED = list(product((-0.48, -0.36, -0.24, -0.16, -0.08, 0.0), (0.5, 0.7, 1.0, 1.4, 2.0)))


@dataclass(frozen=True)
class ChanceFit:
    values: dict[str, float]  # from every day
    lead_min: int
    skill_before: float  # Brier skill under the values in force
    skill_after: float  # each day under the values that the other days gave
    gain_interval: Interval

    @property
    def gain(self) -> float:
        return self.skill_after - self.skill_before

    @property
    def clear(self) -> bool:
        return self.gain_interval[0] > 0


def fit_chance(
    forecasts: Iterable[tuple[ForecastGrid, Sequence[Outlook]]], present: Thresholds, least_days: int
) -> tuple[int, ChanceFit | None]:
    """The number of days on which the radar saw hail after a forecast, and the fit if they are enough."""
    cases = []
    for grid, outlooks in forecasts:
        if (scored := grid.scored(LEAD_MIN)) is not None:
            cases.append((grid, outlooks, scored, grid.later_hail(LEAD_MIN)[scored]))
    hail_days = len({_day(grid) for grid, _, _, hail in cases if hail.any()})
    if hail_days < least_days:
        return hail_days, None
    candidates = [tuple(present.number(name) for name in NAMES), *_TRIED]  # the first wins a tie
    by_day: dict[date, Floats] = defaultdict(lambda: np.zeros((len(candidates), len(SUMS))))
    for (grid, outlooks, scored, hail), (index, (drift, ratio)) in product(cases, enumerate(candidates)):
        chances = grid.chances((one._replace(drift=drift, error_ratio=ratio) for one in outlooks), LEAD_MIN)
        by_day[_day(grid)][index] += count_points(chances[scored], hail).sum(axis=0)
    sums = np.array(list(by_day.values()))
    errors = sums[..., SQUARED_ERROR]
    before, after = sums[:, 0], sums[np.arange(len(sums)), (errors.sum(axis=0) - errors).argmin(axis=1)]
    values = dict(zip(NAMES, candidates[errors.sum(axis=0).argmin()], strict=True))
    return hail_days, ChanceFit(values, LEAD_MIN, _skill(before), _skill(after), _gain_interval(before, after))


def _day(grid: ForecastGrid) -> date:
    """A storm day runs from 08:00 to 08:00 Beijing time."""
    return grid.time.astimezone(UTC).date()


def _skill(by_day: Floats) -> float:
    skill = brier_skill(by_day.sum(axis=0))
    assert skill is not None  # more than one day has hail
    return skill


def _gain_interval(before: Floats, after: Floats) -> Interval:
    """The 95 % jackknife interval, over the days that had hail or a forecast of it."""
    days = np.flatnonzero(before[:, WITH_HAIL] + before[:, SQUARED_ERROR] + after[:, SQUARED_ERROR])
    without_one = [_skill(np.delete(after, day, axis=0)) - _skill(np.delete(before, day, axis=0)) for day in days]
    gain = _skill(after) - _skill(before)
    half = float(students_t(days.size) * np.sqrt((days.size - 1) * np.var(without_one)))
    return gain - half, gain + half
