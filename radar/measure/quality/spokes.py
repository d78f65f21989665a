"""Finding radials of constant received power, which need no clean neighbour and so may be of any width.

A transmitter or a faulty receiver gives the same power P at every range, and the radar adds 20 log₁₀ r to it. So the
stretches of such a radial agree in P, unless a storm raises them. And gates far apart differ no more than neighbours
do, whereas weather has shapes. Widespread rain can pass both tests on a short, low radial, so there a sector must also
have sharp sides.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from radar.model.geometry import beam_height_km, radial_spacing_deg
from radar.volume import Sweep

Floats = NDArray[np.float32]
Indices = NDArray[np.intp]

_SAMPLES = 200  # of a radial, at least
_STRETCHES = 10  # the nearest is not used, because clutter and clear air outweigh the fault there
_UPPER_SHARE = 0.85  # a stretch's level is this quantile, so that dashes have the level of an unbroken spoke
_LEAST_DBZ = 30.0  # at the far end. What is weaker makes no cell
_SHORTEST_KM, _SHORTEST_SHARE = 25.0, 0.4
_AGREEMENT_DB = 2.0
_BAND_DB = 14.0  # a gate this far under the level lies between dashes
_LEAST_AGREEING, _LEAST_AGREEING_SHORT, _LEAST_BESIDE = 5, 7, 3
_LONG_KM, _HIGH_KM = 240.0, 16.0  # no even rain is seen so far or so high
_LEVEL_DBZ, _LEVEL_KM = 38.0, 190.0
_SIDE_DEG, _SIDE_DB = 3.0, 6.0
_WIDEST_LEVEL = 1 / 3  # of the radials. Wider echo is no spoke, and puts the whole volume in doubt
_WIDEST_GAP = 6  # radials
_MARGIN_DB = 4.0
_STORM_KM = 5.0
_NONE = -999.0


def spoke_gates(sweep: Sweep) -> NDArray[np.bool_] | None:
    """The gates of such radials, without those of a storm that outweighs the fault. None where there are none."""
    field = sweep.dbz
    stride = max(1, field.codes.shape[1] // _SAMPLES)
    ranges_km = field.ranges_km
    gains_db = (20 * np.log10(np.maximum(ranges_km, 1))).astype(np.float32)
    table = np.nan_to_num(field.table, nan=_NONE, neginf=_NONE)
    shortest = int(max(_SHORTEST_KM / field.gate_km, _SHORTEST_SHARE * len(ranges_km)) / stride)
    samples = np.array(field.codes[:, ::stride], np.uint16, order="C")
    rainless = (ranges_km >= _LONG_KM) | (beam_height_km(ranges_km, sweep.elevation_deg) >= _HIGH_KM)
    long = int(np.count_nonzero(~rainless[::stride])) + 1
    lines, ends = _lines(samples, table, gains_db[::stride].copy(), max(shortest, 4 * _STRETCHES), long)
    side = max(2, round(_SIDE_DEG / radial_spacing_deg(field.azimuths_deg)))
    proved = [
        run
        for run in sectors_of(lines[:, 0] > _NONE)
        if ends[run].max() >= long or len(run) > 0.9 * len(ends) or _has_sides(run, samples, table, ends, side)
    ]
    rows = np.concatenate([np.empty(0, np.intp), *proved])
    if not rows.size:
        return None
    dbz = table[field.codes[rows]]
    excess_db, scatter_db = dbz - gains_db - lines[rows, :1], lines[rows, 1:]
    stronger = _sustained(excess_db > _MARGIN_DB + 1.2 * scatter_db, field.gate_km)
    between_dashes = _sustained((excess_db < -_MARGIN_DB - 2.5 * scatter_db) & (dbz > _NONE), field.gate_km)
    spoiled = np.zeros(field.codes.shape, bool)
    spoiled[rows] = ~(stronger | between_dashes)
    return spoiled


def level_gates(sweep: Sweep) -> NDArray[np.bool_] | None:
    """The same for a fault after the range correction: one strong dBZ along a radial too long or high for rain."""
    field = sweep.dbz
    end_km = field.ranges_km[-1]
    if end_km < _LEVEL_KM and beam_height_km(end_km, sweep.elevation_deg) < _HIGH_KM:
        return None
    samples = field.codes[:, :: max(1, field.codes.shape[1] // _SAMPLES)]
    rows = np.flatnonzero((field.table >= _LEVEL_DBZ).take(samples).mean(axis=1) >= _UPPER_SHARE)
    if not 0 < rows.size <= _WIDEST_LEVEL * len(samples):
        return None
    dbz = np.nan_to_num(field.table, nan=_NONE, neginf=_NONE)[field.codes[rows]]
    thirds = [np.median(third, axis=1) for third in np.array_split(dbz, 3, axis=1)]
    level = np.ptp(thirds, axis=0) <= _SIDE_DB
    if not level.any():
        return None
    low, middle = np.percentile(dbz[level], (16, 50), axis=1, keepdims=True)
    scatter_db = np.minimum(middle - low, _SIDE_DB)
    spoiled = np.zeros(field.codes.shape, bool)
    spoiled[rows[level]] = ~_sustained(dbz[level] > middle + _MARGIN_DB + 1.2 * scatter_db, field.gate_km)
    return spoiled


def sectors_of(flags: NDArray[np.bool_]) -> list[Indices]:
    """The sectors of flagged radials. One may lie across north."""
    order = np.roll(np.arange(flags.size), -int(flags.argmin()))
    return [run for run in np.split(order, np.flatnonzero(np.diff(flags[order])) + 1) if flags[run[0]]]


def _has_sides(run: Indices, codes: NDArray[np.uint16], table: Floats, ends: Indices, side: int) -> bool:
    for edge, step in ((run[0], -side), (run[-1], side)):
        inside, outside = table[codes[[edge, (edge + step) % len(codes)], ends[edge] // 2 : ends[edge]]]
        if np.mean((inside >= outside + _SIDE_DB)[inside >= inside.max() - _BAND_DB]) < 0.7:
            return False
    return True


def _sustained(flags: NDArray[np.bool_], gate_km: float) -> NDArray[np.bool_]:
    """The flags that lie in a stretch of a storm's size that is nearly full of them, as scatter never is."""
    half = max(2, int(_STORM_KM / gate_km / 2))

    def counts(marks: NDArray[np.bool_]) -> NDArray[np.int_]:
        sums = np.pad(marks, ((0, 0), (half + 1, half))).cumsum(axis=1)
        return sums[:, 2 * half + 1 :] - sums[:, : -2 * half - 1]

    return flags & (counts(counts(flags) >= 0.75 * (2 * half + 1)) > 0)


@njit(cache=True)
def _lines(
    codes: NDArray[np.uint16], table: Floats, gains_db: Floats, shortest: int, long: int
) -> tuple[NDArray[np.float64], Indices]:
    """Each radial's P and its scatter in dB, and where its strong echo ends. P is _NONE on a sound radial."""
    radials, gates = codes.shape
    lines = np.full((radials, 2), _NONE)
    ends = np.zeros(radials, np.intp)
    for radial in range(radials):
        end = gates
        while end >= shortest and table[codes[radial, end - 1]] < _LEAST_DBZ:
            end -= 1
        if end >= shortest and not _fades(codes[radial], table, end):
            ends[radial] = end
            lines[radial] = _line(
                codes[radial, :end], table, gains_db, _NONE, _LEAST_AGREEING if end >= long else _LEAST_AGREEING_SHORT
            )
    # Beside a spoiled radial, a little of the same power is proof enough: storms may cover the rest.
    for turn in (1, -1):
        for step in range(2 * radials):
            radial, before = turn * step % radials, turn * (step - 1) % radials
            if ends[radial] > 0.8 * ends[before] and lines[radial, 0] == _NONE and lines[before, 0] > _NONE:
                beside_db = lines[before, 0] + 0.5 * lines[before, 1]
                lines[radial] = _line(codes[radial, : ends[radial]], table, gains_db, beside_db, _LEAST_BESIDE)
    # Thin, noisy dashes can fail by chance on a few radials inside a sector.
    found = lines[:, 0] > _NONE
    for radial in range(radials):
        gap = 0
        while found[radial] and gap <= _WIDEST_GAP:
            other = (radial + gap + 1) % radials
            if found[other]:
                for step in range(1, gap + 1):
                    lines[(radial + step) % radials] = lines[radial]
            if found[other] or ends[other] <= 0.8 * ends[radial]:
                break
            gap += 1
    return lines, ends


@njit(cache=True)
def _fades(codes: NDArray[np.uint16], table: Floats, end: int) -> bool:
    """Whether weaker echo goes on behind the last strong gate. A fault ends with the radial, or all at once."""
    if codes.size - end < max(3, codes.size // (2 * _STRETCHES)):
        return False
    return max(table[codes[end]], table[codes[end + 1]], table[codes[end + 2]]) > _NONE


@njit(cache=True)
def _line(
    codes: NDArray[np.uint16], table: Floats, gains_db: Floats, beside_db: float, least: int
) -> tuple[float, float]:
    """`beside_db` is the level of a spoiled neighbour, or _NONE."""
    size = codes.size // _STRETCHES
    first, count = codes.size - (_STRETCHES - 1) * size, _STRETCHES - 1
    powers = np.empty(count * size)
    for at in range(powers.size):
        powers[at] = table[codes[first + at]] - gains_db[first + at]
    levels = np.empty(count)
    for stretch in range(count):
        levels[stretch] = _quantile(powers[stretch * size :], size, _UPPER_SHARE)
    # The far stretches are the ones that weather covers least.
    level = _quantile(levels[count // 2 :], count - count // 2, 0.5) if beside_db == _NONE else beside_db
    if level + gains_db[codes.size - 1] < _LEAST_DBZ:
        return _NONE, _NONE
    scatter_db = _difference_db(powers, level, 1)
    errors = 2.5 if least == _LEAST_AGREEING_SHORT else 3.5
    tolerance_db = _AGREEMENT_DB + (errors / size**0.5 if beside_db == _NONE else 1.0) * scatter_db
    agreeing, weaker, nearest = 0, 0, count
    for stretch in range(count):
        if abs(levels[stretch] - level) <= tolerance_db:
            agreeing, nearest = agreeing + 1, min(nearest, stretch)
        else:
            weaker += level - _BAND_DB < levels[stretch] < level
            powers[stretch * size : (stretch + 1) * size] = _NONE
    # Weather only adds to a fault's power. And over the far half alone, even rain has nearly one P.
    if agreeing < least + weaker or (beside_db == _NONE and (nearest > 3 or weaker > 1)):
        return _NONE, _NONE
    scatter_db = _difference_db(powers, level, 1)
    shapes_db = max(_difference_db(powers, level, size // 2), _difference_db(powers, level, size))
    if beside_db == _NONE and (shapes_db > 1.25 * scatter_db + 0.5 or _humped(powers, level)):
        return _NONE, _NONE
    kept = 0
    for power in powers:
        if power > level - _BAND_DB:
            powers[kept], kept = power, kept + 1
    return _quantile(powers, kept, 0.5), scatter_db


@njit(cache=True)
def _difference_db(powers: NDArray[np.float64], level: float, lag: int) -> float:
    """The mean difference between gates that are `lag` apart and near the level."""
    total, count = 0.0, 0
    for at in range(lag, powers.size):
        if min(powers[at], powers[at - lag]) > level - _BAND_DB:
            total, count = total + abs(powers[at] - powers[at - lag]), count + 1
    return total / max(count, 1)


@njit(cache=True)
def _humped(powers: NDArray[np.float64], level: float) -> bool:
    """A row of showers looks like dashes, but nearly all its strong gates stand over the mean of their neighbours."""
    humps, count = 0, 0
    for at in range(2, powers.size - 2):
        if min(powers[at - 2], powers[at], powers[at + 2]) > level - _BAND_DB:
            humps, count = humps + (2 * powers[at] > powers[at - 2] + powers[at + 2] + 0.5), count + 1
    return humps > 0.7 * count + 3


@njit(cache=True)
def _quantile(values: NDArray[np.float64], count: int, share: float) -> float:
    """Of the first `count` values. An insertion sort, because they are few and NumPy's sort compiles slowly."""
    ordered = np.empty(count)
    for at in range(count):
        place = at
        while place and ordered[place - 1] > values[at]:
            ordered[place], place = ordered[place - 1], place - 1
        ordered[place] = values[at]
    return ordered[int(share * count)]
