"""The structure score: the WSR-88D's first hail algorithm, in Petrocchi's form and in Shanghai's."""

from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import Literal

from radar.judge.evidence import Evidence
from radar.judge.method import Method
from radar.judge.verdict import PARTLY_MEASURED, Verdict, round_beside
from radar.model.history import Motion
from radar.model.measurements import Component
from radar.model.thresholds import Threshold, Thresholds, number
from radar.text import Text

Category = Literal["hail", "probable", "none", "insufficient"]

_CATEGORIES: dict[Category, Text] = {
    "hail": Text("hail", "肯定降雹"),
    "probable": Text("probable hail", "可能降雹"),
    "none": Text("no hail", "不降雹"),
    "insufficient": Text("insufficient data", "资料不足"),
}
_TERMS = {
    "top": Text("high top", "回波伸展高"),
    "peak": Text("strong peak", "回波强"),
    "mid_peak": Text("strong mid-level", "中层回波强"),
    "offset": Text("offset centres", "高低层中心错开"),
    "tilt": Text("tilt to the right", "向移向右侧倾斜"),
    "overhang": Text("overhang", "回波悬垂"),
    "top_over_overhang": Text("top above the overhang", "回波顶位于悬垂之上"),
}


def structure(evidence: Evidence) -> Verdict:
    scheme, truths = evidence.thresholds.text("structure.scheme"), terms(evidence)
    cfa, scr = score((truth, evidence.limit(f"structure.{scheme}_{name}_weight")) for name, truth in truths.items())
    kind, threshold = category(cfa, scr, evidence.thresholds), evidence.limit("structure.probable_scr")
    label = _CATEGORIES[kind]
    if kind == "insufficient":
        figures = f"CFA {cfa:.0f} ≤ {evidence.limit('structure.least_cfa'):g}"
        return Verdict("unknown", Text(f"{label.en}: {figures}", f"{label.zh}：{figures}"), None, threshold)
    figures = f"SCR {round_beside(scr, threshold, 1):g} {'≤' if kind == 'none' else '>'} {threshold:g}"
    reason = Text(f"{label.en}: {figures}, CFA {cfa:.0f}", f"{label.zh}：{figures}，CFA {cfa:.0f}")
    verdict = Verdict("no" if kind == "none" else "yes", reason, scr, threshold)
    if kind == "none" and evidence.weakened:  # the peaks may be stronger, and the lowest outline may be another
        least = Text(f"at least {scr:.0f}, against {threshold:g}", f"至少 {scr:.0f}（阈值 {threshold:g}）")
        reason = Text(f"SCR {least.en}: {PARTLY_MEASURED.en}", f"SCR {least.zh}，{PARTLY_MEASURED.zh}")
        verdict = Verdict("unknown", reason, scr, threshold)
    for wanted, en, zh in ((True, "met", "满足"), (None, "not observable", "无法观测")):
        if listed := [_TERMS[name] for name, truth in truths.items() if truth is wanted]:
            verdict = verdict.noting(
                f"{en}: {', '.join(term.en for term in listed)}", f"{zh}：{'、'.join(term.zh for term in listed)}"
            )
    return verdict


def score(weighted: Iterable[tuple[bool | None, float]]) -> tuple[float, float]:
    """CFA = 100 − WPR and SCR = 100 WPO / CFA, with the weights scaled to a sum of 100 (Shanghai study, section 2).

    WPO sums the weights that are met, and WPR those that cannot be observed.
    """
    listed = list(weighted)
    observed = sum(weight for truth, weight in listed if truth is not None)
    if not observed:
        return 0.0, 0.0
    met = sum(weight for truth, weight in listed if truth)
    return 100 * observed / sum(weight for _, weight in listed), 100 * met / observed


def category(cfa: float, scr: float, thresholds: Thresholds) -> Category:
    if cfa <= thresholds.number("structure.least_cfa"):
        return "insufficient"
    if scr <= thresholds.number("structure.probable_scr"):
        return "none"
    sure = cfa > thresholds.number("structure.sure_cfa") and scr >= thresholds.number("structure.sure_scr")
    return "hail" if sure else "probable"


def terms(evidence: Evidence) -> dict[str, bool | None]:
    """The seven predictors; None where one cannot be observed."""
    cell, limit = evidence.cell, evidence.limit
    mid = [
        part
        for part in cell.components
        if limit("outline.mid_base_km") <= part.height_km <= limit("outline.mid_top_km")
    ]
    top_km = max((part.height_km for part in cell.components), default=0.0)
    mid_dbz = max((part.max_dbz for part in mid), default=0.0)
    motion = evidence.history.motion
    # A supercell turns away from the general motion, so only its own will do.
    if motion and (motion.source != "track" or motion.speed_m_s <= limit("track.slow_m_s")):
        motion = None
    tilt_deg, overhang_km = cell.signatures.tilt_toward_deg, cell.signatures.overhang_km
    if evidence.thresholds.text("structure.scheme") == "shanghai":
        top, peak = top_km > evidence.air.h0_km, cell.max_dbz > limit("structure.peak_dbz")
        mid_peak = mid_dbz > limit("structure.mid_peak_dbz")
        offset = _lowest_lags(cell.components, motion)
        overhang_km = _overhang_to_the_right_km(evidence, motion)
    else:
        top, peak = top_km >= limit("structure.top_km"), cell.max_dbz >= limit("structure.peak_dbz")
        mid_peak = mid_dbz >= limit("structure.mid_peak_dbz")
        offset = _mid_level_is_south(cell.components, mid, limit("structure.south_km"))
    found = {
        "top": top,
        "peak": peak,
        "mid_peak": mid_peak,
        "offset": offset,
        "tilt": None if motion is None or tilt_deg is None else _to_the_right(evidence, tilt_deg, motion),
        "overhang": None if overhang_km is None else overhang_km >= limit("structure.overhang_km"),
        "top_over_overhang": cell.signatures.top_above_overhang,
    }
    if evidence.top_unseen:  # what was not seen may lie above the scan
        return {name: truth or None for name, truth in found.items()}
    if not mid:  # a low cell seen whole has no mid-level, so these are not met rather than not observable
        found |= dict.fromkeys(("tilt", "overhang", "top_over_overhang"), False)
    return found


def _lowest_lags(components: Sequence[Component], motion: Motion | None) -> bool | None:
    if motion is None or len(components) < 2:
        return None
    lowest, *above = components
    east_km, north_km = fmean(p.x_km for p in above) - lowest.x_km, fmean(p.y_km for p in above) - lowest.y_km
    return east_km * motion.east_m_s + north_km * motion.north_m_s > 0


def _mid_level_is_south(components: Sequence[Component], mid: Sequence[Component], least_km: float) -> bool | None:
    if not mid:
        return False
    if mid[0] is components[0]:  # the beam overshoots the low levels
        return None
    return components[0].y_km - fmean(part.y_km for part in mid) > least_km


def _overhang_to_the_right_km(evidence: Evidence, motion: Motion | None) -> float | None:
    reaches = evidence.cell.signatures.overhang_by_direction_km
    if not reaches:
        return None
    if motion is None:  # too short in every direction is too short to the right
        return max(reaches) if max(reaches) < evidence.limit("structure.overhang_km") else None
    step_deg = 360 / len(reaches)
    return max((km for n, km in enumerate(reaches) if _to_the_right(evidence, n * step_deg, motion)), default=None)


def _to_the_right(evidence: Evidence, bearing_deg: float, motion: Motion) -> bool:
    turn_deg = round(bearing_deg - motion.toward_deg, 6) % 360
    return evidence.limit("structure.right_from_deg") <= turn_deg <= evidence.limit("structure.right_to_deg")


def _weights(scheme: str, *terms: tuple[str, str, str, float]) -> list[Threshold]:
    en, zh = {"shanghai": ("Shanghai", "上海方案"), "petrocchi": ("Petrocchi", "Petrocchi 方案")}[scheme]
    return [
        number(
            f"structure.{scheme}_{term}_weight", f"{en} weight: {term_en}", f"{zh}权重：{term_zh}", weight, "", 0, 100
        )
        for term, term_en, term_zh, weight in terms
    ]


_SHARED_TERMS = (
    ("mid_peak", "mid-level peak", "中层强度", 20),
    ("tilt", "tilt to the right", "向右倾斜", 8),
    ("overhang", "overhang", "回波悬垂", 15),
    ("top_over_overhang", "top above the overhang", "回波顶位于悬垂之上", 18),
)
THRESHOLDS = (
    Threshold(
        "structure.scheme",
        Text("Structure score scheme", "结构评分方案"),
        "shanghai",
        choices=("shanghai", "petrocchi"),
    ),
    number("structure.top_km", "Highest component (Petrocchi)", "最高分量高度（Petrocchi 方案）", 8, "km", 3, 15),
    number("structure.peak_dbz", "Structure score: peak", "结构评分：最大反射率因子", 55, "dBZ", 40, 70),
    number(
        "structure.mid_peak_dbz", "Structure score: mid-level peak", "结构评分：中层最大反射率因子", 50, "dBZ", 35, 70
    ),
    number("structure.south_km", "Southward offset (Petrocchi)", "中层中心偏南距离（Petrocchi 方案）", 1, "km", 0, 10),
    number("structure.overhang_km", "Structure score: overhang", "结构评分：悬垂长度", 4, "km", 0.5, 20),
    number(
        "structure.right_from_deg",
        "Right of the motion: from",
        "移向右侧扇区起始角",
        45,
        "°",
        0,
        360,
        not_above="structure.right_to_deg",
    ),
    number("structure.right_to_deg", "Right of the motion: to", "移向右侧扇区终止角", 180, "°", 0, 360),
    number(
        "structure.least_cfa",
        "CFA at or under which data are insufficient",
        "资料不足的 CFA 上限",
        25,
        "",
        0,
        99,
        not_above="structure.sure_cfa",
    ),
    number("structure.sure_cfa", "CFA over which hail can be sure", "肯定降雹的 CFA 下限", 50, "", 0, 100),
    number(
        "structure.probable_scr",
        "SCR over which hail is probable",
        "可能降雹的 SCR 下限",
        50,
        "",
        0,
        100,
        not_above="structure.sure_scr",
    ),
    number("structure.sure_scr", "SCR from which hail is sure", "肯定降雹的 SCR 下限", 60, "", 0, 100),
    *_weights(
        "shanghai",
        ("top", "top above 0 °C", "顶高于 0 °C 层", 17),
        ("peak", "peak", "最大强度", 15),
        ("offset", "lowest centre behind", "低层中心偏后", 7),
        *_SHARED_TERMS,
    ),
    *_weights(
        "petrocchi",
        ("top", "high top", "最高分量高度", 17),
        ("peak", "peak", "最大强度", 7),
        ("offset", "mid-level centre to the south", "中层中心偏南", 15),
        *_SHARED_TERMS,
    ),
)
METHOD = Method(Text("Structure score", "风暴结构评分"), structure, thresholds=THRESHOLDS)
