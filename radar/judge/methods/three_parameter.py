"""Shandong's probability of hail from echo top, strong-echo top and peak.

Each parameter has a normal density for hailstorms and one for other storms. The two share their spread, which makes
the log of their ratio a straight line: the probability never falls as a storm grows.
"""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean

from radar.judge.evidence import Evidence
from radar.judge.method import Method
from radar.judge.verdict import Quantity, Verdict, round_beside
from radar.model.measurements import Cell
from radar.model.thresholds import Threshold, Thresholds, number
from radar.text import InputError, Text

PROBABILITY = Quantity("probability of hail", "降雹概率", digits=2)
LEAST_CELLS_TO_FIT = 10  # of each kind

# For each field of a cell, the thresholds that hold its mean with hail, its mean without, and its spread.
_CURVES = {
    field: tuple(f"three_parameter.{name}_{part}_{unit}" for part in ("hail", "other", "spread"))
    for field, name, unit in (
        ("echo_top_km", "echo_top", "km"),
        ("strong_top_km", "strong_top", "km"),
        ("max_dbz", "peak", "dbz"),
    )
}


def three_parameter(evidence: Evidence) -> Verdict:
    cell = evidence.cell
    hail, none = evidence.limit("three_parameter.hail_probability"), evidence.limit("three_parameter.none_probability")
    if cell.echo_top_km is None or cell.strong_top_km is None:
        return PROBABILITY.unknown(hail, Text("no echo top", "缺少回波顶高"))
    value = round(probability(cell.echo_top_km, cell.strong_top_km, cell.max_dbz, evidence.thresholds), 6)
    lower_bound = any(evidence.is_lower_bound(field) for field in _CURVES)
    if value >= hail or lower_bound:
        verdict = PROBABILITY.reaches(value, hail, lower_bound=lower_bound)
    elif value <= none:
        verdict = PROBABILITY.reaches(value, none, strictly=True)
    else:
        shown = round_beside(value, min(hail, none, key=lambda limit: abs(limit - value)), 2)
        reason = Text(
            f"{PROBABILITY.en} {shown:g}, undecided between {none:g} and {hail:g}",
            f"{PROBABILITY.zh} {shown:g}，介于 {none:g} 与 {hail:g} 之间，无法判定",
        )
        verdict = Verdict("unknown", reason, value, hail)
    verdict = verdict.noting(
        f"echo top {cell.echo_top_km:.1f} km, strong-echo top {cell.strong_top_km:.1f} km, {cell.max_dbz:.0f} dBZ",
        f"回波顶高 {cell.echo_top_km:.1f} km，强回波顶高 {cell.strong_top_km:.1f} km，强度 {cell.max_dbz:.0f} dBZ",
    )
    if all(evidence.limit(name) == _DECLARED[name].default for names in _CURVES.values() for name in names):
        return verdict.noting("approximate curves, not fitted to this radar", "采用近似曲线，未经本站资料拟合")
    return verdict


def probability(echo_top_km: float, strong_top_km: float, max_dbz: float, thresholds: Thresholds) -> float:
    ratios = []
    for value, names in zip((echo_top_km, strong_top_km, max_dbz), _CURVES.values(), strict=True):
        hail, other, spread = map(thresholds.number, names)
        log_ratio = max(0.0, hail - other) * ((hail + other) / 2 - value) / spread**2
        ratios.append(math.exp(max(-200.0, min(200.0, log_ratio))))
    return from_density_ratios(ratios)


def from_density_ratios(other_to_hail: Iterable[float]) -> float:
    """P = 1 / (1 + Π ρ_other / ρ_hail), where ρ is a parameter's density in each kind of storm (Shandong study)."""
    return 1 / (1 + math.prod(other_to_hail))


def fit(labelled: Iterable[tuple[Cell, bool]]) -> dict[str, float]:
    """Threshold overrides that hold the curves of these (cell, hail fell) pairs.

    Cells whose tops are unknown or only lower bounds are left out. Raises InputError when too few remain.
    """
    kinds: dict[bool, list[Cell]] = {True: [], False: []}
    for cell, hail_fell in labelled:
        if all(getattr(cell, field) is not None and field not in cell.lower_bounds for field in _CURVES):
            kinds[bool(hail_fell)].append(cell)
    with_hail, without = len(kinds[True]), len(kinds[False])
    if min(with_hail, without) < LEAST_CELLS_TO_FIT:
        raise InputError(
            f"a fit needs {LEAST_CELLS_TO_FIT} cells with hail and as many without, not {with_hail} and {without}",
            f"拟合需要降雹和未降雹单体各 {LEAST_CELLS_TO_FIT} 个，现在分别只有 {with_hail} 个和 {without} 个",
        )
    fitted = {}
    for field, names in _CURVES.items():
        curves = _normal_pair(*([getattr(cell, field) for cell in kinds[kind]] for kind in (True, False)))
        for name, value in zip(names, curves, strict=True):
            low, high = _DECLARED[name].limits or (value, value)
            fitted[name] = float(min(high, max(low, round(value, 2))))
    return fitted


def _normal_pair(hail: Sequence[float], other: Sequence[float]) -> tuple[float, float, float]:
    """The two means and the pooled standard deviation."""
    hail_mean, other_mean = fmean(hail), fmean(other)
    squares = sum((x - hail_mean) ** 2 for x in hail) + sum((x - other_mean) ** 2 for x in other)
    return hail_mean, other_mean, math.sqrt(squares / (len(hail) + len(other) - 2))


def _curves(name: str, en: str, zh: str, unit: str, hail: float, other: float, spread: float) -> list[Threshold]:
    prefix, suffix, high = f"three_parameter.{name}", unit.lower(), 25 if unit == "km" else 80
    return [
        number(f"{prefix}_hail_{suffix}", f"Mean {en} of hailstorms", f"雹云{zh}均值", hail, unit, 0, high),
        number(f"{prefix}_other_{suffix}", f"Mean {en} of other storms", f"非雹云{zh}均值", other, unit, 0, high),
        number(f"{prefix}_spread_{suffix}", f"Standard deviation of {en}", f"{zh}标准差", spread, unit, 0.1, high),
    ]


THRESHOLDS = (
    number("three_parameter.hail_probability", "Probability that means hail", "判为雹云的概率", 0.6, "", 0.01, 1),
    number(
        "three_parameter.none_probability",
        "Probability that means no hail",
        "判为非雹云的概率",
        0.2,
        "",
        0,
        0.99,
        not_above="three_parameter.hail_probability",
    ),
    *_curves("echo_top", "echo top", "回波顶高", "km", hail=11.51, other=9.61, spread=1.52),
    *_curves("strong_top", "strong-echo top", "强回波顶高", "km", hail=10.11, other=5.13, spread=2.65),
    *_curves("peak", "peak reflectivity", "回波强度", "dBZ", hail=57.4, other=41.27, spread=8),
)
_DECLARED = {item.name: item for item in THRESHOLDS}
METHOD = Method(Text("Three-parameter probability", "三参数降雹概率"), three_parameter, thresholds=THRESHOLDS)
