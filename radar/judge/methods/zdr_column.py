"""A column of differential reflectivity (ZDR) above 0 °C. It marks a strong updraft, and so comes before the hail."""

from radar.judge.evidence import Evidence
from radar.judge.method import Method
from radar.judge.verdict import Quantity, Verdict
from radar.model.thresholds import number
from radar.text import Text

COLUMN = Quantity("ZDR column above 0 °C", "ZDR 柱超出 0 °C 层", "km")
_LEAST_TREND_KM = 0.3


def zdr_column(evidence: Evidence) -> Verdict:
    threshold, height_km = evidence.limit("zdr_column.height_km"), evidence.cell.signatures.zdr_column_km
    if height_km is None:
        why = Text(
            "no ZDR around 0 °C, or the beams are too coarse there", "0 °C 层附近没有 ZDR 资料，或波束过宽、过疏"
        )
        return COLUMN.unknown(threshold, why)
    verdict, trend_km = COLUMN.reaches(height_km, threshold), evidence.history.zdr_column_trend_km
    if trend_km is None or abs(trend_km) < _LEAST_TREND_KM:
        return verdict
    en, zh = ("higher", "升高") if trend_km > 0 else ("lower", "降低")
    return verdict.noting(f"{abs(trend_km):.1f} km {en} than a volume ago", f"比上一体扫{zh} {abs(trend_km):.1f} km")


THRESHOLDS = (
    number("zdr_column.height_km", "ZDR column: height above 0 °C", "ZDR 柱超出 0 °C 层的高度", 0.5, "km", 0.1, 5),
)
METHOD = Method(Text("ZDR column", "ZDR 柱"), zdr_column, rules_out=False, thresholds=THRESHOLDS)
