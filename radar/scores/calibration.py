"""Finding one radar's thresholds from its stored measurements and the reports."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from radar.judge.method import CalibrationRange
from radar.judge.methods import three_parameter
from radar.model.thresholds import Thresholds
from radar.scores import sweeps
from radar.scores.chance_fit import ChanceFit
from radar.scores.intervals import Interval
from radar.scores.readings import RANGES, Readings
from radar.scores.sizes import SizeFit, fit_size_range
from radar.scores.trials import UNKNOWN, YES, Codes, Ints, Outcome
from radar.scores.windows import Truth
from radar.text import InputError, Text

CURVES, SIZES, CHANCE = "three_parameter", "size", "chance"
LABELS = {tried.name: tried.label for _, tried in RANGES} | {
    CURVES: Text("Three-parameter curves", "三参数概率密度"),
    SIZES: Text("Range of hail size", "冰雹直径范围"),
    CHANCE: Text("Chance of hail", "降雹概率"),
}
# The gain may be chance; always saying yes would do as well; or the method now has no verdict on much of the hail.
Doubt = Literal["chance", "indiscriminate", "silent"]
_FOLDS = 5
_LEAST_SHARE_STILL_ANSWERED = 0.9
_NO_HAIL = (Outcome.FALSE_ALARM, Outcome.UNWITNESSED, Outcome.CORRECT_NEGATIVE)


class Cases(NamedTuple):
    """Those that the method has a verdict on."""

    hail_days: int
    hail_storms: int
    other_storms: int

    @property
    def enough(self) -> bool:
        return all(have >= need for have, need in zip(self, LEAST, strict=True))


LEAST = Cases(hail_days=5, hail_storms=10, other_storms=10)


class Counts(NamedTuple):
    hits: int
    misses: int
    false_alarms: int
    unknown: int

    @property
    def csi(self) -> float:
        return float(sweeps.csi(np.array(self)))


@dataclass(frozen=True)
class Fit:
    values: dict[str, float]  # from every day
    before: Counts  # under the values in force
    after: Counts  # each day under the values that other days gave
    gain: float  # in CSI
    gain_interval: Interval
    doubt: Doubt | None  # why it is not advised
    curve: list[tuple[float, Counts]]  # over every day, for a single threshold


@dataclass(frozen=True)
class Proposal:
    name: str
    method: str
    size_mm: float
    cases: Cases
    fit: Fit | None  # None where the cases are too few
    size_fit: SizeFit | None = None  # in place of `fit`, for the range of sizes
    chance_fit: ChanceFit | None = None  # the same for the chance of hail

    @property
    def values(self) -> dict[str, float]:
        fit = self.fit or self.size_fit or self.chance_fit
        return fit.values if fit else {}


def calibrate(truth: Truth, readings: Readings, present: Thresholds, size_of: Callable[[str], float]) -> list[Proposal]:
    """`size_of` gives the least hail that a method is held to."""
    proposals = []
    for method, tried in RANGES:
        fitter = _Fitter(truth, readings, size_of(method))
        candidates = tried.candidates(present)
        cases = fitter.cases(readings.verdicts(tried, candidates[0]))
        fit = fitter.sweep(tried, candidates) if cases.enough else None
        proposals.append(Proposal(tried.name, method, fitter.size_mm, cases, fit))
    fitter = _Fitter(truth, readings, size_of(CURVES))
    verdicts = np.full(truth.cells.id.size, UNKNOWN, np.int8)
    readings.three_parameter(readings.cells, {}, verdicts)
    cases = fitter.cases(verdicts)
    return [
        *proposals,
        Proposal(CURVES, CURVES, fitter.size_mm, cases, fitter.curves(verdicts) if cases.enough else None),
        _sizes(truth, present),
    ]


def _sizes(truth: Truth, present: Thresholds) -> Proposal:
    cell, observed_mm, mehs_mm = truth.sizes()
    sized = mehs_mm > 0
    day = truth.rows.day[cell[sized]]
    cases = Cases(np.unique(day).size, day.size, other_storms=0)
    enough = cases.hail_days >= LEAST.hail_days and cases.hail_storms >= LEAST.hail_storms
    size_fit = fit_size_range(observed_mm[sized], mehs_mm[sized], day, present) if enough else None
    return Proposal(SIZES, SIZES, 0.0, cases, None, size_fit)


class _Fitter:
    def __init__(self, truth: Truth, readings: Readings, size_mm: float) -> None:
        self.truth, self.readings, self.size_mm = truth, readings, size_mm
        # A storm that lives past 08:00 stays in the day that it began in, so that no storm is both fitted and tested.
        storm, day = truth.rows.storm, truth.rows.day
        began = np.full(storm.max(initial=0) + 1, day.max(initial=0))
        np.minimum.at(began, storm, day)
        days, self.day = np.unique(began[storm], return_inverse=True)
        self.days = days.size

    def cases(self, verdicts: Codes) -> Cases:
        outcome, storm = self.truth.outcomes(verdicts, self.size_mm)[: verdicts.size], self.truth.cells.storm
        hail = np.isin(outcome, (Outcome.HIT, Outcome.MISS))
        others = np.setdiff1d(storm[np.isin(outcome, _NO_HAIL)], storm[hail])
        return Cases(np.unique(self.day[: verdicts.size][hail]).size, np.unique(storm[hail]).size, others.size)

    def sweep(self, tried: CalibrationRange, candidates: list[dict[str, float]]) -> Fit:
        counts = np.array([self._counts(self.readings.verdicts(tried, candidate)) for candidate in candidates])
        values, totals = np.array([list(candidate.values()) for candidate in candidates]), counts.sum(axis=1)
        curve = {row[0]: Counts(*total) for row, total in zip(values.tolist(), totals.tolist(), strict=True)}
        chosen = candidates[sweeps.choose(values, totals)]
        always = self._counts(self.readings.loosest(tried))
        return _fit(
            chosen, counts[0], sweeps.held_out(values, counts), always, sorted(curve.items()) * (len(chosen) == 1)
        )

    def curves(self, verdicts: Codes) -> Fit | None:
        cells = self.readings.cells
        known, hail = (part.tolist() for part in self.truth.events(self.size_mm))
        labelled = [(index, fell) for index, fell in zip(known, hail, strict=True) if index in cells]
        # Days are dealt out with the hail days first, so that every fold has its share of them.
        has_hail = np.bincount(self.day[known], hail, self.days) > 0
        fold = (np.argsort(np.argsort(~has_hail, kind="stable")) % _FOLDS)[self.day].tolist()

        def fit_without(left_out: int | None) -> dict[str, float]:
            return three_parameter.fit((cells[index][0], fell) for index, fell in labelled if fold[index] != left_out)

        tested = verdicts.copy()
        try:
            for number in range(_FOLDS):
                self.readings.three_parameter((i for i in cells if fold[i] == number), fit_without(number), tested)
        except InputError:  # too few of the cells have tops that the scan saw
            return None
        always = self._counts(np.where(tested == UNKNOWN, UNKNOWN, YES).astype(np.int8))
        return _fit(fit_without(None), self._counts(verdicts), self._counts(tested), always, [])

    def _counts(self, verdicts: Codes) -> Ints:
        return sweeps.counts_by_day(self.truth.outcomes(verdicts, self.size_mm), self.day, self.days)


def _fit(values: dict[str, float], before: Ints, after: Ints, always: Ints, curve: list[tuple[float, Counts]]) -> Fit:
    """The counts are by day. `always` are those of a yes wherever the method can answer."""
    old, new = (Counts(*counts.sum(axis=0).tolist()) for counts in (before, after))
    gain, interval = sweeps.gain(before, after)
    doubts: dict[Doubt, bool] = {
        "chance": interval[0] <= 0,
        "indiscriminate": sweeps.gain(always, after)[1][0] <= 0,
        "silent": new.hits + new.misses < _LEAST_SHARE_STILL_ANSWERED * (old.hits + old.misses),
    }
    return Fit(values, old, new, gain, interval, next((name for name in doubts if doubts[name]), None), curve)
