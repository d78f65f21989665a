"""Split cuts and repeated tilts become one sweep an elevation."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from radar.model.geometry import tilts_lost_between
from radar.volume import UNKNOWN_CODE, MomentName, PolarField, Sweep

SAME_TILT_DEG = 0.15
_SPLIT_CUT_DEG = 0.35  # the halves' measured angles differ by up to 0.2°
LOWEST_TILT_DEG = 3.5  # a scan that starts higher has lost its start


def merge_tilts(sweeps: Iterable[Sweep], keep_doppler_only: bool) -> tuple[Sweep, ...]:
    """Merge cuts given in the order of scanning. Here alone a Sweep may come without reflectivity.

    A Doppler half with no partner is dropped, or kept with unknown reflectivity while its partner may still come.
    """
    groups: list[list[Sweep]] = []
    for sweep in sorted(sweeps, key=lambda sweep: not has_reflectivity(sweep)):
        slack = SAME_TILT_DEG if has_reflectivity(sweep) else _SPLIT_CUT_DEG
        apart = [abs(group[0].elevation_deg - sweep.elevation_deg) for group in groups]
        nearest = groups[apart.index(min(apart))] if groups else []
        if nearest and min(apart) <= (slack if has_reflectivity(nearest[0]) else SAME_TILT_DEG):
            nearest.append(sweep)
        elif has_reflectivity(sweep) or keep_doppler_only:
            groups.append([sweep])
    return tuple(sorted(map(_merge, groups), key=lambda sweep: sweep.elevation_deg))


def has_reflectivity(sweep: Sweep) -> bool:
    if "dbz" not in sweep.moments:
        return False
    codes = sweep.dbz.codes
    return bool(codes[0, 0] != UNKNOWN_CODE or (codes != UNKNOWN_CODE).any())


def spans_depth(sweeps: Sequence[Sweep], top_deg: float) -> bool:
    """For scans that state no plan: do the tilts start low, reach `top_deg` and leave no hole?"""
    angles = [sweep.elevation_deg for sweep in sweeps]
    unbroken = not tilts_lost_between(angles[:-1], angles[1:]).any()
    return angles[0] <= LOWEST_TILT_DEG and angles[-1] >= top_deg and unbroken


def _merge(group: list[Sweep]) -> Sweep:
    # The surveillance half sees farthest and has no range folding. Of equals, the first is nearest the volume's time.
    ranked = sorted(group, key=_reflectivity_rank)
    moments: dict[MomentName, PolarField] = {}
    for sweep in reversed(ranked):
        moments.update(sweep.moments)
    if "dbz" not in moments:
        moments["dbz"] = _unknown_like(next(iter(moments.values())))
    nyquist = next((sweep.nyquist_m_s for sweep in ranked if "velocity" in sweep.moments), None)
    return Sweep(group[0].elevation_deg, moments, nyquist)


def _reflectivity_rank(sweep: Sweep) -> tuple[int, bool]:
    if not has_reflectivity(sweep):
        return 1, True
    return -round(sweep.dbz.ranges_km[-1] / 10), "velocity" in sweep.moments


def _unknown_like(field: PolarField) -> PolarField:
    table = ((np.arange(256) - 66) / 2).astype(np.float32)
    table[:2] = -np.inf, np.nan
    return replace(field, codes=np.full(field.codes.shape, UNKNOWN_CODE, np.uint8), table=table)
