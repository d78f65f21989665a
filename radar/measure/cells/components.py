"""The innermost cores of one tilt: runs of strong gates along radials, joined from radial to radial."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from radar.measure.cells.tilts import CoarseTilt, Codes
from radar.model.codes import DBZ, dbz_code
from radar.model.geometry import beam_height_km, ground_range_km
from radar.model.measurements import Component
from radar.model.thresholds import Thresholds

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

LEVELS = 7
_HIGHEST_KM = 21.0  # above this, echo is not weather
_DBZ = np.maximum(np.nan_to_num(DBZ.table.astype(np.float64)), 0)


def mass_per_km2(dbz: Floats | float) -> Floats:
    """SCIT's weight of an echo (Johnson et al. 1998): 0.053 R, where Z = 486 R^1.37."""
    return 0.053 * (10 ** (np.minimum(dbz, 80) / 10) / 486) ** (1 / 1.37)


_MASS = mass_per_km2(_DBZ)


@dataclass(frozen=True, eq=False)
class Part:
    """A component while it looks for its cell."""

    tilt: int
    mass: float  # a kilometre of depth
    component: Component


def find_parts(index: int, tilt: CoarseTilt, altitude_km: float, thresholds: Thresholds) -> list[Part]:
    """The tilt's components, heaviest first."""
    levels_dbz = thresholds.number("cells.lowest_dbz") + thresholds.number("cells.step_db") * np.arange(LEVELS)[::-1]
    dropout_db = thresholds.number("cells.dropout_db")
    if tilt.codes.max() < dbz_code(levels_dbz[-1]):
        return []
    smooth = tilt.median(thresholds.number("cells.filter_km"), dbz_code(levels_dbz[-1] - dropout_db))
    ranges_km, azimuths = tilt.dbz.ranges_km, np.radians(tilt.dbz.azimuths_deg, dtype=np.float64)
    gates = int((beam_height_km(ranges_km, tilt.elevation_deg) <= _HIGHEST_KM).sum())
    # One lost radial does not cut a storm in two.
    joins_next = np.diff(azimuths, append=azimuths[0] + 2 * np.pi) <= np.radians(2.2 * tilt.spacing_deg)
    shortest, dropout, overlap, averaged = (
        round(thresholds.number(f"cells.{name}_km") / tilt.dbz.gate_km)
        for name in ("segment", "dropout", "overlap", "peak")
    )
    gate_areas_km2 = np.maximum(ranges_km, 0) * tilt.dbz.gate_km * np.radians(tilt.spacing_deg)
    ground_km = ground_range_km(ranges_km, tilt.elevation_deg)
    strongest = smooth.max(axis=1)
    claimed = np.zeros(smooth.shape, np.bool_)
    parts = []
    for level_dbz in levels_dbz[DBZ.table[strongest.max()] >= levels_dbz].tolist():
        level, floor = dbz_code(level_dbz), dbz_code(level_dbz - dropout_db)
        segments = _segments(smooth, strongest, gates, level, floor, dropout, max(shortest, 1))
        labels = _join(segments, joins_next, max(overlap, 1))
        sums = _sum_up(
            segments, labels, smooth, tilt.codes, claimed, azimuths, ground_km, ranges_km, gate_areas_km2,
            _MASS, _DBZ, max(averaged, 1), thresholds.number("cells.component_km2"),
        )  # fmt: skip
        sums[:, 2:5] /= sums[:, 1:2]
        sums[:, 4] = beam_height_km(sums[:, 4], tilt.elevation_deg) + altitude_km
        parts += [
            Part(index, mass, Component(tilt.elevation_deg, x_km, y_km, height_km, peak_dbz, level_dbz, area_km2))
            for area_km2, mass, x_km, y_km, height_km, peak_dbz in sums.tolist()
        ]
    return sorted(parts, key=lambda part: -part.mass)


@njit(cache=True)
def _segments(
    codes: Codes, strongest: Codes, gates: int, level: int, floor: int, dropout: int, shortest: int
) -> Indices:
    """Rows of radial, first gate and end gate, in that order."""
    found = np.empty((codes.shape[0] * (gates // (shortest + 1) + 1), 3), np.intp)
    count = 0
    for radial in range(codes.shape[0]):
        gate = 0 if strongest[radial] >= level else gates
        while gate < gates:
            if codes[radial, gate] >= level:
                first, end = gate, gate + 1
                while gate < gates and gate - end <= dropout and codes[radial, gate] >= floor:
                    if codes[radial, gate] >= level:
                        end = gate + 1
                    gate += 1
                if end - first >= shortest:
                    found[count, 0], found[count, 1], found[count, 2] = radial, first, end
                    count += 1
            else:
                gate += 1
    return found[:count]


@njit(cache=True, inline="always")
def _root(parents: Indices, item: int) -> int:
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item


@njit(cache=True)
def _join(segments: Indices, joins_next: NDArray[np.bool_], overlap: int) -> Indices:
    """One label for all segments that overlap from radial to radial, across north too."""
    radials = joins_next.size
    starts = np.zeros(radials + 1, np.intp)
    parents = np.empty(len(segments), np.intp)
    for one in range(len(segments)):
        starts[segments[one, 0] + 1] += 1
        parents[one] = one
    for radial in range(radials):
        starts[radial + 1] += starts[radial]
    for one in range(len(segments)):
        if joins_next[segments[one, 0]]:
            following = (segments[one, 0] + 1) % radials
            for two in range(starts[following], starts[following + 1]):
                if min(segments[one, 2], segments[two, 2]) - max(segments[one, 1], segments[two, 1]) >= overlap:
                    parents[_root(parents, two)] = _root(parents, one)
    for one in range(len(segments)):
        parents[one] = _root(parents, one)
    return parents


@njit(cache=True)
def _sum_up(
    segments: Indices,
    labels: Indices,
    smooth: Codes,
    raw: Codes,
    claimed: NDArray[np.bool_],
    azimuths: Floats,
    ground_km: Floats,
    ranges_km: Floats,
    gate_areas_km2: Floats,
    masses: Floats,
    dbz: Floats,
    averaged: int,
    smallest_km2: float,
) -> Floats:
    """Area, mass, mass times x, y and slant range, and peak of each component that holds no stronger one.

    Marks their gates in `claimed`.
    """
    sums = np.zeros((len(segments), 6))
    members = np.zeros(len(segments), np.intp)
    outer = np.zeros(len(segments), np.bool_)
    for one in range(len(segments)):
        for gate in range(segments[one, 1], segments[one, 2]):
            sums[labels[one], 0] += gate_areas_km2[gate]
            outer[labels[one]] |= claimed[segments[one, 0], gate]
        members[labels[one]] += 1
    for one in range(len(segments)):
        label, radial, first, end = labels[one], segments[one, 0], segments[one, 1], segments[one, 2]
        if outer[label] or members[label] < 2 or sums[label, 0] < smallest_km2:
            continue
        east, north = np.sin(azimuths[radial]), np.cos(azimuths[radial])
        for gate in range(first, end):
            claimed[radial, gate] = True
            mass = masses[smooth[radial, gate]] * gate_areas_km2[gate]
            sums[label, 1] += mass
            sums[label, 2] += mass * ground_km[gate] * east
            sums[label, 3] += mass * ground_km[gate] * north
            sums[label, 4] += mass * ranges_km[gate]
            near, far = max(gate - averaged // 2, first), min(gate + (averaged + 1) // 2, end)
            total = 0.0
            for at in range(near, far):
                total += dbz[raw[radial, at]]
            sums[label, 5] = max(sums[label, 5], total / (far - near))
    count = 0
    for label in range(len(segments)):
        if sums[label, 1] > 0:
            for column in range(6):
                sums[count, column] = sums[label, column]
            count += 1
    return sums[:count]
