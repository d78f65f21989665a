"""Deep cyclonic rotation, after the WSR-88D's mesocyclone detection algorithm (Stumpf et al. 1998)."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from radar.measure.signatures.cell_view import CellView, Flow
from radar.measure.signatures.regions import label
from radar.measure.signatures.sampling import Floats
from radar.model.geometry import ground_range_km, to_polar, to_xy
from radar.model.signatures import Signatures

_LONGEST_RUN_KM = 10.0
_MIN_RADIAL_SIZE_KM = 1.0
_MAX_DIAMETER_KM = 15.0
_MAX_ASPECT = 2.0
_MIN_RANGE_KM = 5.0
_MAX_HEIGHT_KM = 12.0
_CLEAR_VIEW = 0.9  # of a tilt's echo must have sound velocity to rule a vortex out
_LINK_KM = 8.0
_FROM_AXIS_KM = 10.0


@dataclass(frozen=True)
class _Vortex:
    """A couplet on one tilt, with what is known of the stack beneath it."""

    x_km: float
    y_km: float
    difference_m_s: float
    base_km: float


def find_mesocyclone(view: CellView) -> Signatures:
    """Only the fields on the mesocyclone are filled."""
    heights_km = view.heights_km - view.tilts.altitude_km
    max_base_km = view.thresholds.number("mesocyclone.max_base_km")
    min_depth_km = view.thresholds.number("mesocyclone.min_depth_km")
    beam_km = np.radians(view.tilts.volume.beamwidth_deg) * view.cell.range_km
    below: list[_Vortex] = []
    strongest: _Vortex | None = None
    seen, lost = [], False
    for tilt, height_km in enumerate(heights_km):
        if height_km > _MAX_HEIGHT_KM or (height_km > max_base_km and not below):
            break
        flow = view.flow(tilt)
        seen.append(flow is not None and flow.sound >= _CLEAR_VIEW)
        if flow is None:
            lost, below = lost or bool(below), []
            continue
        stacked = []
        for x_km, y_km, difference in _couplets(flow, view, view.tilts[tilt].elevation_deg):
            under = [one for one in below if np.hypot(one.x_km - x_km, one.y_km - y_km) <= _LINK_KM]
            base_km = min((one.base_km for one in under), default=height_km)
            if base_km <= max_base_km:
                difference = max([difference, *(one.difference_m_s for one in under)])
                stacked.append(_Vortex(x_km, y_km, difference, base_km))
                deep = under and height_km - base_km + beam_km >= min_depth_km
                if deep and (strongest is None or difference > strongest.difference_m_s):
                    strongest = stacked[-1]
        below = stacked
    if strongest:
        azimuth_deg, range_km = map(float, to_polar(strongest.x_km, strongest.y_km))
        return Signatures(
            mesocyclone=True,
            rotation_m_s=strongest.difference_m_s / 2,
            rotation_azimuth_deg=azimuth_deg,
            rotation_range_km=range_km,
        )
    deep_enough = view.seen_to(view.tilts.altitude_km + max_base_km + min_depth_km)
    return Signatures(
        mesocyclone=False if deep_enough and not lost and 2 * sum(seen) > len(seen) and seen[-1] else None
    )


def _couplets(flow: Flow, view: CellView, elevation_deg: float) -> list[tuple[float, float, float]]:
    """Place and velocity difference of each compact region of strong cyclonic shear."""
    window = flow.window
    rank = view.thresholds.number("mesocyclone.min_rank")
    far = min(max(view.cell.range_km / 100 - 1, 0.0), 1.0)
    southern = (view.tilts.volume.site.latitude or 0.0) < 0
    spacing_km = np.radians(window.step_deg) * window.slant_km
    differences = _shear_runs(
        -flow.velocity if southern else flow.velocity,
        spacing_km,
        (5 + 5 * rank) * (1 - far / 4),
        (2.25 + 0.75 * rank) * (1 - far / 2),
    )
    if not differences.any():
        return []
    labels, count = label(differences > 0)
    couplets = []
    for number in range(1, count + 1):
        rows, gates = np.nonzero(labels == number)
        row, gate = round(rows.mean()), round(gates.mean())
        radial_km = (np.ptp(gates) + 1) * window.gate_km
        diameter_km = np.bincount(gates).max() * spacing_km[gate]
        if (
            _MIN_RADIAL_SIZE_KM < radial_km <= _MAX_ASPECT * diameter_km
            and diameter_km <= _MAX_DIAMETER_KM
            and window.slant_km[gate] >= _MIN_RANGE_KM
            and flow.distances_km[row, gate] <= _FROM_AXIS_KM
        ):
            x_km, y_km = to_xy(window.azimuths_deg[row], ground_range_km(window.slant_km[gate], elevation_deg))
            couplets.append((float(x_km), float(y_km), float(differences[rows, gates].max())))
    return couplets


@njit(cache=True)
def _shear_runs(velocity: Floats, spacing_km: NDArray[np.float64], min_rise: float, min_shear: float) -> Floats:
    """Marks each clockwise run whose velocity rises enough, and steeply enough, with its rise."""
    rises = np.zeros(velocity.shape, np.float32)
    for gate in range(velocity.shape[1]):
        longest = max(1, int(_LONGEST_RUN_KM / spacing_km[gate]))
        for start in range(len(velocity) - 1):
            highest = velocity[start, gate]
            for end in range(start + 1, min(start + longest + 1, len(velocity))):
                if velocity[end, gate] <= velocity[start, gate]:
                    break
                if velocity[end, gate] > highest:
                    highest = velocity[end, gate]
                    rise = highest - velocity[start, gate]
                    if rise >= min_rise and (end == start + 1 or rise >= min_shear * (end - start) * spacing_km[gate]):
                        for row in range(start, end + 1):
                            rises[row, gate] = max(rises[row, gate], rise)
    return rises
