"""Probable hail of any size, by the hail index."""

from radar.judge.evidence import Evidence
from radar.judge.method import Method
from radar.judge.methods.hda import POH, POSH, noting_assumed_heights, probability_reaches
from radar.judge.verdict import Verdict, all_of
from radar.model.thresholds import number
from radar.text import Text


def hda_probable(evidence: Evidence) -> Verdict:
    posh = probability_reaches(evidence, POSH, evidence.index.posh, "hda_probable.posh_percent")
    if evidence.index.poh is None:
        return posh
    poh = probability_reaches(evidence, POH, evidence.index.poh, "hda_probable.poh_percent")
    return noting_assumed_heights(evidence, all_of(poh, posh))


THRESHOLDS = (
    number("hda_probable.poh_percent", "POH for probable hail", "可能降雹的 POH 阈值", 50, "%", 0, 100),
    number("hda_probable.posh_percent", "POSH for probable hail", "可能降雹的 POSH 阈值", 30, "%", 0, 100),
)
METHOD = Method(Text("Hail index (probable)", "冰雹指数（可能降雹）"), hda_probable, thresholds=THRESHOLDS)
