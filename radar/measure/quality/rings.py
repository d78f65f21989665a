"""Finding a test pulse: echo at one range, with sharp edges, at every azimuth and on most tilts.

The melting layer is a ring too, but it lies at one height, and so at another range on each tilt.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from radar.volume import PolarField

_RADIALS = 50  # that are looked at
_LEAST_DBZ, _EDGE_DB, _EDGE_KM = 25.0, 8.0, 1.0
_SAME_KM = 2.0
_NEAREST_KM = 5.0  # nearer, the radar's own pulse and clutter make rings, far under any hail
_MARGIN_DB = 4.0

Span = tuple[float, float]  # the nearest and farthest range, in km


def find_rings(fields: Sequence[PolarField]) -> list[Span]:
    """Nearest first. They hold for every tilt, also for one where rain blurs their edges."""
    found = [_spans(field) for field in fields]
    reaches_km = [field.ranges_km[-1] for field in fields]

    def confirmed(span: Span) -> bool:
        showing = sum(
            any(max(abs(near - span[0]), abs(far - span[1])) <= _SAME_KM for near, far in own) for own in found
        )
        return span[1] > _NEAREST_KM and showing >= max(2, sum(reach_km > span[1] for reach_km in reaches_km) / 2)

    rings: list[Span] = []
    for near_km, far_km in sorted(span for own in found for span in own if confirmed(span)):
        if rings and near_km <= rings[-1][1]:
            near_km, far_km = rings[-1][0], max(rings.pop()[1], far_km)
        rings.append((near_km, far_km))
    return rings


def ring_gates(field: PolarField, spans: Sequence[Span]) -> NDArray[np.bool_]:
    """Their gates, without those of a storm that outweighs them."""
    spoiled = np.zeros(field.codes.shape, bool)
    for near_km, far_km in spans:
        inside = (field.ranges_km >= near_km) & (field.ranges_km <= far_km)
        dbz = np.nan_to_num(field.table[field.codes[:, inside]], nan=0, neginf=0)
        if dbz.size:
            low, middle = np.percentile(dbz, (16, 50), axis=0)
            spoiled[:, inside] = dbz <= middle + _MARGIN_DB + 4 * (middle - low)
    return spoiled


def _spans(field: PolarField) -> list[Span]:
    codes = field.codes[:: max(1, len(field.codes) // _RADIALS)]
    strong = (field.table >= _LEAST_DBZ).take(codes).mean(axis=0) >= 0.85
    if not strong.any():
        return []
    reach = max(2, round(_EDGE_KM / field.gate_km))
    dbz = np.median(np.fmax(field.table[codes[:, : np.flatnonzero(strong)[-1] + reach + 1]], 0), axis=0)
    around = np.pad(dbz, reach, mode="edge")
    rises = np.flatnonzero(strong[: dbz.size] & (dbz >= around[: -2 * reach] + _EDGE_DB))
    falls = np.flatnonzero(strong[: dbz.size] & (dbz >= around[2 * reach :] + _EDGE_DB))
    spans: list[Span] = []
    ranges_km = field.ranges_km
    for end in falls[np.diff(falls, append=np.inf) > 1]:
        if (before := rises[rises <= end]).size:
            start = before[before > before[-1] - reach][0]
            near_km, far_km = ranges_km[[start, end]].tolist()
            spans.append((near_km - field.gate_km / 2, far_km + field.gate_km / 2))
    return spans
