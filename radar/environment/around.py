"""How a model's isotherms rise and fall around a radar."""

import numpy as np
from numpy.typing import NDArray

from radar.environment.derived import isotherm_km
from radar.environment.forecast import Forecast
from radar.environment.modelled import LAPSE_C_KM, MOST_EXTRAPOLATED_KM
from radar.model.environment import AROUND_KM
from radar.model.geometry import xy_to_lonlat
from radar.volume import Site

Floats = NDArray[np.float64]


def rises_km(forecast: Forecast, site: Site) -> Floats:
    """How much higher 0 °C and −20 °C lie than over the radar, by isotherm, km north and km east.

    Where the model has no answer, as beyond the edge of its grid, the nearest point that has one stands in.
    """
    east_km, north_km = (axis.ravel() for axis in np.meshgrid(AROUND_KM, AROUND_KM))
    places = xy_to_lonlat(site, east_km, north_km)
    wanted = (one for one in forecast.fields if one.quantity in ("temperature_c", "height_km", "ground_km"))
    values = {(one.quantity, one.pressure_hpa): one.at(*places) for one in wanted}
    pressures_hpa = sorted({hpa for name, hpa in values if name == "temperature_c" and ("height_km", hpa) in values})
    levels = np.array([[values["height_km", hpa], values["temperature_c", hpa]] for hpa in reversed(pressures_hpa)])
    levels = levels.reshape(-1, 2, east_km.size)
    ground_km = values.get(("ground_km", 0), np.full(east_km.size, np.nan))
    ground_km = np.maximum(np.nan_to_num(ground_km, nan=(site.altitude_m or 0) / 1000), 0)
    heights_km = np.array([_isotherms_km(levels[:, :, point], ground) for point, ground in enumerate(ground_km)])
    known = np.flatnonzero(np.isfinite(heights_km).all(axis=1))
    if not known.size:
        return np.zeros((2, AROUND_KM.size, AROUND_KM.size))
    apart_km = np.hypot(east_km[:, None] - east_km[known], north_km[:, None] - north_km[known])
    heights_km = heights_km[known[apart_km.argmin(axis=1)]]
    return (heights_km - heights_km[east_km.size // 2]).T.reshape(2, AROUND_KM.size, AROUND_KM.size)


def _isotherms_km(levels: Floats, ground_km: float) -> list[float]:
    """Of 0 °C and −20 °C, from rows of height and temperature. NaN where the levels do not show one."""
    heights_km, temperatures_c = levels[np.isfinite(levels).all(axis=1)].T
    if np.count_nonzero(heights_km > ground_km) < 2:
        return [np.nan, np.nan]
    if (gap_km := heights_km[0] - ground_km) > MOST_EXTRAPOLATED_KM and temperatures_c.max() < 0:
        return [np.nan, np.nan]
    if 0 < gap_km <= MOST_EXTRAPOLATED_KM:
        heights_km = np.append(ground_km, heights_km)
        temperatures_c = np.append(temperatures_c[0] + LAPSE_C_KM * gap_km, temperatures_c)
    found = (isotherm_km(heights_km, temperatures_c, value_c) for value_c in (0, -20))
    return [np.nan if height_km is None else max(height_km, ground_km) for height_km in found]
