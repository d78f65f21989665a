"""Severe hail, by the hail detection algorithm (HDA)."""

from radar.judge.evidence import Evidence
from radar.judge.method import CalibrationRange, Method
from radar.judge.verdict import PARTLY_MEASURED, Quantity, Verdict
from radar.model.coverage import out_of_range
from radar.model.thresholds import number
from radar.text import Text

POH = Quantity("POH", "冰雹概率", "%", digits=0)
POSH = Quantity("POSH", "强冰雹概率", "%", digits=0)


def hda(evidence: Evidence) -> Verdict:
    verdict = probability_reaches(evidence, POSH, evidence.index.posh, "hda.posh_percent")
    if (size_mm := evidence.index.mehs_mm) and size_mm >= 1:
        verdict = verdict.noting(
            f"MEHS {size_mm:.0f} mm, which tends to overstate", f"最大预期直径 {size_mm:.0f} mm（通常偏大）"
        )
    if evidence.scan.site.band == "X" and evidence.index.lower_bound:
        verdict = verdict.noting("hail reads low at X band", "X 波段测得的冰雹回波偏弱")
    return noting_assumed_heights(evidence, verdict)


def probability_reaches(evidence: Evidence, quantity: Quantity, percent: float | None, threshold_name: str) -> Verdict:
    threshold = evidence.limit(threshold_name)
    if percent is not None:
        bound = evidence.is_lower_bound("poh" if quantity is POH else "shi")
        return quantity.reaches(percent, threshold, lower_bound=bound)
    if out_of_range(evidence.cell, evidence.thresholds):
        range_km = evidence.limit("hda.max_range_km")
        return quantity.unknown(threshold, Text(f"beyond {range_km:g} km", f"距雷达超过 {range_km:g} km"))
    if not evidence.top_unseen:
        return quantity.unknown(threshold, PARTLY_MEASURED)
    return quantity.unknown(threshold, Text("the scan does not reach high enough here", "此处的扫描高度不足"))


def noting_assumed_heights(evidence: Evidence, verdict: Verdict) -> Verdict:
    if verdict.value is not None and evidence.air.source == "assumed":
        return verdict.noting("isotherm heights assumed", "0 °C 和 −20 °C 层高度为估计值")
    return verdict


THRESHOLDS = (
    number("hda.warning_slope", "Warning threshold: slope", "警报阈值斜率", 57.5, "J/m/s per km", 0, 500),
    number("hda.warning_offset", "Warning threshold: offset", "警报阈值截距", -121, "J/m/s", -500, 500),
    number("hda.warning_floor", "Warning threshold: least value", "警报阈值下限", 20, "J/m/s", 1, 500),
    number("hda.posh_percent", "POSH for severe hail", "强冰雹的 POSH 阈值", 50, "%", 1, 100),
)
METHOD = Method(
    Text("Hail index (severe)", "冰雹指数（强冰雹）"),
    hda,
    severe=True,
    thresholds=THRESHOLDS,
    calibration=[
        CalibrationRange("posh", Text("POSH threshold", "POSH 阈值"), {"hda.posh_percent": range(5, 101, 5)}),
        CalibrationRange(
            "warning_line",
            Text("Warning threshold line (WT)", "警报阈值（WT）模型"),
            {"hda.warning_slope": range(0, 151, 10), "hda.warning_offset": range(-400, 301, 10)},
        ),
    ],
)
