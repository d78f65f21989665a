"""Whether a probability means what it says."""

from dataclasses import dataclass

import numpy as np

from radar.scores.intervals import Interval, share_interval
from radar.scores.trials import Floats
from radar.scores.windows import Truth


@dataclass(frozen=True)
class Bin:
    posh: int  # to the nearest 10 %
    cells: int
    with_hail: int
    interval: Interval  # of with_hail / cells


def posh_tens(posh: Floats) -> Floats:
    return 10 * np.floor(posh / 10 + 0.5)


def posh_reliability(truth: Truth, size_mm: float) -> list[Bin]:
    cell, hail = truth.events(size_mm)
    tens, bins = posh_tens(truth.cells.posh[cell]), []
    for posh in range(0, 101, 10):
        inside = tens == posh
        if interval := share_interval(hail[inside], truth.rows.storm[cell[inside]], truth.rows.day[cell[inside]]):
            low, high = (round(end, 4) for end in interval)
            bins.append(Bin(posh, int(inside.sum()), int(hail[inside].sum()), (low, high)))
    return bins
