"""The hail signal HDR: reflectivity beyond what rain of that ZDR could give."""

import numpy as np

from radar.measure.signatures.cell_view import CellView
from radar.measure.signatures.regions import median_filter
from radar.measure.signatures.sampling import Floats
from radar.model.geometry import slant_range_km, to_polar

_RADIUS_KM = 5.0
_GATE_KM = 0.25
_MIN_DBZ = 30.0
_MIN_RHOHV = 0.8  # below it: clutter or a spike
_MIN_ZDR_DB = -2.0  # below it: differential attenuation
_MIN_COVER = 0.5


def hail_signal_db(dbz: Floats, zdr_db: Floats) -> Floats:
    """HDR = Z − f(ZDR), with f = 27 + 19 ZDR held between 27 and 60."""
    return dbz - np.clip(27 + 19 * zdr_db, 27, 60)


def largest_hdr_db(view: CellView, h0_km: float) -> float | None:
    """The largest local median of HDR on the beams below the melting layer; None where ZDR misses the core."""
    found = []
    for index in np.flatnonzero(view.heights_km < h0_km - view.thresholds.number("hdr.melting_layer_km")):
        tilt = view.tilts[index]
        if "zdr" not in tilt.moments:
            continue
        component = view.component_near(int(index))
        azimuth_deg, ground_km = map(float, to_polar(component.x_km, component.y_km))
        window = tilt.dbz.around(azimuth_deg, ground_km, _RADIUS_KM, _GATE_KM)
        place = window.azimuths_deg, window.slant_km
        dbz, zdr = tilt.dbz.window(*place), tilt.moments["zdr"].window(*place)
        near = window.distances_km(azimuth_deg, float(slant_range_km(ground_km, tilt.elevation_deg))) <= _RADIUS_KM
        echo = near & (dbz >= _MIN_DBZ)
        usable = echo & (zdr >= _MIN_ZDR_DB)
        if "rhohv" in tilt.moments:
            usable &= ~(tilt.moments["rhohv"].window(*place) < _MIN_RHOHV)
        if np.count_nonzero(usable) > _MIN_COVER * np.count_nonzero(echo):
            signal = np.where(usable, hail_signal_db(dbz, zdr), np.float32(np.nan))
            found.append(np.fmax.reduce(median_filter(signal, 1, 1), axis=None))
    largest = np.fmax.reduce(found, initial=np.nan)
    return None if np.isnan(largest) else float(largest)
