"""Methods that set one or two measurements against a threshold."""

from radar.judge.evidence import Evidence
from radar.judge.verdict import Quantity, Verdict, all_of
from radar.text import Text

AREA = Quantity("55 dBZ area at −20 °C", "−20 °C 层 55 dBZ 面积", "km²")
VIL = Quantity("VIL", "液态水含量", "kg/m²")
VIL_DENSITY = Quantity("VIL density", "VIL 密度", "g/m³")
DIVERGENCE = Quantity("storm-top divergence", "风暴顶辐散", "m/s", digits=0)
H45 = Quantity("H45", "45 dBZ 回波高度", "km")
ECHO_TOP = Quantity("echo top", "回波顶高", "km")
STRONG_TOP = Quantity("strong-echo top", "强回波顶高", "km")
PEAK = Quantity("peak", "最大反射率因子", "dBZ")
PEAK_HEIGHT = Quantity("height of the peak", "强中心高度", "km")
HDR = Quantity("HDR", "冰雹差分反射率", "dB")

_TOO_LOW = Text("the scan does not reach the top of the storm", "扫描未达到风暴顶")


def cappi_area(evidence: Evidence) -> Verdict:
    threshold = evidence.limit("cappi_area.area_km2")
    if evidence.cell.area_55_km2 is None:
        return AREA.unknown(threshold, Text("the scan does not cover that height here", "此处的扫描未覆盖该高度"))
    return _measured(evidence, AREA, "area_55_km2", threshold, strictly=True)


def vil(evidence: Evidence) -> Verdict:
    verdict = vil_reaches(evidence, evidence.limit("vil.vil_kg_m2"))
    if verdict.truth and (verdict.value or 0) >= evidence.limit("vil.large_kg_m2"):
        return verdict.noting("suggests hail over 30 mm", "可能有直径 30 mm 以上的冰雹")
    return verdict


def vil_density(evidence: Evidence) -> Verdict:
    return density_reaches(evidence, evidence.limit("vil_density.density_g_m3"), strictly=True)


def top_divergence(evidence: Evidence) -> Verdict:
    return divergence_reaches(evidence, evidence.limit("top_divergence.speed_m_s"), strictly=True)


def core_aloft(evidence: Evidence) -> Verdict:
    h20_km = round(evidence.scan.environment.h20_km, 2)
    high = PEAK_HEIGHT.reaches(evidence.cell.max_dbz_height_km, h20_km, strictly=True, lower_bound=evidence.top_unseen)
    strong = _measured(evidence, PEAK, "max_dbz", evidence.limit("core_aloft.peak_dbz"))
    return all_of(strong, high).noting(f"−20 °C is at {h20_km:g} km", f"−20 °C 层高度为 {h20_km:g} km")


def h45(evidence: Evidence) -> Verdict:
    return h45_reaches(evidence, evidence.limit("h45.height_km"))


def echo_top(evidence: Evidence) -> Verdict:
    return _measured(evidence, ECHO_TOP, "echo_top_km", evidence.limit("echo_top.height_km"))


def strong_top(evidence: Evidence) -> Verdict:
    return _measured(evidence, STRONG_TOP, "strong_top_km", evidence.limit("strong_top.height_km"))


def peak(evidence: Evidence) -> Verdict:
    return _measured(evidence, PEAK, "max_dbz", evidence.limit("peak.peak_dbz"))


def two_parameter(evidence: Evidence) -> Verdict:
    return all_of(peak(evidence), strong_top(evidence))


def hdr(evidence: Evidence) -> Verdict:
    threshold, value = evidence.limit("hdr.hdr_db"), evidence.cell.signatures.hdr_db
    if value is None:
        return HDR.unknown(threshold, Text("no ZDR below the melting level", "融化层以下无 ZDR 资料"))
    return HDR.reaches(value, threshold)


def vil_reaches(evidence: Evidence, threshold: float) -> Verdict:
    return _measured(evidence, VIL, "vil_kg_m2", threshold)


def density_reaches(evidence: Evidence, threshold: float, *, strictly: bool = False) -> Verdict:
    # Without its weak upper part any heavy shower looks dense: the ratio of two lower bounds is no bound.
    if evidence.top_unseen:
        return VIL_DENSITY.unknown(threshold, _TOO_LOW)
    return _measured(evidence, VIL_DENSITY, "vil_density_g_m3", threshold, strictly=strictly)


def divergence_reaches(evidence: Evidence, threshold: float, *, strictly: bool = False) -> Verdict:
    speed = evidence.cell.signatures.top_divergence_m_s
    if speed is None:
        why = _TOO_LOW if evidence.top_unseen else Text("no usable velocity at the summit", "风暴顶无可用的速度资料")
        return DIVERGENCE.unknown(threshold, why)
    return DIVERGENCE.reaches(speed, threshold, strictly=strictly, lower_bound=evidence.top_unseen)


def h45_reaches(evidence: Evidence, threshold: float) -> Verdict:
    if evidence.cell.h45_km is not None:
        return _measured(evidence, H45, "h45_km", threshold)
    if evidence.top_unseen:
        return H45.unknown(threshold, _TOO_LOW)
    if evidence.cell.max_dbz >= 45:
        return H45.unknown(threshold)
    return Verdict("no", Text("no echo of 45 dBZ", "无 45 dBZ 以上的回波"), None, threshold, H45.unit)


def _measured(
    evidence: Evidence, quantity: Quantity, name: str, threshold: float, *, strictly: bool = False
) -> Verdict:
    value = getattr(evidence.cell, name)
    return quantity.reaches(value, threshold, strictly=strictly, lower_bound=evidence.is_lower_bound(name))
