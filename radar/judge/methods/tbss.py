"""The three-body scatter spike (TBSS)."""

from radar.judge.evidence import Evidence
from radar.judge.method import Method
from radar.judge.signs import h45_reaches
from radar.judge.verdict import Quantity, Verdict, all_of
from radar.model.thresholds import number
from radar.text import Text

_WITHOUT_SPIKE = {
    "absent": Verdict("no", Text("no spike", "无三体散射长钉")),
    "obscured": Verdict(
        "unknown", Text("echo behind the core would hide a spike", "强核后侧有其他回波，三体散射可能被遮盖")
    ),
    "unknown": Verdict("unknown", Text("the scan cannot show a spike here", "此处的扫描无法判断有无三体散射")),
}


def tbss(evidence: Evidence) -> Verdict:
    verdict = _spike(evidence)
    if verdict.truth and (minutes := round(evidence.history.spike_duration_min or 0)):
        return verdict.noting(f"seen for {minutes} min", f"已持续 {minutes} 分钟")
    return verdict


def with_spike(evidence: Evidence, last: Verdict) -> Verdict:
    return all_of(_spike(evidence), h45_reaches(evidence, evidence.limit("tbss.h45_km")), last)


def _spike(evidence: Evidence) -> Verdict:
    """The value is the composite reflectivity, since that is what has a threshold."""
    cell, signatures = evidence.cell, evidence.cell.signatures
    if signatures.spike_state != "present":
        hidden = signatures.spike_state == "absent" and evidence.top_unseen
        return _WITHOUT_SPIKE["unknown" if hidden else signatures.spike_state]
    en, zh = "spike", "有三体散射长钉"
    if signatures.spike_length_km is not None and signatures.spike_elevation_deg is not None:
        length, tilt = f"{signatures.spike_length_km:.0f} km", f"{signatures.spike_elevation_deg:.1f}°"
        en, zh = f"spike {length} long at {tilt}", f"{tilt} 仰角有三体散射长钉，长 {length}"
    least_dbz = evidence.limit("tbss.composite_dbz")
    core = Quantity(f"{en}, but its core is only", f"{zh}，但强核仅", "dBZ").reaches(
        cell.max_dbz, least_dbz, lower_bound=evidence.is_lower_bound("max_dbz")
    )
    return Verdict("yes", Text(en, zh), core.value, least_dbz, core.unit) if core.truth else core


THRESHOLDS = (
    number("tbss.composite_dbz", "Weakest core whose spike counts", "三体散射有效的最低组合反射率", 55, "dBZ", 45, 70),
    number("tbss.h45_km", "Height of 45 dBZ with a spike", "配合三体散射的 45 dBZ 回波高度", 7.5, "km", 0, 18),
)
METHOD = Method(Text("Three-body scatter spike", "三体散射长钉"), tbss, rules_out=False, thresholds=THRESHOLDS)
