"""A column of large drops that the updraft carries above 0 °C. It shows as high differential reflectivity (ZDR)."""

import numpy as np

from radar.measure.signatures.cell_view import CellView
from radar.measure.signatures.regions import label
from radar.measure.signatures.sampling import Mask, Points
from radar.model.geometry import height_over_km

_STEP_KM, _RADIUS_KM = 0.5, 8.0
_EAST_KM, _NORTH_KM = np.meshgrid(*[np.arange(-_RADIUS_KM, _RADIUS_KM + _STEP_KM, _STEP_KM)] * 2)
_NEAR = np.hypot(_EAST_KM, _NORTH_KM) <= _RADIUS_KM
_LEAST_DBZ, _LEAST_RHOHV, _LEAST_KM2 = 30.0, 0.8, 1.0
_LEAN_STEPS = 2  # from one tilt to the next
_WIDEST_GAP_KM, _WIDEST_BEAM_KM = 1.5, 2.0  # a wider beam carries the melting layer's ZDR above 0 °C


def zdr_column_km(view: CellView, h0_km: float) -> float | None:
    """How far above 0 °C it reaches without a break; 0 for none. None where the tilts lie too far apart to tell."""
    above = np.flatnonzero(view.heights_km > h0_km)
    if (
        not above.size
        or above[0] == 0
        or any("zdr" not in tilt.moments for tilt in view.tilts[above[0] - 1 : above[0] + 1])
    ):
        return None
    if view.heights_km[above[0]] - view.heights_km[above[0] - 1] > _WIDEST_GAP_KM:
        return None
    if view.cell.range_km * np.radians(view.tilts.volume.beamwidth_deg) > _WIDEST_BEAM_KM:
        return None
    centre = view.component_near(int(above[0]))
    points = Points(centre.x_km + _EAST_KM, centre.y_km + _NORTH_KM)
    ground_km = points.ground_km.reshape(points.shape)
    # Near the radar one tilt crosses 0 °C within the cell, so each point has its own first tilt above it.
    heights_km = [height_over_km(ground_km, tilt.elevation_deg) + view.tilts.altitude_km for tilt in view.tilts]
    start = max((index for index, own in enumerate(heights_km) if own[_NEAR].max() <= h0_km), default=0)
    column, top_km, seen = np.zeros(points.shape, bool), 0.0, False
    for index in range(start, len(view.tilts)):
        tilt, own_km = view.tilts[index], heights_km[index]
        if "zdr" not in tilt.moments or (own_km[_NEAR].min() > h0_km and not column.any()):
            break
        dbz, zdr = tilt.dbz.above(points), tilt.moments["zdr"].above(points)
        echo = _NEAR & (dbz >= _LEAST_DBZ)
        seen |= bool(np.isfinite(zdr[echo]).any())
        high = echo & (zdr >= view.thresholds.number("zdr_column.zdr_db"))
        if "rhohv" in tilt.moments:
            high &= ~(tilt.moments["rhohv"].above(points) < _LEAST_RHOHV)
        column = _wide(high & ((own_km <= h0_km) | _widened(column)))
        if np.count_nonzero(column) >= (least := round(_LEAST_KM2 / _STEP_KM**2)):
            top_km = max(top_km, float(np.sort(own_km[column])[-least]) - h0_km)
    return round(top_km, 2) if seen else None


def _wide(mask: Mask) -> Mask:
    """Without the patches that are small enough to be noise."""
    if not mask.any():
        return mask
    labels = label(mask)[0]
    return mask & (np.bincount(labels[mask], minlength=labels.max() + 1) * _STEP_KM**2 >= _LEAST_KM2)[labels]


def _widened(mask: Mask) -> Mask:
    for _ in range(_LEAN_STEPS):
        padded = np.pad(mask, 1)
        mask = mask | padded[2:, 1:-1] | padded[:-2, 1:-1] | padded[1:-1, 2:] | padded[1:-1, :-2]
    return mask
