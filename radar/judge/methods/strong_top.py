"""The strong-echo top alone."""

from radar.judge.evidence import Evidence
from radar.judge.method import Method
from radar.judge.signs import reaches
from radar.judge.verdict import Quantity, Verdict
from radar.model.thresholds import number
from radar.text import Text

STRONG_TOP = Quantity("strong-echo top", "强回波顶高", "km")


def strong_top(evidence: Evidence) -> Verdict:
    return reaches(evidence, STRONG_TOP, "strong_top_km", evidence.limit("strong_top.height_km"))


THRESHOLDS = (number("strong_top.height_km", "Strong-echo top", "强回波顶高", 7, "km", 2, 18),)
METHOD = Method(Text("Strong-echo top", "强回波顶高"), strong_top, thresholds=THRESHOLDS)
