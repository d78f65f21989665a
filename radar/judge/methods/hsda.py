"""Large hail, by the hail size discrimination algorithm (HSDA) of a dual-polarisation radar at S band."""

from dataclasses import replace

from radar.judge.evidence import Evidence
from radar.judge.method import Method
from radar.judge.verdict import Verdict
from radar.text import Text

_SEEN = {
    "none": Verdict("no", Text("dual polarisation shows no hail", "双偏振未识别出冰雹")),
    "small": Verdict("no", Text("dual polarisation shows hail under 25 mm", "双偏振识别出 25 mm 以下的冰雹")),
    "large": Verdict("yes", Text("dual polarisation shows hail of 25–50 mm", "双偏振识别出 25–50 mm 的冰雹")),
    "giant": Verdict("yes", Text("dual polarisation shows hail over 50 mm", "双偏振识别出 50 mm 以上的冰雹")),
}


def hsda(evidence: Evidence) -> Verdict:
    if found := evidence.cell.hail_class:
        if _SEEN[found].truth or not evidence.weakened:
            return _SEEN[found]
        # The classes are read on the low tilts, so it is a hidden base that matters, and not an unseen top.
        return replace(_SEEN[found], verdict="unknown").noting("the base of the storm is hidden", "风暴底部被遮挡")
    if evidence.scan.site.band != "S":
        return Verdict("unknown", Text("the method holds at S band only", "该方法只适用于 S 波段"))
    return Verdict("unknown", Text("no dual-polarisation data on the core", "强核处没有双偏振资料"))


METHOD = Method(Text("Dual-pol hail size (HSDA)", "双偏振冰雹大小（HSDA）"), hsda, severe=True)
