"""The hail that dual polarisation shows in a cell, and the same classes for a whole sweep."""

import numpy as np

from radar.measure.signatures.cell_view import CellView
from radar.measure.signatures.hydrometeors import NEEDED, classify
from radar.measure.signatures.sampling import TiltSampler, Window
from radar.model.environment import Environment
from radar.model.geometry import slant_range_km, to_polar
from radar.model.measurements import HailClass
from radar.volume import UNKNOWN_CODE, PolarField, Sweep

_RADIUS_KM, _GATE_KM = 5.0, 0.25
_LEAST_DBZ = 45.0  # the class of hail starts here
_MOST_TILTS = 3
_RADIALS_AT_ONCE = 60
_CLASSES: tuple[HailClass, ...] = ("small", "large", "giant")
_TABLE = np.array([-np.inf, np.nan, *range(1, 255)], np.float32)


def hail_class(view: CellView, air: Environment) -> HailClass | None:
    """The largest size that covers enough of one low tilt. None at other bands, and where the moments miss the core."""
    usable = [index for index, tilt in enumerate(view.tilts) if all(name in tilt.moments for name in NEEDED)]
    if view.tilts.volume.site.band != "S" or not usable:
        return None
    if view.cell.max_dbz < _LEAST_DBZ:
        return None if "max_dbz" in view.cell.lower_bounds else "none"
    low = [index for index in usable if view.heights_km[index] < air.h0_km][:_MOST_TILTS] or usable[:1]
    areas_km2 = [found for index in low if (found := size_areas_km2(view, index, air)) is not None]
    if not areas_km2:
        return None
    at_least_km2 = np.cumsum(np.array(areas_km2)[:, ::-1], axis=1).max(axis=0)[::-1]
    reached = np.flatnonzero(at_least_km2 >= view.thresholds.number("hsda.least_km2"))
    return _CLASSES[reached[-1]] if reached.size else "none"


def size_areas_km2(view: CellView, index: int, air: Environment) -> list[float] | None:
    """Of small, large and giant hail near the cell on one tilt. None where most of its strong echo has no class."""
    tilt, component = view.tilts[index], view.component_near(index)
    azimuth_deg, ground_km = map(float, to_polar(component.x_km, component.y_km))
    window = tilt.dbz.around(azimuth_deg, ground_km, _RADIUS_KM + 1, _GATE_KM)
    _, sizes = classify(tilt, window, view.tilts.altitude_km, view.tilts.volume.beamwidth_deg, air, _LEAST_DBZ)
    near = window.distances_km(azimuth_deg, float(slant_range_km(ground_km, tilt.elevation_deg))) <= _RADIUS_KM
    strong = near & ~(tilt.dbz.window(window.azimuths_deg, window.slant_km) < _LEAST_DBZ)
    if 2 * np.count_nonzero(sizes[strong] == UNKNOWN_CODE) > np.count_nonzero(strong):
        return None
    gate_km2 = window.gate_km * np.radians(window.step_deg) * ground_km
    return [float(np.count_nonzero(sizes[near] == code) * gate_km2) for code in (2, 3, 4)]


def classified(sweep: Sweep, altitude_km: float, beamwidth_deg: float, air: Environment) -> dict[str, PolarField]:
    """The fields `hydrometeors` and `hail_size`, whose values are the numbers of the classes, from 1."""
    tilt, field = TiltSampler(sweep), sweep.dbz
    pieces = [
        classify(
            tilt,
            Window(azimuths_deg, field.ranges_km, tilt.dbz.step_deg, field.gate_km),
            altitude_km,
            beamwidth_deg,
            air,
        )
        for azimuths_deg in np.array_split(
            field.azimuths_deg.astype(np.float64), len(field.codes) // _RADIALS_AT_ONCE + 1
        )
    ]
    return {
        name: PolarField(np.vstack(codes), _TABLE, field.azimuths_deg, field.first_gate_km, field.gate_km)
        for name, codes in zip(("hydrometeors", "hail_size"), zip(*pieces, strict=True), strict=True)
    }
