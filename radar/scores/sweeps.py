"""Choosing among candidate thresholds, and what the choice is worth on days that had no part in it.

Counts are arrays whose last axis is hits, misses, false alarms and unknown verdicts.
"""

import numpy as np

from radar.scores.intervals import Interval, students_t
from radar.scores.tally import COUNTS
from radar.scores.trials import Codes, Floats, Ints, Outcome

_COUNTED = np.array([np.isin(list(Outcome), COUNTS[name]) for name in ("hits", "misses", "false_alarms", "unknown")])


def counts_by_day(outcome: Codes, day: Ints, days: int) -> Ints:
    by_outcome = np.bincount(day * len(Outcome) + outcome, minlength=days * len(Outcome))
    return by_outcome.reshape(days, len(Outcome)) @ _COUNTED.T


def csi(counts: Ints) -> Floats:
    """0 where there is nothing to count."""
    return counts[..., 0] / np.maximum(counts[..., :3].sum(axis=-1), 1)


def choose(candidates: Floats, counts: Ints) -> int:
    """The candidate (a row of values) with the best CSI. The first is the one in force, and wins a tie.

    Other ties go to the middle, which is the furthest from the cases on either side.
    """
    scores = csi(counts)
    best = np.flatnonzero(scores == scores.max())
    if best[0] == 0:
        return 0
    scaled = candidates[best] / np.ptp(candidates, axis=0)
    return int(best[np.linalg.norm(scaled - scaled.mean(axis=0), axis=1).argmin()])


def held_out(candidates: Floats, counts: Ints) -> Ints:
    """From counts by candidate and day: each day's counts under the candidate that the other days choose."""
    total = counts.sum(axis=1)
    return np.array([counts[choose(candidates, total - counts[:, day]), day] for day in range(counts.shape[1])])


def gain(before: Ints, after: Ints) -> tuple[float, Interval]:
    """The change in CSI between two sets of counts by day, with its 95 % jackknife interval."""
    active = before[:, :3].any(axis=1) | after[:, :3].any(axis=1)
    before, after, days = before[active], after[active], int(active.sum())
    change = float(csi(after.sum(axis=0)) - csi(before.sum(axis=0)))
    if days < 2:
        return change, (-1.0, 1.0)
    without_one = csi(after.sum(axis=0) - after) - csi(before.sum(axis=0) - before)
    half = float(students_t(days) * np.sqrt((days - 1) * without_one.var()))
    return change, (max(-1.0, change - half), min(1.0, change + half))
