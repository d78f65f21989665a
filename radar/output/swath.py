"""Filling the gaps that a fast storm leaves between two volumes (Anagnostou and Krajewski 1999)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from radar.model.geometry import nearest_gates, nearest_radials, to_polar, to_xy
from radar.volume import NO_ECHO_CODE, UNKNOWN_CODE, PolarField

_STEPS = 10
_REACH_KM = 15.0  # echo this near to a cell moves with it

Move = tuple[complex, complex]  # where a cell was, and where it is next: km east + i north


def between(earlier: PolarField, later: PolarField, moves: Sequence[Move], wanted: Sequence[Move]) -> PolarField:
    """The largest values at the moments between two fields of one grid, around the `wanted` among the `moves`.

    At a share f of the way, the value at p is (1 − f) earlier(p − f d) + f later(p + (1 − f) d), where d is the move
    of the nearest cell. Elsewhere the result is unknown.
    """
    codes = np.full_like(earlier.codes, UNKNOWN_CODE)
    values = np.nan_to_num(np.maximum(earlier.table, 0))
    shares = np.arange(1, _STEPS)[:, None] / _STEPS
    middles = np.array([(start + end) / 2 for start, end in moves])
    for start, end in wanted:
        middle, shift = (start + end) / 2, end - start
        radials, gates, places = _gates_near(earlier, middle, _REACH_KM + abs(shift) / 2)
        rivals = middles[np.abs(middles - middle) <= 2 * _REACH_KM + abs(shift)]
        own = np.abs(places - middle) <= np.abs(places - rivals[:, None]).min(axis=0)
        radials, gates, places = radials[own], gates[own], places[own]
        blend = (1 - shares) * values[_codes_at(earlier, places - shares * shift)]
        blend += shares * values[_codes_at(later, places + (1 - shares) * shift)]
        largest = blend.max(axis=0, initial=0)
        found = np.searchsorted(np.maximum.accumulate(values), largest, "right") - 1
        codes[radials[largest > 0], gates[largest > 0]] = found[largest > 0]
    return replace(earlier, codes=codes)


def _gates_near(
    field: PolarField, centre: complex, radius_km: float
) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.complex128]]:
    azimuth_deg, range_km = to_polar(centre.real, centre.imag)
    half_deg = np.degrees(np.arcsin(radius_km / range_km)) if range_km > radius_km else 180
    near_radials = np.flatnonzero(np.abs((field.azimuths_deg - azimuth_deg + 180) % 360 - 180) <= half_deg)
    radials, gates = np.meshgrid(near_radials, np.flatnonzero(np.abs(field.ranges_km - range_km) <= radius_km))
    x_km, y_km = to_xy(field.azimuths_deg[radials], field.ranges_km[gates])
    inside = np.abs(x_km + 1j * y_km - centre) <= radius_km
    return radials[inside], gates[inside], (x_km + 1j * y_km)[inside]


def _codes_at(field: PolarField, places: NDArray[np.complex128]) -> NDArray[np.unsignedinteger]:
    azimuth_deg, range_km = to_polar(places.real, places.imag)
    radials, gates = nearest_radials(field.azimuths_deg, azimuth_deg), nearest_gates(field, range_km)
    return np.where((radials < 0) | (gates < 0), NO_ECHO_CODE, field.codes[radials, gates])
