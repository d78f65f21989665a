"""A strong peak above the −20 °C level."""

from radar.judge.evidence import Evidence
from radar.judge.method import Method
from radar.judge.signs import PEAK, reaches
from radar.judge.verdict import Quantity, Verdict, all_of
from radar.model.thresholds import number
from radar.text import Text

PEAK_HEIGHT = Quantity("height of the peak", "强中心高度", "km")


def core_aloft(evidence: Evidence) -> Verdict:
    h20_km = round(evidence.air.h20_km, 2)
    high = PEAK_HEIGHT.reaches(evidence.cell.max_dbz_height_km, h20_km, strictly=True, lower_bound=evidence.top_unseen)
    strong = reaches(evidence, PEAK, "max_dbz", evidence.limit("core_aloft.peak_dbz"))
    return all_of(strong, high).noting(f"−20 °C is at {h20_km:g} km", f"−20 °C 层高度为 {h20_km:g} km")


THRESHOLDS = (number("core_aloft.peak_dbz", "Weakest core aloft", "高悬强回波的最低强度", 50, "dBZ", 35, 70),)
METHOD = Method(Text("Core aloft", "高悬强回波"), core_aloft, severe=True, thresholds=THRESHOLDS)
