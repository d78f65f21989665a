"""What the pulse storms and supercells that drop severe hail have in common, and what tells them apart."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from radar.judge.evidence import Evidence
from radar.judge.methods.shanghai_index import SHEAR, weak_echo_region
from radar.judge.verdict import Quantity, Verdict, answer, any_of, round_beside, seen
from radar.model.thresholds import number
from radar.text import Text

StormType = Literal["pulse", "supercell"]
STORM_TYPE_LABELS: dict[StormType, Text] = {
    "pulse": Text("pulse storm", "脉冲风暴"),
    "supercell": Text("supercell", "超级单体"),
}
CHECKLIST_LABELS = {
    "cape": Text("Large CAPE", "对流有效位能大"),
    "h0": Text("Suitable 0 °C height", "0 °C 层高度适宜"),
    "core_aloft": Text("Core above −20 °C", "强中心高于 −20 °C 层"),
    "tbss": Text("Three-body scatter spike", "三体散射长钉"),
    "vil": Text("High VIL or VIL density", "VIL 或 VIL 密度大"),
    "top_divergence": Text("Storm-top divergence", "风暴顶辐散"),
    "weak_shear": Text("Weak shear (pulse storm)", "弱风切变（脉冲风暴）"),
    "strong_shear": Text("Strong shear (supercell)", "强风切变（超级单体）"),
    "wer": Text("WER or BWER (supercell)", "弱回波区或有界弱回波区（超级单体）"),
    "mesocyclone": Text("Mesocyclone (supercell)", "中气旋（超级单体）"),
}

CAPE = Quantity("CAPE", "对流有效位能", "J/kg", digits=0)


@dataclass(frozen=True)
class Checklist:
    items: dict[str, Verdict]  # in the order of CHECKLIST_LABELS
    storm_type: StormType | None  # None where the cell is plainly neither


def checklist(evidence: Evidence, methods: Mapping[str, Verdict]) -> Checklist:
    items = {
        "cape": CAPE.reaches(evidence.air.cape_j_kg, evidence.limit("checklist.cape_j_kg")),
        "h0": _suitable_h0(evidence),
        "core_aloft": methods["core_aloft"],
        "tbss": methods["tbss"],
        "vil": any_of(methods["vil_density"], methods["vil"]),
        "top_divergence": methods["top_divergence"],
        "weak_shear": _weak_shear(evidence),
        "strong_shear": SHEAR.reaches(evidence.shear_m_s, evidence.limit("checklist.strong_shear_m_s")),
        "wer": weak_echo_region(evidence),
        "mesocyclone": seen(evidence.cell.signatures.mesocyclone, "mesocyclone", "中气旋"),
    }
    if all(items[name].truth for name in ("strong_shear", "wer", "mesocyclone")):
        return Checklist(items, "supercell")
    # Weak shear alone would make a pulse storm of every shower.
    strong = any(items[name].truth for name in ("core_aloft", "tbss", "vil", "top_divergence"))
    return Checklist(items, "pulse" if strong and items["weak_shear"].truth else None)


def _weak_shear(evidence: Evidence) -> Verdict:
    more = SHEAR.reaches(evidence.shear_m_s, evidence.limit("checklist.weak_shear_m_s"))
    return Verdict(
        answer(None if more.truth is None else not more.truth), more.reason, more.value, more.threshold, more.unit
    )


def _suitable_h0(evidence: Evidence) -> Verdict:
    environment = evidence.air
    height_km = round(environment.h0_km - evidence.cell.ground_or_radar_km(evidence.scan), 6)
    low, high = evidence.limit("checklist.h0_low_km"), evidence.limit("checklist.h0_high_km")
    suitable, nearest = low <= height_km <= high, min(low, high, key=lambda limit: abs(limit - height_km))
    shown, (en, zh) = round_beside(height_km, nearest, 1), ("within", "内") if suitable else ("outside", "外")
    base = Text("radar", "雷达") if evidence.cell.ground_km is None else Text("ground", "地面")
    reason = Text(
        f"0 °C {shown:g} km above the {base.en}, {en} {low:g}–{high:g}",
        f"0 °C 层高出{base.zh} {shown:g} km，在 {low:g}–{high:g} km 之{zh}",
    )
    verdict = Verdict(answer(suitable), reason, height_km, nearest, "km")
    return verdict.noting("height assumed", "高度为估计值") if environment.source == "assumed" else verdict


THRESHOLDS = (
    number("checklist.cape_j_kg", "Large CAPE", "较大的对流有效位能", 1000, "J/kg", 0, 6000),
    number(
        "checklist.h0_low_km",
        "Lowest suitable 0 °C height above the ground",
        "适宜的 0 °C 层离地高度下限",
        2.5,
        "km",
        0,
        6,
        not_above="checklist.h0_high_km",
    ),
    number(
        "checklist.h0_high_km",
        "Highest suitable 0 °C height above the ground",
        "适宜的 0 °C 层离地高度上限",
        4.5,
        "km",
        1,
        7,
    ),
    number(
        "checklist.weak_shear_m_s",
        "Weak 0–6 km shear",
        "弱 0–6 km 风切变",
        12,
        "m/s",
        0,
        40,
        not_above="checklist.strong_shear_m_s",
    ),
    number("checklist.strong_shear_m_s", "Strong 0–6 km shear", "强 0–6 km 风切变", 20, "m/s", 5, 60),
)
