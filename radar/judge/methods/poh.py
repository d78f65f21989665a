"""Hail of any size, by the hail index's POH alone (core-area study, section 1.2.2)."""

from radar.judge.evidence import Evidence
from radar.judge.method import CalibrationRange, Method
from radar.judge.methods.hda import POH, noting_assumed_heights, probability_reaches
from radar.judge.verdict import Verdict
from radar.model.thresholds import number
from radar.text import Text


def poh(evidence: Evidence) -> Verdict:
    return noting_assumed_heights(evidence, probability_reaches(evidence, POH, evidence.index.poh, "poh.poh_percent"))


THRESHOLDS = (number("poh.poh_percent", "POH for hail of any size", "降雹的 POH 阈值", 50, "%", 1, 100),)
METHOD = Method(
    Text("Hail index (any size)", "冰雹指数（任意大小）"),
    poh,
    thresholds=THRESHOLDS,
    calibration=[CalibrationRange("poh", Text("POH threshold", "POH 阈值"), {"poh.poh_percent": range(10, 101, 10)})],
)
