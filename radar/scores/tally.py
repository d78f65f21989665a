"""From outcomes to scores. Counts come first and ratios last, so that days and radars add up."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from radar.scores.intervals import Interval, share_interval
from radar.scores.trials import Floats, Ints, Outcome, Trials, first_of_each

# The counts of a score, and the outcomes in each.
COUNTS = {
    "hits": (Outcome.HIT,),
    "misses": (Outcome.MISS,),
    "false_alarms": (Outcome.FALSE_ALARM, Outcome.UNWITNESSED),
    "unwitnessed": (Outcome.UNWITNESSED,),
    "correct_negatives": (Outcome.CORRECT_NEGATIVE,),
    "unknown": (Outcome.UNKNOWN, Outcome.UNKNOWN_WITH_HAIL),
    "unknown_with_hail": (Outcome.UNKNOWN_WITH_HAIL,),
    "unsized": (Outcome.UNSIZED,),
    "verified_warnings": (Outcome.VERIFIED,),
}
_DECIDED = np.isin(list(Outcome), [*COUNTS["hits"], *COUNTS["misses"], *COUNTS["false_alarms"], Outcome.VERIFIED])


@dataclass(frozen=True, kw_only=True)
class Tally:
    """None is unknown, or does not apply."""

    hits: int
    misses: int
    false_alarms: int
    unwitnessed: int  # those of the false alarms that no report speaks for or against
    correct_negatives: int | None
    unknown: int
    unknown_with_hail: int  # those of the unknown verdicts that lie in a window
    unsized: int
    verified_warnings: int | None
    days: int  # with a hit, miss or false alarm
    pod: float | None
    pod_interval: Interval | None
    far: float | None
    far_interval: Interval | None
    csi: float | None
    csi_interval: Interval | None
    lead_count: int
    lead_mean_min: float | None
    lead_median_min: float | None
    lead_quartiles_min: Interval | None
    size_count: int
    size_bias_mm: float | None
    size_error_mm: float | None  # mean absolute


def tally(trials: Trials) -> Tally:
    counts = np.bincount(trials.outcome, minlength=len(Outcome))
    return _tally(trials, counts, np.flatnonzero(_DECIDED[trials.outcome]))


def tally_groups(trials: Trials, group: Ints, size: int) -> Iterator[tuple[int, Tally]]:
    """A tally for each of the groups 0 … size − 1 that has something to count."""
    counts = np.bincount(group * len(Outcome) + trials.outcome, minlength=size * len(Outcome)).reshape(
        size, len(Outcome)
    )
    decided = np.flatnonzero(_DECIDED[trials.outcome])
    decided = decided[np.argsort(group[decided], kind="stable")]
    edges = np.searchsorted(group[decided], np.arange(size + 1))
    for number in np.flatnonzero(counts[:, : Outcome.LEFT_OUT].any(axis=1)).tolist():
        yield number, _tally(trials, counts[number], decided[edges[number] : edges[number + 1]])


def csi_of(pod: float, far: float) -> float:
    """CSI = 1 / (1/POD + 1/(1 − FAR) − 1), which is H / (H + M + F) where both count the same things."""
    return 1 / (1 / pod + 1 / (1 - far) - 1) if pod > 0 and far < 1 else 0.0


def _tally(trials: Trials, by_outcome: Ints, decided: Ints) -> Tally:
    outcome, storm, day = trials.outcome[decided], trials.rows.storm[decided], trials.rows.day[decided]

    def share(these: Sequence[Outcome], others: Sequence[Outcome]) -> tuple[float | None, Interval | None]:
        wanted = np.zeros(len(Outcome), np.int8)
        wanted[list(others)], wanted[list(these)] = 1, 2
        among = np.flatnonzero(wanted[outcome])
        success = wanted[outcome[among]] == 2
        return _mean(success), share_interval(success, storm[among], day[among])

    hits, misses, false_alarms = COUNTS["hits"], COUNTS["misses"], COUNTS["false_alarms"]
    pod, pod_interval = share(hits, misses)
    far, far_interval = share(false_alarms, COUNTS["verified_warnings"] if trials.of_warnings else hits)
    if trials.of_warnings:
        csi = 0.0 if pod == 0 or far == 1 else None if pod is None or far is None else csi_of(pod, far)
        (low_pod, high_pod), (low_far, high_far) = pod_interval or (0, 1), far_interval or (0, 1)
        csi_interval = None if csi is None else (csi_of(low_pod, high_far), csi_of(high_pod, low_far))
    else:
        csi, csi_interval = share(hits, misses + false_alarms)
    hit_rows = decided[outcome == Outcome.HIT]
    leads, errors = _known(trials.lead_min[hit_rows]), _known(trials.size_error_mm[hit_rows])
    quartiles = np.percentile(leads, [25, 50, 75]).tolist() if leads.size else None
    counts: dict = {name: int(by_outcome[list(outcomes)].sum()) for name, outcomes in COUNTS.items()}
    counts["correct_negatives" if trials.of_warnings else "verified_warnings"] = None
    return Tally(
        **counts,
        days=np.unique(day[first_of_each(day)]).size,
        pod=_rounded(pod),
        pod_interval=_both_rounded(pod_interval),
        far=_rounded(far),
        far_interval=_both_rounded(far_interval),
        csi=_rounded(csi),
        csi_interval=_both_rounded(csi_interval),
        lead_count=leads.size,
        lead_mean_min=_rounded(_mean(leads), 1),
        lead_median_min=_rounded(quartiles[1], 1) if quartiles else None,
        lead_quartiles_min=_both_rounded((quartiles[0], quartiles[2]), 1) if quartiles else None,
        size_count=errors.size,
        size_bias_mm=_rounded(_mean(errors), 1),
        size_error_mm=_rounded(_mean(abs(errors)), 1),
    )


def _known(values: Floats) -> Floats:
    return values[np.isfinite(values)]


def _mean(values: np.ndarray) -> float | None:
    return float(values.mean()) if values.size else None


def _rounded(value: float | None, places: int = 4) -> float | None:
    return None if value is None else round(value, places) + 0.0


def _both_rounded(pair: Interval | None, places: int = 4) -> Interval | None:
    return pair and (round(pair[0], places), round(pair[1], places))
