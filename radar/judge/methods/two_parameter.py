"""The strong-echo top and the peak together."""

from radar.judge.evidence import Evidence
from radar.judge.method import Method
from radar.judge.methods.peak import peak
from radar.judge.methods.strong_top import strong_top
from radar.judge.verdict import Verdict, all_of
from radar.text import Text


def two_parameter(evidence: Evidence) -> Verdict:
    return all_of(peak(evidence), strong_top(evidence))


METHOD = Method(Text("Strong-echo top and peak", "双参数判别"), two_parameter)
