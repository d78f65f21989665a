"""The echo top alone."""

from radar.judge.evidence import Evidence
from radar.judge.method import Method
from radar.judge.signs import reaches
from radar.judge.verdict import Quantity, Verdict
from radar.model.thresholds import number
from radar.text import Text

ECHO_TOP = Quantity("echo top", "回波顶高", "km")


def echo_top(evidence: Evidence) -> Verdict:
    return reaches(evidence, ECHO_TOP, "echo_top_km", evidence.limit("echo_top.height_km"))


THRESHOLDS = (number("echo_top.height_km", "Echo top", "回波顶高", 10, "km", 3, 20),)
METHOD = Method(Text("Echo top", "回波顶高"), echo_top, thresholds=THRESHOLDS)
