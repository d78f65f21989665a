"""Noticing, from one volume, a radar whose velocity is positive towards it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from radar.measure.grids.sampling import sample
from radar.model.geometry import to_polar
from radar.model.measurements import Cell, Scan
from radar.model.steering import AGAINST_AIR, AGAINST_ANVILS, opposed, radar_steering_wind
from radar.text import Text
from radar.volume import PolarField

_ANVIL_KM, _ANVIL_HALF_DEPTH_KM = 2.0, 1.5  # above −20 °C
_LEAST_WIND_M_S, _LEAST_DBZ, _FARTHEST_KM = 15.0, 55.0, 150.0
_FAN_KM = np.arange(10, 41, 2)[:, None] * np.exp(1j * np.radians([-20, -10, 0, 10, 20]))
_LEAST_EXCESS = 0.4  # a share of the fan


def reversal_note(scan: Scan, cells: Sequence[Cell], echo_top: PolarField) -> Text | None:
    """A sounding's or model's wind decides where there is one. Without it, the anvils do."""
    air = scan.environment
    if air.steering_east_m_s is not None and air.steering_north_m_s is not None:
        wind = radar_steering_wind(scan.wind_profile, scan.site.altitude_m)
        return AGAINST_AIR if opposed(wind, complex(air.steering_east_m_s, air.steering_north_m_s)) else None
    return AGAINST_ANVILS if _anvils_lie_upwind(scan, cells, echo_top) else None


def without_velocity(cell: Cell) -> Cell:
    """The wrong sign turns outflow into inflow, and a cyclone into an anticyclone."""
    names = ("top_divergence_m_s", "mesocyclone", "rotation_m_s", "rotation_azimuth_deg", "rotation_range_km")
    return replace(cell, signatures=replace(cell.signatures, **dict.fromkeys(names)))  # type: ignore[arg-type]


def _anvils_lie_upwind(scan: Scan, cells: Sequence[Cell], echo_top: PolarField) -> bool:
    """One storm may stand in another's anvil, so the two strongest deep cells must agree, and all on average."""
    height_km = scan.environment.h20_km + _ANVIL_KM
    levels = scan.wind_profile.levels if scan.wind_profile else ()
    winds = [
        complex(one.east_m_s, one.north_m_s) for one in levels if abs(one.height_km - height_km) <= _ANVIL_HALF_DEPTH_KM
    ]
    deep_km = [
        complex(cell.x_km, cell.y_km)
        for cell in cells
        if cell.max_dbz >= _LEAST_DBZ and (cell.strong_top_km or 0) > height_km and cell.range_km < _FARTHEST_KM
    ]
    if len(deep_km) < 2 or not winds or abs(wind := sum(winds) / len(winds)) < _LEAST_WIND_M_S:
        return False
    fan_km = _FAN_KM.ravel() * wind / abs(wind)
    places_km = np.array(deep_km)[:, None] + np.array([fan_km, -fan_km])[:, None]
    tops_km = echo_top.table[sample(echo_top, *to_polar(places_km.real, places_km.imag))]
    downwind, upwind = (tops_km >= height_km).mean(axis=2)
    return bool((upwind - downwind)[:2].min() >= _LEAST_EXCESS and upwind.mean() > downwind.mean())
