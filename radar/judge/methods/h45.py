"""The greatest height of 45 dBZ."""

from radar.judge.evidence import Evidence
from radar.judge.method import Method
from radar.judge.signs import h45_reaches
from radar.judge.verdict import Verdict
from radar.model.thresholds import number
from radar.text import Text


def h45(evidence: Evidence) -> Verdict:
    return h45_reaches(evidence, evidence.limit("h45.height_km"))


THRESHOLDS = (number("h45.height_km", "Height of 45 dBZ", "45 dBZ 回波高度", 7.5, "km", 2, 18),)
METHOD = Method(Text("Height of 45 dBZ", "45 dBZ 回波高度"), h45, thresholds=THRESHOLDS)
