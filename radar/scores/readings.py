"""Every cell's verdict at any value of a threshold that calibration tries."""

from collections.abc import Iterable
from dataclasses import replace
from typing import cast

import numpy as np

from radar.judge.hail_index import hail_index, warning_threshold
from radar.judge.judging import judge_one
from radar.judge.method import CalibrationRange
from radar.judge.methods import METHODS
from radar.model.history import History
from radar.model.measurements import Cell, Scan
from radar.model.signatures import Signatures
from radar.model.thresholds import Thresholds
from radar.scores.trials import NO, UNKNOWN, YES, Codes
from radar.thresholds import DECLARED

_CODES = {"no": NO, "yes": YES, "unknown": UNKNOWN}


# Each range with the name of its method.
RANGES = [(name, tried) for name, method in METHODS.items() for tried in method.calibration]


class Readings:
    """Judging a season once for each candidate would take hours. A threshold only chooses between the verdict that a
    cell has at its lowest setting and that at its highest, so each cell is judged at those two.
    """

    def __init__(self, size: int, measured: Iterable[tuple[int, Cell, History, Scan]], present: Thresholds) -> None:
        """`measured` gives each cell with its index, in any order. A cell that it leaves out is unknown."""
        self._present = present
        plain = {tried.name: (method, _extremes(tried, present)) for method, tried in RANGES if method != "hda"}
        self._values = {name: np.full(size, np.nan) for name in (*plain, "hda", "shi", "h0_km")}
        self._ends = {name: np.full((2, size), UNKNOWN, np.int8) for name in (*plain, "hda")}
        self.cells: dict[int, tuple[Cell, Scan]] = {}  # without the bulk, which the three parameters do not need
        no_signatures = Signatures()
        for index, cell, history, scan in measured:
            for name, (method, extremes) in plain.items():
                lowest, highest = (judge_one(method, cell, history, scan, thresholds) for thresholds in extremes)
                self._values[name][index] = lowest.value
                self._ends[name][:, index] = _CODES[lowest.verdict], _CODES[highest.verdict]
            hail = hail_index(cell, scan, present)
            if hail.posh is not None:
                self._values["hda"][index], self._values["shi"][index] = round(hail.posh, 6), hail.shi
                self._values["h0_km"][index] = cell.air(scan.environment).h0_km
                self._ends["hda"][:, index] = YES, UNKNOWN if hail.lower_bound else NO
            self.cells[index] = replace(cell, components=(), profile=cell.peaks, signatures=no_signatures), scan
        self._h0_km, self._h0_of_cell = np.unique(np.nan_to_num(self._values["h0_km"]).round(3), return_inverse=True)

    def verdicts(self, tried: CalibrationRange, candidate: dict[str, float]) -> Codes:
        if "hda.warning_slope" in candidate:
            thresholds = Thresholds({**self._present.values, **candidate})
            lines = np.array([warning_threshold(h0_km, thresholds) for h0_km in self._h0_km.tolist()])
            needed = lines * np.exp((thresholds.number("hda.posh_percent") - 50) / 29)
            passes = self._values["shi"] >= needed[self._h0_of_cell]
        else:
            (threshold,) = candidate.values()
            passes = (np.greater if tried.strictly else np.greater_equal)(self._values[self._key(tried)], threshold)
        at_lowest, at_highest = self._ends[self._key(tried)]
        return np.where(passes, at_lowest, at_highest)

    def loosest(self, tried: CalibrationRange) -> Codes:
        return self._ends[self._key(tried)][0]

    def _key(self, tried: CalibrationRange) -> str:
        """The ranges of the hail index share their readings."""
        return tried.name if tried.name in self._ends else "hda"

    def three_parameter(self, indexes: Iterable[int], overrides: dict[str, float], into: Codes) -> None:
        thresholds = Thresholds({**self._present.values, **overrides})
        for index in indexes:
            cell, scan = self.cells[index]
            into[index] = _CODES[judge_one("three_parameter", cell, History((), scan.time), scan, thresholds).verdict]


def _extremes(tried: CalibrationRange, present: Thresholds) -> list[Thresholds]:
    (name,) = tried.values
    return [Thresholds({**present.values, name: end}) for end in cast(tuple[float, float], DECLARED[name].limits)]
