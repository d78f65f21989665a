"""The cores on one tilt that are strong enough to throw a three-body spike."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from radar.measure.signatures.regions import label
from radar.measure.signatures.sampling import SampledField
from radar.model.geometry import beam_height_km

_JOIN_DEG, _JOIN_KM = 1.5, 2.0  # pieces this close are one core
_NEAREST_KM = 8.0
_LOWEST_KM = 0.5
_CLUTTER_TOP_KM = 2.0
_SHOULDER_DB = 15.0  # a storm is within this of its core close by and on the next tilt; the ground is not
_SHOULDER_KM = 1.0


@dataclass(frozen=True)
class HailCore:
    """Ranges are along the beam. The sector may run past north: its azimuths do not wrap."""

    azimuth_deg: float  # of the peak, as are the next three
    slant_km: float
    height_km: float  # above the radar
    max_dbz: float
    first_deg: float
    last_deg: float
    near_km: float
    far_km: float


def find_cores(moment: SampledField, above: SampledField | None, core_dbz: float) -> list[HailCore]:
    field = moment.field
    strong_codes = field.table >= core_dbz
    if not strong_codes.any() or not field.codes.size:
        return []
    radials = np.flatnonzero(field.codes.max(axis=1) >= strong_codes.argmax())
    rows, gates = np.nonzero(strong_codes[field.codes[radials]])
    rows = radials[rows]
    slant_km = field.first_gate_km + field.gate_km * gates
    aloft = (slant_km >= _NEAREST_KM) & (beam_height_km(slant_km, moment.elevation_deg) >= _LOWEST_KM)
    if not aloft.any():
        return []
    rows, gates, slant_km = rows[aloft], gates[aloft], slant_km[aloft]
    azimuths_deg, dbz = _unwrapped(field.azimuths_deg[rows]), field.table[field.codes[rows, gates]]

    boxes = ((azimuths_deg - azimuths_deg.min()) / _JOIN_DEG).astype(int), (slant_km / _JOIN_KM).astype(int)
    occupied = np.zeros((boxes[0].max() + 1, boxes[1].max() + 1), np.bool_)
    occupied[boxes] = True
    labels, count = label(occupied)
    numbers = labels[boxes]
    cores = []
    for number in range(1, count + 1):
        own = np.flatnonzero(numbers == number)
        peak = own[dbz[own].argmax()]
        core = HailCore(
            float(azimuths_deg[peak]),
            float(slant_km[peak]),
            float(beam_height_km(slant_km[peak], moment.elevation_deg)),
            float(dbz[peak]),
            float(azimuths_deg[own].min()),
            float(azimuths_deg[own].max()),
            float(slant_km[own].min()),
            float(slant_km[own].max()),
        )
        if _is_weather(core, moment, above, core_dbz - _SHOULDER_DB):
            cores.append(core)
    return cores


def _unwrapped(ascending_deg: NDArray[np.floating]) -> NDArray[np.float64]:
    """Puts the seam into the widest gap."""
    azimuths_deg = ascending_deg.astype(np.float64)
    azimuths_deg[: (np.diff(azimuths_deg, append=azimuths_deg[0] + 360).argmax() + 1) % len(azimuths_deg)] += 360
    return azimuths_deg


def _is_weather(core: HailCore, moment: SampledField, above: SampledField | None, shoulder_dbz: float) -> bool:
    steps = np.array([-1.0, 0.0, 1.0])
    aside_deg = max(moment.step_deg, np.degrees(_SHOULDER_KM / core.slant_km))
    place = core.azimuth_deg + aside_deg * steps, core.slant_km + max(_SHOULDER_KM, moment.field.gate_km) * steps
    if np.count_nonzero(moment.window(*place) >= shoulder_dbz) < 4:
        return False
    if above is None or core.height_km > _CLUTTER_TOP_KM:
        return True
    return not (above.window(*place) < shoulder_dbz - _SHOULDER_DB).all()
