"""Hail of any size: it is likely aloft, and its stones outlast melting on their way to the ground under the cell."""

from radar.judge.evidence import Evidence
from radar.judge.melting import diameter_aloft_mm
from radar.judge.method import Method
from radar.judge.methods.hda import POH, noting_assumed_heights, probability_reaches
from radar.judge.verdict import Quantity, Verdict, all_of
from radar.model.measurements import Cell, Scan
from radar.model.thresholds import Thresholds, number
from radar.text import Text

MEHS = Quantity("MEHS", "最大预期直径", "mm")


def melting(evidence: Evidence) -> Verdict:
    cell, scan, index = evidence.cell, evidence.scan, evidence.index
    poh = probability_reaches(evidence, POH, index.poh, "melting.poh_percent")
    if index.poh is None:
        return poh
    size = MEHS.reaches(index.mehs_mm, least_mehs_mm(cell, scan, evidence.thresholds), lower_bound=index.lower_bound)
    depth_km = max(evidence.air.h0_km - cell.ground_or_radar_km(scan), 0)
    en, zh = ("radar", "雷达") if cell.ground_km is None else ("ground", "地面")
    verdict = all_of(poh, size).noting(
        f"0 °C is {depth_km:.1f} km above the {en}", f"0 °C 层高出{zh} {depth_km:.1f} km"
    )
    return noting_assumed_heights(evidence, verdict)


def least_mehs_mm(cell: Cell, scan: Scan, thresholds: Thresholds) -> float:
    """The MEHS from which this cell's stones land as hail."""
    heights_km = round(cell.air(scan.environment).h0_km, 2), round(cell.ground_or_radar_km(scan), 2)
    aloft_mm = diameter_aloft_mm(thresholds.number("melting.landed_mm"), *heights_km)
    return round(aloft_mm / thresholds.number("melting.size_ratio"), 1)


THRESHOLDS = (
    number("melting.poh_percent", "POH for hail of any size", "任意大小冰雹的 POH 阈值", 50, "%", 0, 100),
    number("melting.size_ratio", "Diameter at 0 °C, over MEHS", "0 °C 层冰雹直径与 MEHS 之比", 0.7, "", 0.1, 2),
    number("melting.landed_mm", "Smallest hail on the ground", "落地冰雹的最小直径", 5, "mm", 2, 20),
)
METHOD = Method(Text("Hail that outlasts melting", "融化后仍可落地的冰雹"), melting, thresholds=THRESHOLDS)
