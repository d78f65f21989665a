"""Scores of the chance of hail against the radar's own later swath. They score the forecast, not the hail algorithm.

Counts are arrays by lead time, bin of chance and `SUMS`. Those of any forecasts, days and radars add up.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from radar.scores.chance_grid import ForecastGrid
from radar.scores.trials import Flags, Floats
from radar.storms.chance import LEADS_MIN
from radar.storms.outlook import Outlook

SUMS = POINTS, WITH_HAIL, CHANCE, SQUARED_ERROR = range(4)
BINS = 11  # no forecast at all; then up to 10 %, up to 20 %, and so on
COUNTS_SHAPE = (len(LEADS_MIN), BINS, len(SUMS))


@dataclass(frozen=True)
class ChanceBin:
    up_to: float  # the largest chance in it. 0 is ground that had no forecast
    points: int
    with_hail: int
    mean_chance: float


@dataclass(frozen=True)
class LeadScore:
    lead_min: int
    points: int  # of the grid, counted once for each forecast
    with_hail: int
    unforecast: int  # those with hail that had no chance at all
    brier: float
    brier_skill: float | None  # against the sample's base rate. None where that is 0 or 1
    reliability: list[ChanceBin]


def count_forecast(grid: ForecastGrid, outlooks: Sequence[Outlook]) -> Floats:
    counts = np.zeros(COUNTS_SHAPE)
    for index, lead_min in enumerate(LEADS_MIN):
        if (scored := grid.scored(lead_min)) is None:
            break
        hail = grid.later_hail(lead_min)
        if outlooks or hail.any():
            counts[index] = count_points(grid.chances(outlooks, lead_min)[scored], hail[scored])
        else:
            counts[index, 0, POINTS] = np.count_nonzero(scored)
    return counts


def count_points(chances: Floats, hail: Flags) -> Floats:
    """By bin and sum."""
    bins = np.ceil(np.round(chances * (BINS - 1), 6)).astype(int)
    weights = (None, hail, chances, np.square(chances - hail))
    return np.column_stack([np.bincount(bins, one, BINS) for one in weights]).astype(float)


def brier_skill(sums: Floats) -> float | None:
    """1 − BS / (o (1 − o)), where BS is the mean squared error of the chances and o the share of points with hail."""
    points, with_hail = sums[POINTS], sums[WITH_HAIL]
    return float(1 - sums[SQUARED_ERROR] / (with_hail * (1 - with_hail / points))) if 0 < with_hail < points else None


def lead_scores(counts: Floats) -> list[LeadScore]:
    """Of the lead times that have anything scored."""
    return [lead_score(lead_min, own) for lead_min, own in zip(LEADS_MIN, counts, strict=True) if own.any()]


def lead_score(lead_min: int, by_bin: Floats) -> LeadScore:
    sums = by_bin.sum(axis=0)
    skill = brier_skill(sums)
    return LeadScore(
        lead_min=lead_min,
        points=int(sums[POINTS]),
        with_hail=int(sums[WITH_HAIL]),
        unforecast=int(by_bin[0, WITH_HAIL]),
        brier=float(f"{sums[SQUARED_ERROR] / sums[POINTS]:.4g}"),
        brier_skill=None if skill is None else round(skill, 4),
        reliability=[
            ChanceBin(number / (BINS - 1), int(points), int(with_hail), round(chance / points, 4))
            for number, (points, with_hail, chance, _) in enumerate(by_bin.tolist())
            if points
        ],
    )
