"""Outflow at a storm's summit."""

import numpy as np

from radar.measure.signatures.cell_view import CellView, Flow
from radar.measure.signatures.regions import median_filter

_SIDEWAYS_KM = 2.0  # wider, and rotation or the mean wind would count as divergence
_MIN_AREA_KM2 = 15.0


def top_divergence_m_s(view: CellView) -> float | None:
    """The largest rise of velocity outward along the beam across the summit; None where the summit is not seen."""
    cell = view.cell
    if not view.seen_to(np.inf):
        return None
    top_km = max(cell.strong_top_km or 0.0, cell.components[-1].height_km)
    base_km = top_km - view.thresholds.number("divergence.depth_km")
    base_km = max(base_km, (top_km + view.tilts.altitude_km) / 2)
    ceiling_km = max(top_km, cell.echo_top_km or top_km + 2.0)
    summit = np.flatnonzero((view.heights_km >= base_km) & (view.heights_km <= ceiling_km + 0.5))
    flows = [view.flow(int(tilt)) for tilt in summit]
    rises = [rise for flow in flows if flow and flow.has_echo and (rise := _largest_rise(flow)) is not None]
    return max(rises) if rises and len(rises) > sum(flow is None for flow in flows) else None


def _largest_rise(flow: Flow) -> float | None:
    velocity = median_filter(flow.velocity, 1, 0)
    spacing_km = np.radians(flow.window.step_deg) * flow.window.slant_km.mean()
    if np.count_nonzero(~np.isnan(velocity)) * spacing_km * flow.window.gate_km < _MIN_AREA_KM2:
        return None
    inbound = velocity.copy()
    for _ in range(min(int(_SIDEWAYS_KM / spacing_km), int(3 / flow.window.step_deg))):
        inbound[1:], inbound[:-1] = np.fmin(inbound[1:], inbound[:-1]), np.fmin(inbound[:-1], inbound[1:])
    return max(0.0, float(np.nanmax(velocity - np.fmin.accumulate(inbound, axis=1))))
