"""Each column's strongest echo on every tilt, whether or not a component was linked there.

SCIT keeps only the innermost component of a tilt and links it upward, so a decibel more or a tilt less can break a
column in two. The echo itself has not changed, and so the hail index and VIL are read from the echo.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from radar.measure.cells.components import Floats, Indices, Part, mass_per_km2
from radar.measure.cells.stacking import Column, Sky
from radar.measure.cells.tilts import CoarseTilt, Codes
from radar.model.codes import DBZ, NO_ECHO_DBZ
from radar.model.geometry import ground_range_km, nearest_gates, nearest_radials, slant_range_km, to_polar
from radar.model.thresholds import Thresholds
from radar.volume import UNKNOWN_CODE

_DBZ = np.maximum(np.nan_to_num(DBZ.table.astype(np.float64)), NO_ECHO_DBZ)


class Found(NamedTuple):
    """The strongest echo around some points on one tilt. NaN where the tilt does not pass over a point."""

    dbz: Floats
    x_km: Floats
    y_km: Floats


class AxisPoint(NamedTuple):
    tilt: int
    dbz: float
    x_km: float
    y_km: float


def strongest_near(tilt: CoarseTilt, places_km: Floats, radius_km: float, along_km: float) -> Found:
    """The largest mean over `along_km` of a radial, within `radius_km` of each place. Places are rows of x and y."""
    azimuth_deg, ground_km = to_polar(*places_km.T)
    azimuths = np.radians(tilt.dbz.azimuths_deg, dtype=np.float64)
    found = _strongest(
        tilt.codes,
        np.sin(azimuths),
        np.cos(azimuths),
        ground_range_km(tilt.dbz.ranges_km, tilt.elevation_deg),
        nearest_radials(tilt.dbz.azimuths_deg, azimuth_deg),
        nearest_gates(tilt.dbz, slant_range_km(ground_km, tilt.elevation_deg)),
        np.ceil(np.degrees(np.arcsin(radius_km / np.maximum(ground_km, radius_km))) / tilt.spacing_deg).astype(np.intp),
        int(radius_km / tilt.dbz.gate_km) + 1,
        max(round(along_km / tilt.dbz.gate_km), 1),
        np.ascontiguousarray(places_km),
        radius_km,
        _DBZ,
    )
    return Found(*found.T)


def trace(
    columns: Sequence[Column], tilts: Sequence[CoarseTilt], sky: Sky, thresholds: Thresholds
) -> list[list[AxisPoint]]:
    """For each column, the peaks of the tilts through which its echo goes on unbroken, lowest first."""
    radius_km, along_km = thresholds.number("cells.axis_km"), thresholds.number("cells.peak_km")
    axes_km = np.array([_axis_km(column, len(tilts)) for column in columns])
    centres_km = np.array([(column.x_km, column.y_km) for column in columns])
    owned = [{part.tilt: part.component for part in column.parts} for column in columns]
    points: list[dict[int, AxisPoint]] = [{} for _ in columns]
    for index, tilt in enumerate(tilts):
        # A column that was linked to a neighbour's component still has its own echo over its centre.
        leaning, upright = (
            np.column_stack(strongest_near(tilt, at, radius_km, along_km)) for at in (axes_km[:, index], centres_km)
        )
        found = np.where(upright[:, :1] > leaning[:, :1], upright, leaning).tolist()
        for own, traced, (dbz, x_km, y_km) in zip(owned, points, found, strict=True):
            component = own.get(index)
            if component and not dbz >= component.max_dbz:  # a long component peaks far from its centre
                traced[index] = AxisPoint(index, component.max_dbz, component.x_km, component.y_km)
            elif not np.isnan(dbz):
                traced[index] = AxisPoint(index, dbz, x_km, y_km)
    least_dbz = thresholds.number("cells.lowest_dbz")
    return [_unbroken(column, traced, sky, least_dbz) for column, traced in zip(columns, points, strict=True)]


def join_pieces(columns: Sequence[Column], axes: Sequence[Sequence[AxisPoint]]) -> list[list[Part]]:
    """The parts of each whole column. A column is a piece of a stronger one if they share most of its peaks."""
    weights = [[float(mass_per_km2(point.dbz)) for point in axis] for axis in axes]
    owners: dict[AxisPoint, int] = {}
    wholes: dict[int, dict[int, Part]] = {}
    for index in sorted(range(len(columns)), key=lambda index: (-round(sum(weights[index]), 6), -columns[index].mass)):
        shared: Counter[int] = Counter()
        for point, weight in zip(axes[index], weights[index], strict=True):
            if point in owners:
                shared[owners[point]] += weight  # type: ignore[assignment]
        whole = next((other for other, weight in shared.items() if 2 * weight > sum(weights[index])), index)
        wholes[whole] = {part.tilt: part for part in columns[index].parts} | wholes.get(whole, {})
        if whole == index:
            owners = dict.fromkeys(axes[index], index) | owners
    return [[parts[tilt] for tilt in sorted(parts)] for parts in wholes.values()]


def _axis_km(column: Column, tilts: int) -> Floats:
    """Where the column stands on each tilt: between its components, and straight on beyond the first and last."""
    known = np.array([(part.tilt, part.component.x_km, part.component.y_km) for part in column.parts]).T
    return np.column_stack([np.interp(np.arange(tilts), known[0], values) for values in known[1:]])


def _unbroken(column: Column, traced: dict[int, AxisPoint], sky: Sky, least_dbz: float) -> list[AxisPoint]:
    low, high = column.parts[0].tilt, column.parts[-1].tilt
    range_km = float(np.hypot(column.x_km, column.y_km))

    def goes_on(tilt: int, gap_above: int) -> bool:
        return tilt in traced and traced[tilt].dbz >= least_dbz and not sky.blind_above(gap_above, range_km)

    while goes_on(low - 1, low - 1):
        low -= 1
    while goes_on(high + 1, high):
        high += 1
    return [traced[tilt] for tilt in range(low, high + 1) if tilt in traced and traced[tilt].dbz >= least_dbz]


@njit(cache=True)
def _strongest(
    codes: Codes,
    east: Floats,
    north: Floats,
    ground_km: Floats,
    radials: Indices,
    gates: Indices,
    turns: Indices,
    reach: int,
    averaged: int,
    places_km: Floats,
    radius_km: float,
    dbz: Floats,
) -> NDArray[np.float64]:
    out = np.full((len(places_km), 3), np.nan)
    for point in range(len(places_km)):
        if radials[point] < 0 or gates[point] < 0:
            continue
        x0, y0 = places_km[point, 0], places_km[point, 1]
        for turn in range(-turns[point], turns[point] + 1):
            radial = (radials[point] + turn) % codes.shape[0]
            for gate in range(max(gates[point] - reach, 0), min(gates[point] + reach + 1, codes.shape[1])):
                x, y = ground_km[gate] * east[radial], ground_km[gate] * north[radial]
                squared = (x - x0) ** 2 + (y - y0) ** 2
                if codes[radial, gate] == UNKNOWN_CODE or squared > radius_km**2:
                    continue
                total, known = 0.0, 0
                for at in range(max(gate - averaged // 2, 0), min(gate + (averaged + 1) // 2, codes.shape[1])):
                    if codes[radial, at] != UNKNOWN_CODE:
                        total, known = total + dbz[codes[radial, at]], known + 1
                if not total / known <= out[point, 0]:
                    out[point, 0], out[point, 1], out[point, 2] = total / known, x, y
    return out
