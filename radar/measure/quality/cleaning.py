"""Taking clutter, interference and speckle out of reflectivity.

Tilts are cleaned from the top down, and each is compared with the cleaned ones above: a storm goes on upward, and the
ground and a transmitter do not. The loops work on reflectivity codes, two to the decibel.
"""

from dataclasses import replace

import numpy as np
from numba import njit
from numpy.typing import NDArray

from radar.measure.quality.dropouts import fill_dropouts
from radar.model.codes import DBZ, dbz_code, in_dbz_codes
from radar.model.geometry import (
    beam_height_km,
    ground_range_km,
    height_over_km,
    nearest_gates,
    nearest_radials,
    radial_spacing_deg,
    slant_range_km,
)
from radar.model.thresholds import Thresholds
from radar.volume import NO_ECHO_CODE, UNKNOWN_CODE, MomentName, PolarField, Sweep, Volume

Codes = NDArray[np.uint8]
Indices = NDArray[np.intp]
# A field's codes, and the index in them of each radial and gate of the sweep being cleaned (-1: none).
Aligned = tuple[Codes, Indices, Indices]

_PER_DB = round(1 / DBZ.step)
_NEXT_TILT_DEG = 0.7  # a nearer tilt sees the same ground
_FLOOR = dbz_code(0)  # what is weaker counts as this, so that the noise level does not look rough
_WEAK = dbz_code(25)
_SHEER = 2  # a drop of this many times the threshold a kilometre is clutter by itself
_POINT = dbz_code(30)
_POINT_EXCESS = 20 * _PER_DB
_AIRCRAFT_DEG, _AIRCRAFT_KM = 3.0, 2  # how far the beam and the pulse smear a point
_AIRCRAFT_EXCESS = 15 * _PER_DB
_SPOKE_SIDE_DEG = 3.0
_SPOKE_EXCESS = 10 * _PER_DB
_SPOKE_SCATTER = 4 * _PER_DB
_SPOKE_SHORTEST_KM = 20.0
_NOTHING: Aligned = (np.zeros((1, 1), np.uint8), np.zeros(0, np.intp), np.zeros(0, np.intp))


def clean(volume: Volume, thresholds: Thresholds) -> Volume:
    """The volume with false echo replaced by what surrounds it, in 0.5 dB codes. Other moments are shared."""
    done: list[Sweep] = []
    for sweep in reversed(volume.sweeps):
        below = [down for down in volume.sweeps if down.elevation_deg <= sweep.elevation_deg - _NEXT_TILT_DEG]
        above = [up for up in reversed(done) if up.elevation_deg >= sweep.elevation_deg + _NEXT_TILT_DEG]
        field = _clean_sweep(sweep, above[:2], below[-1] if below else None, thresholds)
        done.append(replace(sweep, moments={**sweep.moments, "dbz": field}))
    return replace(volume, sweeps=tuple(reversed(done)))


def _clean_sweep(sweep: Sweep, above: list[Sweep], below: Sweep | None, thresholds: Thresholds) -> PolarField:
    field = in_dbz_codes(sweep.dbz)
    codes = field.codes.astype(np.uint8)
    gates = codes.shape[1]
    ranges_km = field.ranges_km
    ground_km = ground_range_km(ranges_km, sweep.elevation_deg)
    height_km = beam_height_km(ranges_km, sweep.elevation_deg)
    per_km = max(1, round(1 / field.gate_km))
    per_deg = 1 / radial_spacing_deg(field.azimuths_deg)
    aloft = [_align(up.dbz, field, slant_range_km(ground_km, up.elevation_deg)) for up in above]
    upper, higher = [*aloft, _NOTHING, _NOTHING][:2]
    rise_km = height_over_km(ground_km, above[0].elevation_deg) - height_km if above else np.ones(gates)

    if thresholds.switch("quality.spokes"):
        shortest_km = max(_SPOKE_SHORTEST_KM, thresholds.number("quality.spoke_share") * gates * field.gate_km)
        range_loss = 20 * _PER_DB * np.log10(np.maximum(ranges_km, 1))
        side = max(2, round(_SPOKE_SIDE_DEG * per_deg))
        _remove_spokes(codes, upper, range_loss, side, per_km, int(shortest_km / field.gate_km / per_km))
    low = np.flatnonzero(height_km <= thresholds.number("quality.clutter_top_km"))
    if thresholds.switch("quality.clutter") and low.size:
        speed = thresholds.number("quality.clutter_speed_m_s")
        _remove_clutter(
            codes,
            upper,
            higher,
            _flag(sweep, "velocity", -speed, speed, ranges_km[: low[-1] + 1]),
            _flag(sweep, "rhohv", 0, thresholds.number("quality.clutter_rhohv"), ranges_km[: low[-1] + 1]),
            rise_km[: low[-1] + 1],
            thresholds.number("quality.clutter_drop_db") * _PER_DB,
            thresholds.number("quality.clutter_roughness_db") * _PER_DB,
            max(1, round(0.25 / field.gate_km)),
            per_km,
        )
    if thresholds.switch("quality.speckle"):
        _remove_speckle(codes, max(1, round(per_deg)), per_km)
        if below:
            lower = _align(in_dbz_codes(below.dbz), field, slant_range_km(ground_km, below.elevation_deg))
            _remove_aircraft(codes, upper, lower, round(_AIRCRAFT_DEG * per_deg), _AIRCRAFT_KM * per_km)
    if thresholds.switch("quality.dropouts"):  # last, so that it does not join up spots of clutter
        fill_dropouts(codes, field.gate_km)
    return replace(field, codes=codes)


def _align(other: PolarField, field: PolarField, ranges_km: NDArray[np.float64]) -> Aligned:
    radials = nearest_radials(other.azimuths_deg, field.azimuths_deg)
    return other.codes.astype(np.uint8, copy=False), radials, nearest_gates(other, ranges_km)


def _flag(sweep: Sweep, name: MomentName, lowest: float, highest: float, ranges_km: NDArray[np.float64]) -> Aligned:
    """Nonzero where another moment lies between two values."""
    if name not in sweep.moments:
        return _NOTHING
    moment = sweep.moments[name]
    gates = nearest_gates(moment, ranges_km)
    inside = ((moment.table >= lowest) & (moment.table <= highest)).view(np.uint8)
    flags = inside.take(moment.codes[:, : gates.max() + 1])
    return flags, nearest_radials(moment.azimuths_deg, sweep.dbz.azimuths_deg), gates


@njit(cache=True, inline="always")
def _at(aligned: Aligned, radial: int, gate: int, missing: int) -> int:
    codes, radials, gates = aligned
    if radials.size == 0 or radials[radial] < 0 or gates[gate] < 0:
        return missing
    return np.int64(codes[radials[radial], gates[gate]])  # type: ignore[return-value]


@njit(cache=True)
def _remove_spokes(
    codes: Codes, upper: Aligned, range_loss: NDArray[np.float64], side: int, stride: int, least_count: int
) -> None:
    """A spoke stands out from both sides and the tilt above over much of a radial, at one received power."""
    radials, gates = codes.shape
    source = codes.copy()
    levels = np.zeros(512, np.int64)  # histogram of received power
    for radial in range(radials):
        left, right = source[(radial - side) % radials], source[(radial + side) % radials]
        levels[:] = 0
        count, near, far = 0, 0, 0
        for gate in range(0, gates, stride):
            code = np.int64(source[radial, gate])
            weaker = code - _SPOKE_EXCESS
            if max(left[gate], right[gate]) <= weaker and _at(upper, radial, gate, 0) <= weaker:
                levels[256 + code - int(range_loss[gate])] += 1
                count, near, far = count + 1, near + (gate < 0.5 * gates), far + (gate >= 0.8 * gates)
        # The top of a squall line that lies along the radial stands out too, but not both near and far.
        if count < least_count or min(near, far) < 0.1 * count:
            continue
        median, below = 0, levels[0]
        while 2 * below < count:
            median += 1
            below += levels[median]
        if 2 * levels[median - _SPOKE_SCATTER : median + _SPOKE_SCATTER + 1].sum() < count:
            continue
        for gate in range(gates):
            # A storm on the same radial is stronger than the spoke, and stays.
            if 256 + source[radial, gate] - range_loss[gate] <= median + 2 * _SPOKE_SCATTER:
                around = max(left[gate], right[gate], _at(upper, radial, gate, 0))
                if around < source[radial, gate]:
                    codes[radial, gate] = NO_ECHO_CODE if around == UNKNOWN_CODE else around


@njit(cache=True)
def _roughness(codes: Codes, radial: int, gate: int, step: int) -> float:
    """Mean distance of a gate from the mean of its two neighbours in range, which a storm's steep edge keeps small."""
    radials, gates = codes.shape
    total, count = 0, 0
    for turn in range(-1, 2):
        row = codes[(radial + turn) % radials]
        for at in range(gate - 2 * step, gate + 2 * step + 1, step):
            if step <= at < gates - step:
                total += abs(2 * max(row[at], _FLOOR) - max(row[at - step], _FLOOR) - max(row[at + step], _FLOOR))
                count += 2
    return total / max(count, 1)


@njit(cache=True)
def _remove_clutter(
    codes: Codes,
    upper: Aligned,
    higher: Aligned,
    still: Aligned,
    incoherent: Aligned,
    rise_km: NDArray[np.float64],
    near_drop: float,
    least_roughness: float,
    step: int,
    per_km: int,
) -> None:
    """Clutter shows two of three signs: shallow, rough, and still or incoherent. It takes the value above it."""
    source = codes.copy()
    radials, gates = codes.shape
    for radial in range(radials):
        for gate in range(rise_km.size):
            code = np.int64(source[radial, gate])
            if code <= _FLOOR:
                continue
            overhead = _at(upper, radial, gate, UNKNOWN_CODE)
            # Far out the next tilt is kilometres higher, and may well pass over a shower.
            least_drop = near_drop * max(rise_km[gate], 1.0)
            drop = least_drop / 2  # where nothing is known above, the other two signs decide
            if overhead != UNKNOWN_CODE:
                if code - overhead < least_drop / 2:
                    continue
                # A leaning storm goes on a little to one side, and one tilt may have lost it.
                drop = code - max(
                    overhead,
                    _FLOOR,
                    _at(higher, radial, gate, 0),
                    _at(upper, (radial - 1) % radials, gate, 0),
                    _at(upper, (radial + 1) % radials, gate, 0),
                    _at(upper, radial, max(gate - per_km, 0), 0),
                    _at(upper, radial, min(gate + per_km, gates - 1), 0),
                )
                if drop < least_drop / 2:
                    continue
            signs = int(drop >= least_drop) + int(_at(still, radial, gate, 0) + _at(incoherent, radial, gate, 0) > 0)
            # A three-body spike is shallow, still and incoherent too, but weak and smooth.
            plain = code >= _WEAK and (signs == 2 or drop >= near_drop * max(_SHEER * rise_km[gate], 1.0))
            if plain or (signs > 0 and _roughness(source, radial, gate, step) >= least_roughness):
                codes[radial, gate] = overhead


@njit(cache=True)
def _remove_speckle(codes: Codes, per_deg: int, per_km: int) -> None:
    """Speckle has echo in fewer than two of its eight neighbours. A point target towers over all four sides."""
    source = codes.copy()
    radials, gates = codes.shape
    for radial in range(radials):
        row, left, right = source[radial], source[(radial - 1) % radials], source[(radial + 1) % radials]
        far_left, far_right = source[(radial - per_deg) % radials], source[(radial + per_deg) % radials]
        for gate in range(gates):
            if row[gate] <= UNKNOWN_CODE:
                continue
            if left[gate] <= UNKNOWN_CODE or right[gate] <= UNKNOWN_CODE:
                echoes = 0
                for at in range(max(gate - 1, 0), min(gate + 2, gates)):
                    echoes += (left[at] > UNKNOWN_CODE) + (row[at] > UNKNOWN_CODE) + (right[at] > UNKNOWN_CODE)
                if echoes < 3:
                    codes[radial, gate] = NO_ECHO_CODE
                    continue
            if row[gate] >= _POINT and row[gate] >= far_left[gate] + _POINT_EXCESS:
                nearer, farther = row[max(gate - per_km, 0)], row[min(gate + per_km, gates - 1)]
                around = max(far_left[gate], far_right[gate], nearer, farther)
                if row[gate] >= around + _POINT_EXCESS:
                    codes[radial, gate] = around


@njit(cache=True)
def _remove_aircraft(codes: Codes, upper: Aligned, lower: Aligned, turns: int, reach: int) -> None:
    """An aircraft stands out from all four sides, and from the tilts above and below. It takes the strongest side."""
    source = codes.copy()
    radials, gates = codes.shape
    for radial in range(radials):
        left, right = source[(radial - turns) % radials], source[(radial + turns) % radials]
        for gate in range(gates):
            code = np.int64(source[radial, gate])
            if code < _POINT or code < left[gate] + _AIRCRAFT_EXCESS:
                continue
            around = max(
                left[gate],
                right[gate],
                source[radial, max(gate - reach, 0)],
                source[radial, min(gate + reach, gates - 1)],
            )
            if code - _AIRCRAFT_EXCESS >= max(around, _at(upper, radial, gate, 0), _at(lower, radial, gate, 255)):
                codes[radial, gate] = around
