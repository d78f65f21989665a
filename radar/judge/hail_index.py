"""The hail detection algorithm (Witt et al. 1998), summed over a cell's components as the WSR-88D sums it."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

from radar.model.coverage import out_of_range, top_unseen
from radar.model.measurements import Cell, Scan
from radar.model.thresholds import Thresholds

# H45 − H0 up to which POH is 0, 10, … 90 %. The step to 60 % comes at 2.925 km itself, as CINRAD documents it.
_POH_STEPS_KM = (1.625, 1.875, 2.125, 2.375, 2.625, math.nextafter(2.925, 0), 3.3, 3.75, 4.5, 5.5)


@dataclass(frozen=True)
class HailIndex:
    """Unrounded. None is unknown."""

    shi: float | None = None  # J/m/s
    poh: float | None = None  # %
    posh: float | None = None  # %
    mehs_mm: float | None = None
    warning_threshold: float | None = None  # J/m/s
    lower_bound: bool = False  # the scan missed the top of the storm, so the true values may be higher


def hail_index(cell: Cell, scan: Scan, thresholds: Thresholds) -> HailIndex:
    if out_of_range(cell, thresholds):
        return HailIndex()
    h0_km = scan.environment.h0_km
    profile = [(component.height_km, component.max_dbz) for component in cell.components]
    if scan.site.band == "C" and thresholds.switch("hda.c_band_correction"):
        profile = [(height_km, 1.113 * dbz - 3.929) for height_km, dbz in profile]
    ground_km = (scan.site.altitude_m or 0) / 1000
    shi = severe_hail_index(profile, max(h0_km, ground_km), max(scan.environment.h20_km, ground_km), thresholds)
    warning = warning_threshold(h0_km, thresholds)
    posh = probability_of_severe_hail(shi, warning)
    # Severe hail is hail, so POH is never under POSH.
    poh = max(posh, 0.0 if cell.h45_km is None else probability_of_hail(cell.h45_km - h0_km))
    mehs_mm = 2.54 * math.sqrt(shi)
    if top_unseen(cell, scan):
        # "At least zero" says nothing, and would be read as "no hail".
        return HailIndex(shi or None, poh or None, posh or None, mehs_mm or None, warning, lower_bound=True)
    return HailIndex(shi, poh, posh, mehs_mm, warning)


def warning_threshold(h0_km: float, thresholds: Thresholds) -> float:
    """WT = max(20, 57.5 H0 − 121) by default, with H0 above sea level."""
    line = thresholds.number("hda.warning_slope") * h0_km + thresholds.number("hda.warning_offset")
    return max(thresholds.number("hda.warning_floor"), line)


def probability_of_hail(h45_above_h0_km: float) -> float:
    return 10.0 * bisect_left(_POH_STEPS_KM, round(h45_above_h0_km, 6))


def probability_of_severe_hail(shi: float, warning: float) -> float:
    """POSH = 29 ln(SHI / WT) + 50, within 0…100 %."""
    return min(100.0, max(0.0, 29 * math.log(shi / warning) + 50)) if shi > 0 else 0.0


def severe_hail_index(
    profile: Sequence[tuple[float, float]], h0_km: float, h20_km: float, thresholds: Thresholds
) -> float:
    """SHI = Σ 5×10⁻⁴ · 10^(0.084 Z) · W(Z) · W_T · depth in km, over (height in km, dBZ) pairs, lowest first."""
    rain_dbz, hail_dbz = thresholds.number("hda.rain_dbz"), thresholds.number("hda.hail_dbz")
    last = len(profile) - 1
    shi, below_counted_whole = 0.0, False
    for index, (height_km, dbz) in enumerate(profile):
        if dbz <= rain_dbz:
            below_counted_whole = False
            continue
        below_km = profile[max(index - 1, 0)][0]
        above_km, above_dbz = profile[index + 1] if index < last else (2 * height_km - below_km, rain_dbz)
        top_km = (height_km + above_km) / 2
        straddles = height_km < h0_km < top_km and above_dbz > rain_dbz
        if height_km >= h0_km or straddles:
            base_km = max(h0_km, (height_km + below_km) / 2) if index else h0_km
            inner = base_km > h0_km and index < last and below_counted_whole
            middle_km = (below_km + above_km) / 2 if inner else (base_km + top_km) / 2
            weight = _ramp(dbz, rain_dbz, hail_dbz) * _ramp(middle_km, h0_km, h20_km)
            shi += 5e-4 * 10 ** (0.084 * dbz) * weight * max(0.0, top_km - base_km)
        below_counted_whole = not straddles
    return shi


def _ramp(value: float, zero_at: float, one_at: float) -> float:
    if value >= one_at:
        return 1.0
    return (value - zero_at) / (one_at - zero_at) if value > zero_at else 0.0
