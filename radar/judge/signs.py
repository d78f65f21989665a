"""Comparisons of a measurement with a threshold that several methods make."""

from radar.judge.evidence import Evidence
from radar.judge.verdict import Quantity, Verdict
from radar.text import Text

VIL = Quantity("VIL", "液态水含量", "kg/m²")
VIL_DENSITY = Quantity("VIL density", "VIL 密度", "g/m³")
DIVERGENCE = Quantity("storm-top divergence", "风暴顶辐散", "m/s", digits=0)
H45 = Quantity("H45", "45 dBZ 回波高度", "km")
PEAK = Quantity("peak", "最大反射率因子", "dBZ")

TOO_LOW = Text("the scan does not reach the top of the storm", "扫描未达到风暴顶")


def vil_reaches(evidence: Evidence, threshold: float) -> Verdict:
    return reaches(evidence, VIL, "vil_kg_m2", threshold)


def density_reaches(evidence: Evidence, threshold: float, *, strictly: bool = False) -> Verdict:
    # Without its weak upper part any heavy shower looks dense: the ratio of two lower bounds is no bound.
    if evidence.top_unseen:
        return VIL_DENSITY.unknown(threshold, TOO_LOW)
    return reaches(evidence, VIL_DENSITY, "vil_density_g_m3", threshold, strictly=strictly)


def divergence_reaches(evidence: Evidence, threshold: float, *, strictly: bool = False) -> Verdict:
    speed = evidence.cell.signatures.top_divergence_m_s
    if speed is None:
        why = TOO_LOW if evidence.top_unseen else Text("no usable velocity at the summit", "风暴顶无可用的速度资料")
        return DIVERGENCE.unknown(threshold, why)
    return DIVERGENCE.reaches(speed, threshold, strictly=strictly, lower_bound=evidence.top_unseen)


def h45_reaches(evidence: Evidence, threshold: float) -> Verdict:
    if evidence.cell.h45_km is not None:
        return reaches(evidence, H45, "h45_km", threshold)
    if evidence.top_unseen:
        return H45.unknown(threshold, TOO_LOW)
    if evidence.cell.max_dbz >= 45:
        return H45.unknown(threshold)
    return Verdict("no", Text("no echo of 45 dBZ", "无 45 dBZ 以上的回波"), None, threshold, H45.unit)


def reaches(evidence: Evidence, quantity: Quantity, name: str, threshold: float, *, strictly: bool = False) -> Verdict:
    value = getattr(evidence.cell, name)
    return quantity.reaches(value, threshold, strictly=strictly, lower_bound=evidence.is_lower_bound(name))
