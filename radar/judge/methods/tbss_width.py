"""A spike with a wide echo: the second of the two C-band rules of the Pu'er study."""

from radar.judge.evidence import Evidence
from radar.judge.method import CalibrationRange, Method
from radar.judge.methods.tbss import with_spike
from radar.judge.verdict import Quantity, Verdict
from radar.model.thresholds import number
from radar.text import Text

WIDTH = Quantity("width", "回波宽度", "km")


def tbss_width(evidence: Evidence) -> Verdict:
    return with_spike(evidence, width_reaches(evidence))


def width_reaches(evidence: Evidence) -> Verdict:
    width_km, threshold = evidence.cell.signatures.echo_width_km, evidence.limit("tbss_width.width_km")
    return WIDTH.reaches(width_km, threshold, lower_bound=evidence.is_lower_bound("max_dbz"))


THRESHOLDS = (number("tbss_width.width_km", "Echo width with a spike", "配合三体散射的回波宽度", 12, "km", 1, 50),)
METHOD = Method(
    Text("Spike and echo width", "三体散射与回波宽度"),
    tbss_width,
    rules_out=False,
    thresholds=THRESHOLDS,
    calibration=[CalibrationRange("width", Text("Echo width", "回波宽度"), {"tbss_width.width_km": range(2, 31)})],
)
