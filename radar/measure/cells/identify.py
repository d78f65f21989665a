"""A cleaned volume's storm cells, with their tops and VIL."""

import math
from collections.abc import Sequence

import numpy as np
from numba import njit
from numpy.typing import NDArray

from radar.measure.cells.components import Floats, Indices, find_parts
from radar.measure.cells.stacking import Column, Sky, find_columns
from radar.measure.cells.tilts import CoarseTilt, Codes
from radar.measure.grids.columns import H45_DBZ
from radar.model.codes import DBZ, NO_ECHO_DBZ
from radar.model.geometry import height_over_km, nearest_gates, nearest_radials, slant_range_km, to_polar, xy_to_lonlat
from radar.model.measurements import Cell
from radar.model.thresholds import Thresholds
from radar.volume import UNKNOWN_CODE, Volume

_SUMMIT_RADIUS_KM = 5.0  # how far from the highest component a cell's top is looked for


def identify_cells(volume: Volume, h20_km: float, thresholds: Thresholds) -> list[Cell]:
    """The cells, highest VIL first, still without core areas and signatures."""
    altitude_km = (volume.site.altitude_m or 0.0) / 1000
    tilts = [CoarseTilt.of(sweep) for sweep in volume.sweeps]
    elevations_deg = [tilt.elevation_deg for tilt in tilts]
    parts = [find_parts(index, tilt, altitude_km, thresholds) for index, tilt in enumerate(tilts)]
    sky = Sky(elevations_deg, volume.beamwidth_deg)
    columns = find_columns(parts, sky, altitude_km, thresholds)
    if not columns:
        return []
    x_km, y_km = np.array([(column.x_km, column.y_km) for column in columns]).T
    places = np.column_stack((*xy_to_lonlat(volume.site, x_km, y_km)[::-1], *to_polar(x_km, y_km))).tolist()
    summits = [column.parts[-1].component for column in columns]
    summit_deg, summit_km = to_polar([summit.x_km for summit in summits], [summit.y_km for summit in summits])
    aloft_dbz = np.column_stack([_strongest_near(tilt, summit_deg, summit_km) for tilt in tilts]).tolist()
    heights_km = (height_over_km(summit_km[:, None], elevations_deg) + altitude_km).tolist()
    edges_deg = np.add(elevations_deg, volume.beamwidth_deg / 2)
    edges_km = (height_over_km(summit_km[:, None], edges_deg) + altitude_km).tolist()
    return [
        _cell(column, place, list(zip(*overhead, strict=True)), sky, altitude_km, h20_km, thresholds)
        for column, place, *overhead in zip(columns, places, aloft_dbz, heights_km, edges_km, strict=True)
    ]


def _cell(
    column: Column,
    place: Sequence[float],
    overhead: Sequence[tuple[float, float, float]],
    sky: Sky,
    altitude_km: float,
    h20_km: float,
    thresholds: Thresholds,
) -> Cell:
    """`overhead` has each tilt's dBZ, and the heights of its beam's centre and upper edge, over the top component."""
    components = tuple(sorted((part.component for part in column.parts), key=lambda component: component.height_km))
    profile = [(component.height_km, component.max_dbz) for component in components]
    _, centre_km, edge_km = overhead[column.parts[-1].tilt]
    latitude, longitude, azimuth_deg, range_km = place
    for tilt in range(column.parts[-1].tilt + 1, len(overhead)):
        if sky.blind_above(tilt - 1, math.hypot(components[-1].x_km, components[-1].y_km)):
            break
        dbz, height_km, next_edge_km = overhead[tilt]
        if not np.isnan(dbz) and height_km > profile[-1][0]:
            # What grows stronger again above the cell is a neighbour, or its anvil.
            profile.append((height_km, min(max(dbz, NO_ECHO_DBZ), profile[-1][1])))
            centre_km, edge_km = height_km, next_edge_km
    ceiling_km, ceiling_dbz = profile[-1]
    levels_dbz = {
        "echo_top_km": thresholds.number("tops.echo_dbz"),
        "strong_top_km": thresholds.number("tops.strong_dbz"),
        "h45_km": H45_DBZ,
    }
    # Near the zenith the edge of a beam says nothing of height.
    half_beam_km = min(edge_km - centre_km, 5.0)
    tops_km = {name: _top_km(profile, level_dbz, half_beam_km) for name, level_dbz in levels_dbz.items()}
    lower_bounds = [name for name, level_dbz in levels_dbz.items() if ceiling_dbz >= level_dbz]
    base_unseen = sky.blind_above(column.parts[0].tilt - 1, range_km)
    if "strong_top_km" in lower_bounds or base_unseen:
        lower_bounds.append("vil_kg_m2")
    top_unseen = "echo_top_km" in lower_bounds and ceiling_km < h20_km
    if top_unseen:  # a core may hang above all that was seen
        lower_bounds += [
            name for name in ("strong_top_km", "h45_km", "vil_kg_m2", "max_dbz") if name not in lower_bounds
        ]
    depth_km = (tops_km["echo_top_km"] or 0.0) - altitude_km
    peak = max(reversed(components), key=lambda component: component.max_dbz)
    return Cell(
        x_km=column.x_km,
        y_km=column.y_km,
        latitude=latitude,
        longitude=longitude,
        azimuth_deg=azimuth_deg,
        range_km=range_km,
        components=components,
        max_dbz=peak.max_dbz,
        max_dbz_height_km=peak.height_km,
        echo_top_km=tops_km["echo_top_km"],
        strong_top_km=tops_km["strong_top_km"],
        h45_km=tops_km["h45_km"],
        lower_bounds=tuple(lower_bounds),
        ceiling_km=ceiling_km,
        vil_kg_m2=column.vil_kg_m2,
        vil_density_g_m3=column.vil_kg_m2 / depth_km
        if depth_km > 0 and not (base_unseen or "h45_km" in lower_bounds)
        else None,
    )


def _top_km(profile: Sequence[tuple[float, float]], level_dbz: float, half_beam_km: float) -> float | None:
    """The greatest height with this much echo, interpolated in dBZ towards the tilt above (Lakshmanan et al. 2013)."""
    highest = max((index for index, (_, dbz) in enumerate(profile) if dbz >= level_dbz), default=None)
    if highest is None:
        return None
    height_km, dbz = profile[highest]
    if highest == len(profile) - 1:
        return height_km + half_beam_km
    next_km, next_dbz = profile[highest + 1]
    return height_km + (next_km - height_km) * (dbz - level_dbz) / (dbz - next_dbz)


def _strongest_near(tilt: CoarseTilt, azimuth_deg: Floats, ground_km: Floats) -> NDArray[np.float32]:
    """The tilt's largest dBZ around each point; NaN where it does not pass over the point."""
    radials = nearest_radials(tilt.dbz.azimuths_deg, azimuth_deg)
    gates = nearest_gates(tilt.dbz, slant_range_km(ground_km, tilt.elevation_deg))
    arcs_km = np.maximum(ground_km, _SUMMIT_RADIUS_KM) * np.radians(tilt.spacing_deg)
    return DBZ.table[_disc_maxima(tilt.codes, radials, gates, arcs_km, float(tilt.dbz.gate_km))]


@njit(cache=True)
def _disc_maxima(codes: Codes, radials: Indices, gates: Indices, arcs_km: Floats, gate_km: float) -> Codes:
    out = np.empty(radials.size, np.uint8)
    for point in range(radials.size):
        strongest = -1
        if radials[point] >= 0 and gates[point] >= 0:
            turns = int(_SUMMIT_RADIUS_KM / arcs_km[point])
            for turn in range(-turns, turns + 1):
                reach = int(np.sqrt(max(_SUMMIT_RADIUS_KM**2 - (turn * arcs_km[point]) ** 2, 0.0)) / gate_km)
                for gate in range(max(gates[point] - reach, 0), min(gates[point] + reach + 1, codes.shape[1])):
                    code = codes[(radials[point] + turn) % codes.shape[0], gate]
                    if code != UNKNOWN_CODE:
                        strongest = max(strongest, code)
        out[point] = UNKNOWN_CODE if strongest < 0 else strongest
    return out
