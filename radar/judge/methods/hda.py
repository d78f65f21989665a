"""Verdicts from the hail index."""

from radar.judge.evidence import Evidence
from radar.judge.verdict import Quantity, Verdict, all_of
from radar.model.coverage import out_of_range
from radar.text import Text

POSH = Quantity("POSH", "强冰雹概率", "%", digits=0)
POH = Quantity("POH", "冰雹概率", "%", digits=0)


def hda(evidence: Evidence) -> Verdict:
    verdict = _probability(evidence, POSH, evidence.index.posh, "hda.posh_percent")
    if (size_mm := evidence.index.mehs_mm) and size_mm >= 1:
        verdict = verdict.noting(
            f"MEHS {size_mm:.0f} mm, which tends to overstate", f"最大预期直径 {size_mm:.0f} mm（通常偏大）"
        )
    return _noting_assumed_heights(evidence, verdict)


def hda_probable(evidence: Evidence) -> Verdict:
    posh = _probability(evidence, POSH, evidence.index.posh, "hda_probable.posh_percent")
    if evidence.index.poh is None:
        return posh
    poh = _probability(evidence, POH, evidence.index.poh, "hda_probable.poh_percent")
    return _noting_assumed_heights(evidence, all_of(poh, posh))


def _probability(evidence: Evidence, quantity: Quantity, percent: float | None, threshold_name: str) -> Verdict:
    threshold = evidence.limit(threshold_name)
    if percent is not None:
        return quantity.reaches(percent, threshold, lower_bound=evidence.index.lower_bound)
    if out_of_range(evidence.cell, evidence.thresholds):
        range_km = evidence.limit("hda.max_range_km")
        return quantity.unknown(threshold, Text(f"beyond {range_km:g} km", f"距雷达超过 {range_km:g} km"))
    return quantity.unknown(threshold, Text("the scan does not reach high enough here", "此处的扫描高度不足"))


def _noting_assumed_heights(evidence: Evidence, verdict: Verdict) -> Verdict:
    if verdict.value is not None and evidence.scan.environment.source == "assumed":
        return verdict.noting("isotherm heights assumed", "0 °C 和 −20 °C 层高度为估计值")
    return verdict
