"""A cleaned volume's storm cells, with their tops and VIL."""

import math
from collections.abc import Sequence

import numpy as np

from radar.measure.cells.axes import AxisPoint, join_pieces, strongest_near, trace
from radar.measure.cells.components import find_parts
from radar.measure.cells.seeding import seed_columns
from radar.measure.cells.stacking import MOST_VIL_KG_M2, Column, Sky, find_columns, stacked
from radar.measure.cells.tilts import CoarseTilt
from radar.measure.grids.columns import H45_DBZ, water_g_m3
from radar.model.codes import NO_ECHO_DBZ
from radar.model.environment import Environment
from radar.model.geometry import height_over_km, to_polar, xy_to_lonlat
from radar.model.measurements import Cell, TiltPeak
from radar.model.thresholds import Thresholds
from radar.volume import PolarField, Volume

_SUMMIT_RADIUS_KM = 5.0  # how far from the top of its axis a cell's top is looked for


def identify_cells(volume: Volume, mehs: PolarField, air: Environment, thresholds: Thresholds) -> list[Cell]:
    """The cells, highest VIL first, still without core areas and signatures."""
    altitude_km = (volume.site.altitude_m or 0.0) / 1000
    tilts = [CoarseTilt.of(sweep) for sweep in volume.sweeps]
    elevations_deg = [tilt.elevation_deg for tilt in tilts]
    parts = [find_parts(index, tilt, altitude_km, thresholds) for index, tilt in enumerate(tilts)]
    sky = Sky(elevations_deg, volume.beamwidth_deg)
    columns = find_columns(parts, sky, altitude_km, thresholds)
    columns += seed_columns(mehs, columns, tilts, sky, altitude_km, thresholds)
    if not columns:
        return []
    axes = trace(columns, tilts, sky, thresholds)
    wholes = join_pieces(columns, axes)
    if len(wholes) < len(columns):
        columns = [stacked(parts, sky, altitude_km, thresholds.number("vil.cap_dbz")) for parts in wholes]
        axes = trace(columns, tilts, sky, thresholds)
    x_km, y_km = np.array([(column.x_km, column.y_km) for column in columns]).T
    places = np.column_stack((*xy_to_lonlat(volume.site, x_km, y_km)[::-1], *to_polar(x_km, y_km))).tolist()
    summits_km = np.array([(axis[-1].x_km, axis[-1].y_km) for axis in axes])
    summit_km = np.hypot(*summits_km.T)
    aloft_dbz = np.column_stack([strongest_near(tilt, summits_km, _SUMMIT_RADIUS_KM, 0).dbz for tilt in tilts]).tolist()
    heights_km = (height_over_km(summit_km[:, None], elevations_deg) + altitude_km).tolist()
    edges_deg = np.add(elevations_deg, volume.beamwidth_deg / 2)
    edges_km = (height_over_km(summit_km[:, None], edges_deg) + altitude_km).tolist()
    cells = [
        _cell(column, axis, place, list(zip(*overhead, strict=True)), sky, altitude_km, air, thresholds)
        for column, axis, place, *overhead in zip(columns, axes, places, aloft_dbz, heights_km, edges_km, strict=True)
    ]
    cells.sort(key=lambda cell: (-(cell.vil_kg_m2 or 0), -cell.max_dbz))
    return cells[: int(thresholds.number("cells.max_count"))]


def _cell(
    column: Column,
    axis: Sequence[AxisPoint],
    place: Sequence[float],
    overhead: Sequence[tuple[float, float, float]],
    sky: Sky,
    altitude_km: float,
    air: Environment,
    thresholds: Thresholds,
) -> Cell:
    """`overhead` has each tilt's dBZ, and the heights of its beam's centre and upper edge, over the axis's top."""
    components = tuple(sorted((part.component for part in column.parts), key=lambda component: component.height_km))
    heights_km = {part.tilt: part.component.height_km for part in column.parts}
    ranges_km = [math.hypot(point.x_km, point.y_km) for point in axis]
    peaks = sorted(
        TiltPeak(heights_km.get(point.tilt) or sky.height_km(point.tilt, ground_km) + altitude_km, point.dbz)
        for point, ground_km in zip(axis, ranges_km, strict=True)
    )
    waters_g_m3 = water_g_m3(np.array([point.dbz for point in axis]), thresholds.number("vil.cap_dbz"))
    depths_km = [sky.depth_km(point.tilt, ground_km) for point, ground_km in zip(axis, ranges_km, strict=True)]
    vil_kg_m2 = min(float(waters_g_m3 @ depths_km), MOST_VIL_KG_M2)
    profile: list[tuple[float, float]] = list(peaks)
    _, centre_km, edge_km = overhead[axis[-1].tilt]
    latitude, longitude, azimuth_deg, range_km = place
    for tilt in range(axis[-1].tilt + 1, len(overhead)):
        if sky.blind_above(tilt - 1, ranges_km[-1]):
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
    base_unseen = sky.blind_above(axis[0].tilt - 1, range_km)
    base_hidden = axis[0].tilt > 0 and math.isnan(overhead[axis[0].tilt - 1][0])
    if "strong_top_km" in lower_bounds or base_unseen or base_hidden:
        lower_bounds.append("vil_kg_m2")
    if base_unseen or base_hidden:
        lower_bounds.append("max_dbz")
    h0_km, h20_km = air.isotherms_km(column.x_km, column.y_km).round(3).tolist()
    top_unseen = "echo_top_km" in lower_bounds and ceiling_km < h20_km
    if top_unseen:  # a core may hang above all that was seen
        lower_bounds += [
            name for name in ("strong_top_km", "h45_km", "vil_kg_m2", "max_dbz") if name not in lower_bounds
        ]
    depth_km = (tops_km["echo_top_km"] or 0.0) - altitude_km
    peak = max(reversed(peaks), key=lambda one: one.dbz)
    return Cell(
        x_km=column.x_km,
        y_km=column.y_km,
        latitude=latitude,
        longitude=longitude,
        azimuth_deg=azimuth_deg,
        range_km=range_km,
        components=components,
        max_dbz=peak.dbz,
        max_dbz_height_km=peak.height_km,
        echo_top_km=tops_km["echo_top_km"],
        strong_top_km=tops_km["strong_top_km"],
        h45_km=tops_km["h45_km"],
        lower_bounds=tuple(lower_bounds),
        ceiling_km=ceiling_km,
        vil_kg_m2=vil_kg_m2,
        vil_density_g_m3=vil_kg_m2 / depth_km
        if depth_km > 0 and not (base_unseen or "h45_km" in lower_bounds)
        else None,
        profile=tuple(TiltPeak(round(height_km, 4), round(dbz, 4)) for height_km, dbz in peaks),
        h0_km=h0_km if air.rises else None,
        h20_km=h20_km if air.rises else None,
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
