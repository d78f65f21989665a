"""What is measured over a cell's territory: the ground near it that is no nearer to another cell."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from radar.measure.signatures.sampling import Floats, Points, SampledField, Tilts
from radar.model.measurements import Cell
from radar.model.thresholds import Thresholds
from radar.volume import PolarField, Volume

_RADIUS_KM = 15
_VIL_RADIUS_KM = 5.0
_PEAK_POINTS = 3  # a Doppler peak must hold at so many points, since single gates are noisy

# One point for each km², east and north of a cell's centre.
_SQUARE_KM = np.mgrid[-_RADIUS_KM : _RADIUS_KM + 1, -_RADIUS_KM : _RADIUS_KM + 1].reshape(2, -1).T.astype(float)
_DISC_KM = _SQUARE_KM[np.hypot(*_SQUARE_KM.T) <= _RADIUS_KM]


def with_territories(cells: Sequence[Cell], cleaned: Volume, vil: PolarField, thresholds: Thresholds) -> list[Cell]:
    """Adds the Pu'er study's VIL density, and the Shanghai study's volume, spectrum width and low-level velocity."""
    tilts, grid = Tilts(cleaned), SampledField(vil, 0.0)
    centres_km = np.array([(cell.x_km, cell.y_km) for cell in cells])
    measured = []
    for cell, centre_km in zip(cells, centres_km, strict=True):
        others_km = centres_km - centre_km
        others_km = others_km[np.hypot(*others_km.T) < 2 * _RADIUS_KM]
        own_km = _DISC_KM[(others_km @ _DISC_KM.T <= (others_km**2).sum(axis=1)[:, None] / 2).all(axis=0)]
        points = Points(*(centre_km + own_km).T)
        density = _grid_density_g_m3(cell, grid.above(points)[np.hypot(*own_km.T) <= _VIL_RADIUS_KM])
        measured.append(_with_body(replace(cell, grid_vil_density_g_m3=density), points, tilts, thresholds))
    return measured


def _grid_density_g_m3(cell: Cell, vil_kg_m2: Floats) -> float | None:
    """The largest gridded VIL over the echo top above sea level. It is unknown wherever the cell's own density is."""
    largest = float(np.fmax.reduce(vil_kg_m2))
    if cell.vil_density_g_m3 is None or not cell.echo_top_km or not np.isfinite(largest):
        return None
    return round(largest / cell.echo_top_km, 4)


def _with_body(cell: Cell, points: Points, tilts: Tilts, thresholds: Thresholds) -> Cell:
    """The body is the strong echo. Each tilt stands for the layer halfway to its neighbours."""
    heights_km = tilts.heights_km(cell.range_km)
    top_km = cell.strong_top_km or cell.components[-1].height_km
    edges_km = np.minimum([tilts.altitude_km, *(heights_km[1:] + heights_km[:-1]) / 2, top_km], top_km)
    volume_km3, widths, velocity_m_s = 0.0, [], None
    for tilt, height_km, depth_km in zip(tilts, heights_km.tolist(), np.diff(edges_km).tolist(), strict=True):
        if depth_km <= 0:
            continue
        body = tilt.dbz.above(points) >= thresholds.number("tops.strong_dbz")
        volume_km3 += int(body.sum()) * depth_km
        if "width" in tilt.moments and (width := _peak(tilt.moments["width"].above(points)[body])) is not None:
            widths.append((width, round(height_km, 2)))
        if tilt is tilts[0] and "velocity" in tilt.moments:
            velocity_m_s = _peak(np.abs(tilt.moments["velocity"].above(points)[body]))
    width_m_s, width_height_km = max(widths) if widths else (None, None)
    return replace(
        cell,
        volume_km3=round(volume_km3, 1) or None,  # a cell that falls between the points is small, not empty
        max_spectrum_width_m_s=width_m_s,
        max_spectrum_width_height_km=width_height_km,
        max_low_velocity_m_s=velocity_m_s,
    )


def _peak(values: Floats) -> float | None:
    known = np.sort(values[np.isfinite(values)])
    return round(float(known[-_PEAK_POINTS]), 1) if len(known) >= _PEAK_POINTS else None
