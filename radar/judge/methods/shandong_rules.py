"""Shandong's probability, with the lowest strong-echo top from which hail fell in each season (section 2.3)."""

from radar.judge.evidence import Evidence
from radar.judge.method import Method
from radar.judge.methods.three_parameter import three_parameter
from radar.judge.signs import reaches
from radar.judge.verdict import Quantity, Verdict, all_of
from radar.model.clock import BEIJING
from radar.model.thresholds import number
from radar.text import Text

_SUMMER = Quantity("strong-echo top in summer", "夏季强回波顶高", "km")
_OTHER = Quantity("strong-echo top outside summer", "非夏季强回波顶高", "km")


def shandong_rules(evidence: Evidence) -> Verdict:
    scan = evidence.scan
    summer = scan.time.astimezone(BEIJING).month in ((12, 1, 2) if (scan.site.latitude or 0) < 0 else (6, 7, 8))
    top, name = (_SUMMER, "shandong_rules.summer_top_km") if summer else (_OTHER, "shandong_rules.other_top_km")
    return all_of(reaches(evidence, top, "strong_top_km", evidence.limit(name)), three_parameter(evidence))


THRESHOLDS = (
    number("shandong_rules.summer_top_km", "Strong-echo top in summer", "夏季的强回波顶高", 6, "km", 1, 20),
    number("shandong_rules.other_top_km", "Strong-echo top in other seasons", "其他季节的强回波顶高", 5.2, "km", 1, 20),
)
METHOD = Method(Text("Three parameters, by season", "分季节的三参数判据"), shandong_rules, thresholds=THRESHOLDS)
