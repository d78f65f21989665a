"""Severe hail by MEHS, weighted by the shear: of two storms with the same echo, the sheared one drops larger hail."""

import math

from radar.judge.evidence import Evidence
from radar.judge.method import CalibrationRange, Method
from radar.judge.methods.hda import noting_assumed_heights, probability_reaches
from radar.judge.verdict import Quantity, Verdict
from radar.model.thresholds import number
from radar.text import Text

SIZE = Quantity("MEHS weighted by shear", "经风切变加权的 MEHS", "mm", digits=0)
_USUAL_SHEAR_M_S = 15.0
_MOST_SHEAR_M_S = 35.0  # the fit has few storms beyond it


def mehs_shear(evidence: Evidence) -> Verdict:
    mehs_mm, shear_m_s = evidence.index.mehs_mm, evidence.shear_m_s
    if shear_m_s is None:
        why = Text("the 0–6 km shear is not known", "缺少 0–6 km 风切变")
        return SIZE.unknown(evidence.limit("mehs_shear.size_mm"), why)
    size_mm = mehs_mm and adjusted_mm(mehs_mm, shear_m_s, evidence.limit("mehs_shear.gain_percent"))
    verdict = probability_reaches(evidence, SIZE, size_mm, "mehs_shear.size_mm")
    return noting_assumed_heights(evidence, verdict.noting(f"shear {shear_m_s:.0f} m/s", f"风切变 {shear_m_s:.0f} m/s"))


def adjusted_mm(mehs_mm: float, shear_m_s: float, gain_percent: float) -> float:
    """MEHS · exp(gain · (shear − 15 m/s)). `benchmarks/mehs_shear.py` fits the gain and the threshold."""
    return mehs_mm * math.exp(gain_percent / 100 * (min(shear_m_s, _MOST_SHEAR_M_S) - _USUAL_SHEAR_M_S))


THRESHOLDS = (
    number("mehs_shear.size_mm", "MEHS weighted by shear", "经风切变加权的 MEHS", 31, "mm", 5, 100),
    number("mehs_shear.gain_percent", "Weight of shear", "风切变的权重", 2.75, "% per m/s", 0, 10),
)
METHOD = Method(
    Text("MEHS with shear", "MEHS 与风切变"),
    mehs_shear,
    severe=True,
    thresholds=THRESHOLDS,
    calibration=[
        CalibrationRange(
            "mehs_shear", Text("MEHS weighted by shear", "经风切变加权的 MEHS"), {"mehs_shear.size_mm": range(10, 71)}
        )
    ],
)
