"""The peak reflectivity alone."""

from radar.judge.evidence import Evidence
from radar.judge.method import Method
from radar.judge.signs import PEAK, reaches
from radar.judge.verdict import Verdict
from radar.model.thresholds import number
from radar.text import Text


def peak(evidence: Evidence) -> Verdict:
    return reaches(evidence, PEAK, "max_dbz", evidence.limit("peak.peak_dbz"))


THRESHOLDS = (number("peak.peak_dbz", "Peak reflectivity", "最大反射率因子", 48, "dBZ", 30, 70),)
METHOD = Method(Text("Peak reflectivity", "最大反射率因子"), peak, thresholds=THRESHOLDS)
