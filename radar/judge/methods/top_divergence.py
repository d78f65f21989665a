"""Outflow at the storm's summit, in m/s, which measures its updraft (core-area study, section 2.1)."""

from radar.judge.evidence import Evidence
from radar.judge.method import Method
from radar.judge.signs import divergence_reaches
from radar.judge.verdict import Verdict
from radar.model.thresholds import number
from radar.text import Text


def top_divergence(evidence: Evidence) -> Verdict:
    return divergence_reaches(evidence, evidence.limit("top_divergence.speed_m_s"), strictly=True)


THRESHOLDS = (number("top_divergence.speed_m_s", "Storm-top divergence", "风暴顶辐散", 38, "m/s", 10, 150),)
METHOD = Method(Text("Storm-top divergence", "风暴顶辐散"), top_divergence, severe=True, thresholds=THRESHOLDS)
