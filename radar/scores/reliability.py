"""Whether a probability means what it says."""

from dataclasses import dataclass

import numpy as np

from radar.scores.intervals import Interval, share_interval
from radar.scores.windows import Truth


@dataclass(frozen=True)
class Bin:
    posh: int  # to the nearest 10 %
    cells: int
    with_hail: int
    interval: Interval  # of with_hail / cells


def posh_reliability(truth: Truth, size_mm: float) -> list[Bin]:
    cell, hail = truth.events(size_mm)
    tens, bins = np.floor(truth.cells.posh[cell] / 10 + 0.5), []
    for ten in range(11):
        inside = tens == ten
        if interval := share_interval(hail[inside], truth.rows.storm[cell[inside]], truth.rows.day[cell[inside]]):
            low, high = (round(end, 4) for end in interval)
            bins.append(Bin(10 * ten, int(inside.sum()), int(hail[inside].sum()), (low, high)))
    return bins
