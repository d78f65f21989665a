"""Columns for the hail cores that SCIT missed, because they are narrow or stand close to a stronger one."""

from collections.abc import Sequence

import numpy as np
from numba import njit

from radar.measure.cells.axes import strongest_near
from radar.measure.cells.components import Floats, Part, mass_per_km2
from radar.measure.cells.stacking import Column, Sky, stacked
from radar.measure.cells.tilts import CoarseTilt
from radar.model.geometry import height_over_km, nearest_gates, nearest_radials, slant_range_km, to_polar, to_xy
from radar.model.measurements import Component
from radar.model.thresholds import Thresholds
from radar.volume import PolarField

_FLANK_MEHS_MM = 20.0  # hail that is no peak, but a storm's long flank, gets a cell only from this size
_BELOW_PEAK_DB = 5.0  # a seeded component is the echo this close to its peak


def seed_columns(
    mehs: PolarField,
    columns: Sequence[Column],
    tilts: Sequence[CoarseTilt],
    sky: Sky,
    altitude_km: float,
    thresholds: Thresholds,
) -> list[Column]:
    """A column under each peak of gridded hail that has none, and under any hail that is still far from all columns."""
    radials, gates = np.nonzero((mehs.table >= thresholds.number("cells.seed_mehs_mm"))[mehs.codes])
    sizes_mm = mehs.table[mehs.codes[radials, gates]]
    if not radials.size:
        return []
    order = np.argsort(-sizes_mm, kind="stable")
    places_km = np.column_stack(to_xy(mehs.azimuths_deg[radials[order]], mehs.ranges_km[gates[order]]))
    reach_km, close_km = thresholds.number("cells.seed_km"), thresholds.number("cells.crowding_km")
    large = sizes_mm[order] >= _FLANK_MEHS_MM
    apart_km = np.full(len(places_km), np.inf)  # from the nearest column's centre
    outside_km = apart_km.copy()  # and from the edge of its core

    def distances_km(x_km: float, y_km: float) -> Floats:
        return np.hypot(places_km[:, 0] - x_km, places_km[:, 1] - y_km)

    def settle(column: Column) -> None:
        np.minimum(apart_km, distances_km(column.x_km, column.y_km), out=apart_km)
        radius_km = np.sqrt(
            max(
                part.component.area_km2
                for part in column.parts
                if part.component.max_dbz >= column.max_dbz - _BELOW_PEAK_DB
            )
            / np.pi
        )
        np.minimum(outside_km, distances_km(column.x_km, column.y_km) - radius_km, out=outside_km)

    def seed(index: int) -> None:
        parts = _parts(places_km[index], tilts, altitude_km, thresholds)
        if len(parts) > 1:  # as for any cell, so that one odd tilt makes none
            seeded.append(stacked(parts, sky, altitude_km, thresholds.number("vil.cap_dbz")))
            settle(seeded[-1])
        outside_km[distances_km(*places_km[index]) <= close_km] = 0

    seeded: list[Column] = []
    for column in columns:
        settle(column)
    for index in _peaks(places_km, close_km):
        if apart_km[index] > close_km + thresholds.number("cells.axis_km") / 2:
            seed(index)
    while (far := np.flatnonzero((outside_km > reach_km) & large)).size and len(seeded) < thresholds.number(
        "cells.max_count"
    ):
        seed(far[0])
    return seeded


@njit(cache=True)
def _peaks(places_km: Floats, radius_km: float) -> list[int]:
    """The places that have no earlier one nearby. They come largest first, so these are the local maxima."""
    peaks = []
    for index in range(len(places_km)):
        alone = True
        for other in range(index - 1, -1, -1):
            east_km, north_km = places_km[other, 0] - places_km[index, 0], places_km[other, 1] - places_km[index, 1]
            if east_km**2 + north_km**2 <= radius_km**2:
                alone = False
                break
        if alone:
            peaks.append(index)
    return peaks


def _parts(place_km: Floats, tilts: Sequence[CoarseTilt], altitude_km: float, thresholds: Thresholds) -> list[Part]:
    """The run of tilts, each with strong echo at the place, that holds the strongest."""
    radius_km, along_km = thresholds.number("cells.axis_km") / 2, thresholds.number("cells.peak_km")
    runs: list[list[Part]] = [[]]
    for index, tilt in enumerate(tilts):
        found = strongest_near(tilt, place_km[None], radius_km, along_km)
        dbz, x_km, y_km = (float(values[0]) for values in found)
        if not dbz >= thresholds.number("cells.lowest_dbz"):
            runs.append([])
            continue
        height_km = float(height_over_km(np.hypot(x_km, y_km), tilt.elevation_deg)) + altitude_km
        level_dbz = dbz - _BELOW_PEAK_DB
        area_km2 = _area_km2(tilt, x_km, y_km, 2 * radius_km, level_dbz)
        component = Component(tilt.elevation_deg, x_km, y_km, height_km, dbz, level_dbz, area_km2)
        runs[-1].append(Part(index, float(mass_per_km2(dbz)) * area_km2, component))
    return max(runs, key=lambda run: sum(part.mass for part in run))


def _area_km2(tilt: CoarseTilt, x_km: float, y_km: float, radius_km: float, level_dbz: float) -> float:
    """The area of strong echo around a place, counted on a grid of 1 km."""
    east_km, north_km = np.mgrid[-int(radius_km) : int(radius_km) + 1, -int(radius_km) : int(radius_km) + 1]
    azimuth_deg, ground_km = to_polar(x_km + east_km, y_km + north_km)
    radials = nearest_radials(tilt.dbz.azimuths_deg, azimuth_deg)
    gates = nearest_gates(tilt.dbz, slant_range_km(ground_km, tilt.elevation_deg))
    strong = (tilt.dbz.table[tilt.codes[radials, gates]] >= level_dbz) & (radials >= 0) & (gates >= 0)
    return max(float((strong & (np.hypot(east_km, north_km) <= radius_km)).sum()), 1.0)
