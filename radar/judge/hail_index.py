"""The hail detection algorithm (Witt et al. 1998), summed over a cell's peak on each tilt as the WSR-88D sums it."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

from radar.model.coverage import lower_bounds, out_of_range
from radar.model.hail_energy import MEHS_MM_PER_ROOT_SHI, SHI_PER_ENERGY_KM, hail_energy_j_m2_s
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
    lower_bound: bool = False  # the true SHI, POSH and MEHS may be higher


def hail_index(cell: Cell, scan: Scan, thresholds: Thresholds) -> HailIndex:
    """The severe hail index (SHI), the probabilities of hail (POH) and of severe hail (POSH), and the maximum
    expected hail size, MEHS = 2.54 √SHI mm. All are unknown beyond `hda.max_range_km`.
    """
    if out_of_range(cell, thresholds):
        return HailIndex()
    air = cell.air(scan.environment)
    h0_km = air.h0_km
    heights_km, peaks_dbz = zip(*cell.peaks, strict=True)
    energies = hail_energy_j_m2_s(peaks_dbz, scan.site.band, thresholds)
    profile = list(zip(heights_km, energies.tolist(), strict=True))
    ground_km = (scan.site.altitude_m or 0) / 1000
    shi = severe_hail_index(profile, max(h0_km, ground_km), max(air.h20_km, ground_km))
    warning = warning_threshold(h0_km, thresholds)
    posh = probability_of_severe_hail(shi, warning)
    # Severe hail is hail, so POH is never under POSH.
    poh = max(posh, 0.0 if cell.h45_km is None else probability_of_hail(cell.h45_km - h0_km))
    mehs_mm = MEHS_MM_PER_ROOT_SHI * math.sqrt(shi)
    if "shi" in (bounds := lower_bounds(cell, scan)):
        # "At least zero" says nothing, and would be read as "no hail".
        known_poh = None if "poh" in bounds and not poh else poh
        return HailIndex(shi or None, known_poh, posh or None, mehs_mm or None, warning, lower_bound=True)
    return HailIndex(shi, poh, posh, mehs_mm, warning)


def warning_threshold(h0_km: float, thresholds: Thresholds) -> float:
    """WT = max(20, 57.5 H0 − 121) J/m/s by default (Witt et al. 1998). H0 is the 0 °C height in km.

    The paper counts H0 from the radar. The operational algorithm, which we follow, counts it from sea level.
    """
    line = thresholds.number("hda.warning_slope") * h0_km + thresholds.number("hda.warning_offset")
    return max(thresholds.number("hda.warning_floor"), line)


def probability_of_hail(h45_above_h0_km: float) -> float:
    """POH in %: the staircase in H45 − H0 that the WSR-88D makes of the curve in Witt et al. 1998."""
    return 10.0 * bisect_left(_POH_STEPS_KM, round(h45_above_h0_km, 6))


def probability_of_severe_hail(shi: float, warning: float) -> float:
    """POSH = 29 ln(SHI / WT) + 50, within 0…100 %, with SHI and WT in J/m/s (Witt et al. 1998)."""
    return min(100.0, max(0.0, 29 * math.log(shi / warning) + 50)) if shi > 0 else 0.0


def severe_hail_index(profile: Sequence[tuple[float, float]], h0_km: float, h20_km: float) -> float:
    """SHI = 0.1 ∫ W_T(h) E dh in J/m/s, from the 0 °C height to the top of the cell (Witt et al. 1998).

    `profile` has pairs of height in km and hail energy E in J/m²/s, lowest first. W_T rises in a straight line from
    0 at the 0 °C height to 1 at the −20 °C height. Each pair stands for the layer halfway to its neighbours, and
    the layer that 0 °C cuts counts from there, as in the WSR-88D's code.
    """
    last = len(profile) - 1
    shi, below_counted_whole = 0.0, False
    for index, (height_km, energy) in enumerate(profile):
        if not energy:
            below_counted_whole = False
            continue
        below_km = profile[max(index - 1, 0)][0]
        above_km, above_energy = profile[index + 1] if index < last else (2 * height_km - below_km, 0.0)
        top_km = (height_km + above_km) / 2
        straddles = height_km < h0_km < top_km and above_energy > 0
        if height_km >= h0_km or straddles:
            base_km = max(h0_km, (height_km + below_km) / 2) if index else h0_km
            inner = base_km > h0_km and index < last and below_counted_whole
            middle_km = (below_km + above_km) / 2 if inner else (base_km + top_km) / 2
            shi += SHI_PER_ENERGY_KM * energy * _ramp(middle_km, h0_km, h20_km) * max(0.0, top_km - base_km)
        below_counted_whole = not straddles
    return shi


def _ramp(value: float, zero_at: float, one_at: float) -> float:
    if value >= one_at:
        return 1.0
    return (value - zero_at) / (one_at - zero_at) if value > zero_at else 0.0
