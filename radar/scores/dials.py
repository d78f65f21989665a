"""The thresholds that calibration sweeps, and every cell's verdict at any setting of one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import cast

import numpy as np

from radar.judge.hail_index import hail_index, warning_threshold
from radar.judge.judging import judge_one
from radar.model.measurements import Cell, Scan
from radar.model.signatures import Signatures
from radar.scores.trials import NO, UNKNOWN, YES, Codes
from radar.text import Text
from radar.thresholds import DECLARED, Thresholds
from radar.track.linking import History

_CODES = {"no": NO, "yes": YES, "unknown": UNKNOWN}


@dataclass(frozen=True)
class Dial:
    label: Text
    method: str
    values: dict[str, Sequence[float]]  # each threshold's candidates
    strictly: bool = False  # the method wants more than the threshold

    def candidates(self, present: Thresholds) -> list[dict[str, float]]:
        """The values in force, then every combination."""
        in_force = {name: present.number(name) for name in self.values}
        combinations = product(*self.values.values())
        return [in_force, *(dict(zip(self.values, map(float, values), strict=True)) for values in combinations)]


DIALS = {
    "core_area": Dial(
        Text("Core area", "强核面积"),
        "cappi_area",
        {"cappi_area.area_km2": [*range(20), *range(20, 60, 2), *range(60, 201, 5)]},
        strictly=True,
    ),
    "posh": Dial(Text("POSH threshold", "POSH 阈值"), "hda", {"hda.posh_percent": range(5, 101, 5)}),
    "warning_line": Dial(
        Text("Warning threshold line (WT)", "警报阈值（WT）模型"),
        "hda",
        {"hda.warning_slope": range(0, 151, 10), "hda.warning_offset": range(-400, 301, 10)},
    ),
    "vil_density": Dial(
        Text("VIL density", "VIL 密度"),
        "vil_density",
        {"vil_density.density_g_m3": [tenths / 10 for tenths in range(10, 71)]},
        strictly=True,
    ),
    "width": Dial(Text("Echo width", "回波宽度"), "tbss_width", {"tbss_width.width_km": range(2, 31)}),
}


class Readings:
    """Judging a season once for each candidate would take hours. A threshold only chooses between the verdict that a
    cell has at its lowest setting and that at its highest, so each cell is judged at those two.
    """

    def __init__(self, size: int, measured: Iterable[tuple[int, Cell, History, Scan]], present: Thresholds) -> None:
        """`measured` gives each cell with its index, in any order. A cell that it leaves out is unknown."""
        self._present = present
        plain = {dial.method: _extremes(dial, present) for dial in DIALS.values() if dial.method != "hda"}
        self._values = {name: np.full(size, np.nan) for name in (*plain, "hda", "shi", "h0_km")}
        self._ends = {name: np.full((2, size), UNKNOWN, np.int8) for name in (*plain, "hda")}
        self.cells: dict[int, tuple[Cell, Scan]] = {}  # without the bulk, which the three parameters do not need
        no_signatures = Signatures()
        for index, cell, history, scan in measured:
            for method, extremes in plain.items():
                lowest, highest = (judge_one(method, cell, history, scan, thresholds) for thresholds in extremes)
                self._values[method][index] = lowest.value
                self._ends[method][:, index] = _CODES[lowest.verdict], _CODES[highest.verdict]
            hail = hail_index(cell, scan, present)
            if hail.posh is not None:
                self._values["hda"][index], self._values["shi"][index] = round(hail.posh, 6), hail.shi
                self._values["h0_km"][index] = scan.environment.h0_km
                self._ends["hda"][:, index] = YES, UNKNOWN if hail.lower_bound else NO
            self.cells[index] = replace(cell, components=(), signatures=no_signatures), scan
        self._h0_km, self._h0_of_cell = np.unique(np.nan_to_num(self._values["h0_km"]).round(3), return_inverse=True)

    def verdicts(self, dial: Dial, candidate: dict[str, float]) -> Codes:
        if "hda.warning_slope" in candidate:
            thresholds = Thresholds({**self._present.values, **candidate})
            lines = np.array([warning_threshold(h0_km, thresholds) for h0_km in self._h0_km.tolist()])
            needed = lines * np.exp((thresholds.number("hda.posh_percent") - 50) / 29)
            passes = self._values["shi"] >= needed[self._h0_of_cell]
        else:
            (threshold,) = candidate.values()
            passes = (np.greater if dial.strictly else np.greater_equal)(self._values[dial.method], threshold)
        at_lowest, at_highest = self._ends[dial.method]
        return np.where(passes, at_lowest, at_highest)

    def loosest(self, dial: Dial) -> Codes:
        return self._ends[dial.method][0]

    def three_parameter(self, indexes: Iterable[int], overrides: dict[str, float], into: Codes) -> None:
        thresholds = Thresholds({**self._present.values, **overrides})
        for index in indexes:
            cell, scan = self.cells[index]
            into[index] = _CODES[judge_one("three_parameter", cell, History((), scan.time), scan, thresholds).verdict]


def _extremes(dial: Dial, present: Thresholds) -> list[Thresholds]:
    (name,) = dial.values
    return [Thresholds({**present.values, name: end}) for end in cast(tuple[float, float], DECLARED[name].limits)]
