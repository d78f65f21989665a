"""Cores: the strong regions of the −20 °C CAPPI as polygons, and the cells that they belong to."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from radar.measure.grids.level import isotherms_over, level_dbz
from radar.measure.grids.sampling import sample
from radar.measure.grids.stack import FINEST_KM, Ranges, Stack
from radar.model.codes import dbz_code
from radar.model.environment import Environment
from radar.model.geometry import to_polar, to_xy, xy_to_lonlat
from radar.model.measurements import Cell, Core
from radar.model.thresholds import Thresholds
from radar.volume import UNKNOWN_CODE, PolarField, Site

if TYPE_CHECKING:
    from shapely import Polygon

_STEP_DEG = 0.25
_MARGIN_DB = 8.0  # between its own points, the CAPPI may be this much stronger than at them
_SIMPLIFY_KM = 0.01
_EDGE_KM = 1.0  # a core this near to unknown ground may go on there


def find_cores(
    stack: Stack, cappi: PolarField, air: Environment, cells: Sequence[Cell], site: Site, thresholds: Thresholds
) -> tuple[list[Core], list[Cell]]:
    """The cores, largest first, and the cells with their core areas filled in."""
    outlines = sorted(_outlines(stack, cappi, air, thresholds), key=lambda found: -found[0].area)
    centres_km = np.array([_centre_at(cell, cell.air(air).h20_km) for cell in cells]).reshape(-1, 2)
    owners = _owners([polygon for polygon, _ in outlines], centres_km, thresholds.number("cores.reach_km"))
    areas_km2 = [None if code == UNKNOWN_CODE else 0.0 for code in sample(cappi, *to_polar(*centres_km.T))]
    cores, cut_off = [], set()
    for (polygon, max_dbz), owner in zip(outlines, owners, strict=True):
        azimuth_deg, range_km = to_polar(*polygon.centroid.coords[0])
        height_km = float(air.isotherms_km(*polygon.centroid.coords[0])[1])
        geometry = _geojson(polygon, site)
        cores.append(Core(owner, polygon.area, float(azimuth_deg), float(range_km), height_km, max_dbz, geometry))
        if owner is not None:
            areas_km2[owner] = (areas_km2[owner] or 0.0) + polygon.area
            around = np.array(polygon.buffer(_EDGE_KM, quad_segs=2).exterior.coords)
            if (sample(cappi, *to_polar(*around.T)) == UNKNOWN_CODE).any():
                cut_off.add(owner)
    return cores, [
        replace(cell, area_55_km2=area_km2, lower_bounds=cell.lower_bounds + ("area_55_km2",) * (index in cut_off))
        for index, (cell, area_km2) in enumerate(zip(cells, areas_km2, strict=True))
    ]


def _centre_at(cell: Cell, height_km: float) -> tuple[float, float]:
    nearest = min(cell.components, key=lambda component: abs(component.height_km - height_km))
    return nearest.x_km, nearest.y_km


def _outlines(
    stack: Stack, cappi: PolarField, air: Environment, thresholds: Thresholds
) -> Iterator[tuple["Polygon", float]]:
    """Each core in km from the radar, with its peak. The CAPPI is made again, finer, where it is strong."""
    level = thresholds.number("cores.dbz") - 1e-3  # contours leave out what equals their level
    smallest_km2 = thresholds.number("cores.smallest_km2")
    for azimuths_deg, ranges in _windows(cappi, cappi.codes >= dbz_code(level - _MARGIN_DB)):
        heights_km = isotherms_over(air, azimuths_deg, ranges)[1]
        dbz = level_dbz(stack, heights_km, thresholds.text("cappi.interpolation"), azimuths_deg, ranges)
        strong = dbz > level
        if not strong.any():
            continue
        import shapely  # slow to import, and most volumes have no core

        x_km, y_km = to_xy(azimuths_deg[:, None] % 360, ranges.km)
        polygons = [polygon for polygon in _contour(x_km, y_km, dbz, level) if polygon.area >= smallest_km2]
        points, values = shapely.points(x_km[strong], y_km[strong]), dbz[strong]
        tree = shapely.STRtree(points)
        for polygon in polygons:
            yield polygon, round(float(values[tree.query(polygon, "intersects")].max(initial=level)), 1)


def _windows(cappi: PolarField, strong: NDArray[np.bool_]) -> Iterator[tuple[NDArray[np.float64], Ranges]]:
    """Sectors that hold all strong points, with a margin. One may cross north or close the circle."""
    rays = strong.any(axis=1)
    rays = rays | np.roll(rays, 1) | np.roll(rays, -1)
    spacing_deg = 360 / rays.size
    order = np.roll(np.arange(rays.size), -int(np.argmin(rays)))  # starts in a gap, if there is one
    edges = np.flatnonzero(np.diff(rays[order], prepend=False, append=False))
    for first, end in edges.reshape(-1, 2):
        steps = np.arange(round((end - first) * spacing_deg / _STEP_DEG) + 1)
        held_km = cappi.ranges_km[strong[order[first:end]].any(axis=0)]
        near_km, far_km = max(held_km[0] - 2 * cappi.gate_km, 0.0), held_km[-1] + 2 * cappi.gate_km
        ranges = Ranges(float(near_km), FINEST_KM, int((far_km - near_km) / FINEST_KM) + 1)
        yield order[first] * spacing_deg + _STEP_DEG * steps, ranges


def _contour(
    x_km: NDArray[np.float64], y_km: NDArray[np.float64], dbz: NDArray[np.float32], level: float
) -> list["Polygon"]:
    import contourpy
    import shapely

    generator = contourpy.contour_generator(x_km, y_km, np.ma.masked_invalid(dbz), fill_type="OuterOffset")
    pieces = []
    for points, offsets in zip(*generator.filled(level, np.inf), strict=True):
        shell, *holes = np.split(points, offsets[1:-1])
        pieces.append(shapely.make_valid(shapely.Polygon(shell, holes), method="structure", keep_collapsed=False))
    # The union joins what the seam of a full circle has cut.
    return list(shapely.get_parts(shapely.union_all(pieces, grid_size=1e-4)))


def _owners(polygons: list["Polygon"], centres_km: NDArray[np.float64], reach_km: float) -> list[int | None]:
    """The nearest cell to each core; of several inside it, the first, which has the highest VIL."""
    if not polygons:
        return []
    import shapely

    tree = shapely.STRtree(shapely.points(centres_km))
    nearest = (tree.query_nearest(polygon, max_distance=reach_km) for polygon in polygons)
    return [int(found.min()) if found.size else None for found in nearest]


def _geojson(polygon: "Polygon", site: Site) -> dict[str, Any]:
    import shapely

    placed = shapely.transform(polygon.simplify(_SIMPLIFY_KM), lambda xy: np.column_stack(xy_to_lonlat(site, *xy.T)))
    # Snapping keeps the polygon valid, at worst by pinching off a sliver.
    snapped = shapely.set_precision(shapely.make_valid(placed, method="structure", keep_collapsed=False), 1e-6)
    whole = shapely.orient_polygons(max(shapely.get_parts(snapped), key=lambda part: part.area))
    rings = [shapely.get_coordinates(ring).tolist() for ring in (whole.exterior, *whole.interiors)]
    return {"type": "Polygon", "coordinates": rings}
