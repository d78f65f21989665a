"""Echo width: the narrowest vertical section through a storm's peak."""

import numpy as np

from radar.measure.signatures.cell_view import CellView
from radar.measure.signatures.sampling import Points
from radar.model.geometry import slant_range_km, to_polar
from radar.model.measurements import Component

_DIRECTIONS = np.radians(np.arange(0, 360, 15))
_EDGES_KM = np.concatenate([np.arange(0, 12, 0.5), np.arange(12, 24, 1.0), np.arange(24, 61, 3.0)])
_STEPS_KM = (_EDGES_KM[:-1] + _EDGES_KM[1:]) / 2
_EAST_KM, _NORTH_KM = np.outer(np.sin(_DIRECTIONS), _STEPS_KM), np.outer(np.cos(_DIRECTIONS), _STEPS_KM)

_NOTCH_CORE_DBZ = 50.0
_NOTCH_BEHIND_KM = np.arange(0.0, 40.0, 0.5)
_NOTCH_ASIDE_KM = np.arange(-10.0, 10.1, 0.5)
_NOTCH_SIDE_DBZ = 20.0
_NOTCH_LENGTH_KM = 5.0


def echo_width_km(view: CellView) -> float | None:
    """None behind an attenuation notch, and where no section has both edges in sight."""
    components = view.cell.components
    peak = max(components, key=lambda component: component.max_dbz)
    if view.thresholds.switch("width.check_notch") and _has_notch(view, peak):
        return None
    points = Points(peak.x_km + _EAST_KM, peak.y_km + _NORTH_KM)
    section = np.full(points.shape, np.nan, np.float32)
    for tilt in view.tilts[: view.tilts.index_of(components[-1].elevation_deg) + 1]:
        np.fmax(section, tilt.dbz.above(points), out=section)
    outside = ~(section >= view.thresholds.number("width.edge_dbz"))
    outside[:, :-1] &= outside[:, 1:]  # one weak sample is not an edge
    edge = outside.argmax(axis=1)
    rays = np.arange(len(edge))
    reach_km = np.where(outside[rays, edge] & ~np.isnan(section[rays, edge]), _EDGES_KM[edge], np.inf)
    width_km = reach_km.reshape(2, -1).sum(axis=0).min()
    return float(width_km) if 0 < width_km < np.inf else None


def _has_notch(view: CellView, peak: Component) -> bool:
    """A shadow behind the core: echo on both sides of it, and none farther out along its own radials."""
    if peak.max_dbz < _NOTCH_CORE_DBZ:
        return False
    azimuth_deg, ground_km = to_polar(peak.x_km, peak.y_km)
    moment = view.tilts[view.tilts.index_of(peak.elevation_deg)].dbz
    dbz = moment.window(
        azimuth_deg + np.degrees(_NOTCH_ASIDE_KM / max(ground_km, 10.0)),
        slant_range_km(ground_km, peak.elevation_deg) + _NOTCH_BEHIND_KM,
    )
    dbz = np.fmax(dbz, np.float32(-30))
    sides = np.minimum(np.maximum.accumulate(dbz), np.maximum.accumulate(dbz[::-1])[::-1])
    onward = np.maximum.accumulate(dbz[:, ::-1], axis=1)[:, ::-1]
    shadow = (sides >= _NOTCH_SIDE_DBZ) & (sides - onward >= view.thresholds.number("width.notch_db"))
    behind_core = dbz[:, :8].max(axis=1) >= _NOTCH_CORE_DBZ
    step_km = _NOTCH_BEHIND_KM[1]
    return bool((shadow[behind_core].sum(axis=1) * step_km >= _NOTCH_LENGTH_KM).any())
