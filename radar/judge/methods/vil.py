"""Vertically integrated liquid (VIL), in kg/m² (core-area study, section 1.2)."""

from radar.judge.evidence import Evidence
from radar.judge.method import Method
from radar.judge.signs import vil_reaches
from radar.judge.verdict import Verdict
from radar.model.thresholds import number
from radar.text import Text


def vil(evidence: Evidence) -> Verdict:
    verdict = vil_reaches(evidence, evidence.limit("vil.vil_kg_m2"))
    if verdict.truth and (verdict.value or 0) >= evidence.limit("vil.large_kg_m2"):
        return verdict.noting("suggests hail over 30 mm", "可能有直径 30 mm 以上的冰雹")
    return verdict


THRESHOLDS = (
    number("vil.vil_kg_m2", "VIL", "垂直累积液态水含量", 45, "kg/m²", 5, 120),
    number("vil.large_kg_m2", "VIL that suggests hail over 30 mm", "提示 30 mm 以上冰雹的 VIL", 55, "kg/m²", 5, 120),
)
METHOD = Method(Text("VIL", "垂直累积液态水含量"), vil, severe=True, thresholds=THRESHOLDS)
