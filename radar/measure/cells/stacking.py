"""From the components of all tilts to columns: link upward, merge what a gap has split, and thin out the crowded."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from radar.measure.cells.components import Part
from radar.measure.grids.columns import water_g_m3
from radar.model.geometry import EFFECTIVE_EARTH_RADIUS_KM, blind_between, tilts_lost_between
from radar.model.measurements import Component
from radar.model.thresholds import Thresholds

MOST_VIL_KG_M2 = 120.0


@dataclass(frozen=True, eq=False)
class Column:
    """The components of one cell, stacked."""

    parts: tuple[Part, ...]  # lowest tilt first
    x_km: float
    y_km: float
    mass: float
    vil_kg_m2: float

    @property
    def depth_km(self) -> float:
        return self.parts[-1].component.height_km - self.parts[0].component.height_km

    @property
    def max_dbz(self) -> float:
        return max(part.component.max_dbz for part in self.parts)


class Sky:
    """How the tilts share out the air over a place."""

    def __init__(self, elevations_deg: Sequence[float], beamwidth_deg: float) -> None:
        self._elevations_deg, self._half_beam_deg = elevations_deg, beamwidth_deg / 2
        self._lost = tilts_lost_between(elevations_deg[:-1], elevations_deg[1:]).tolist()

    def blind_above(self, tilt: int, range_km: float) -> bool:
        """Whether a layer goes unseen between this tilt and the next."""
        lost = 0 <= tilt < len(self._lost) and self._lost[tilt]
        return lost and bool(blind_between(range_km, *self._elevations_deg[tilt : tilt + 2]))

    def height_km(self, tilt: int, range_km: float) -> float:
        """Of the beam's centre above the radar. As `height_over_km`, which is slow for one number."""
        angle = math.radians(self._elevations_deg[tilt])
        return EFFECTIVE_EARTH_RADIUS_KM * (
            math.cos(angle) / max(math.cos(angle + range_km / EFFECTIVE_EARTH_RADIUS_KM), 1e-9) - 1
        )

    def depth_km(self, tilt: int, range_km: float) -> float:
        """Halfway to the tilts on either side; to the beam's edge where there is none; the lowest to the ground."""
        angles_deg, own_deg = self._elevations_deg, self._elevations_deg[tilt]
        last = tilt == len(angles_deg) - 1 or self.blind_above(tilt, range_km)
        top_deg = own_deg + self._half_beam_deg if last else (own_deg + angles_deg[tilt + 1]) / 2
        top_km = range_km * math.tan(math.radians(min(top_deg, 89.0)))
        if tilt == 0:
            return max(top_km + range_km**2 / (2 * EFFECTIVE_EARTH_RADIUS_KM), 0)
        first = self.blind_above(tilt - 1, range_km)
        base_deg = own_deg - self._half_beam_deg if first else (own_deg + angles_deg[tilt - 1]) / 2
        return top_km - range_km * math.tan(math.radians(base_deg))


class _Neighbours:
    """Points in square bins, so that finding those near a place does not slow down as they multiply."""

    def __init__(self, points: Iterable[tuple[float, float]], radius_km: float) -> None:
        self._radius_km = radius_km
        self._bins: dict[tuple[float, float], list[tuple[int, float, float]]] = defaultdict(list)
        for index, (x_km, y_km) in enumerate(points):
            self._bins[x_km // radius_km, y_km // radius_km].append((index, x_km, y_km))

    def near(self, x_km: float, y_km: float) -> list[tuple[int, float]]:
        """Index and distance of each point within the radius, lowest index first."""
        left, row = x_km // self._radius_km, y_km // self._radius_km
        return sorted(
            (index, distance_km)
            for east in (left - 1, left, left + 1)
            for north in (row - 1, row, row + 1)
            for index, x, y in self._bins.get((east, north), ())
            if (distance_km := math.hypot(x - x_km, y - y_km)) <= self._radius_km
        )


def find_columns(
    tilts: Sequence[Sequence[Part]],
    sky: Sky,
    altitude_km: float,
    thresholds: Thresholds,
) -> list[Column]:
    """The columns, highest VIL first. Each tilt's parts come heaviest first."""
    columns = [
        stacked(chain, sky, altitude_km, thresholds.number("vil.cap_dbz"))
        for chain in _chains(tilts, sky, thresholds.number("cells.search_km"))
    ]
    columns = sorted(_merge(columns, thresholds), key=lambda column: (-column.vil_kg_m2, -column.max_dbz))
    return _thin_out(columns, thresholds)[: int(thresholds.number("cells.max_count"))]


def _chains(tilts: Sequence[Sequence[Part]], sky: Sky, search_km: float) -> Iterator[list[Part]]:
    """Each part takes the heaviest free part above it, within a radius that widens twice."""
    over: dict[Part, Part] = {}
    taken: set[Part] = set()
    for lower, upper in pairwise(tilts):
        neighbours = _Neighbours(((part.component.x_km, part.component.y_km) for part in upper), search_km)
        candidates = [
            (
                part,
                [
                    pair
                    for pair in neighbours.near(part.component.x_km, part.component.y_km)
                    if _stands_over(part.component, upper[pair[0]].component, search_km)
                ],
            )
            for part in lower
            if not sky.blind_above(part.tilt, math.hypot(part.component.x_km, part.component.y_km))
        ]
        for radius_km in (search_km / 2, search_km * 3 / 4, search_km):
            for part, near in candidates:
                for index, distance_km in near:
                    if part not in over and distance_km <= radius_km and upper[index] not in taken:
                        over[part] = upper[index]
                        taken.add(upper[index])
    for lowest in over:
        if lowest not in taken:
            chain = [lowest]
            while chain[-1] in over:
                chain.append(over[chain[-1]])
            yield chain


def _stands_over(lower: Component, upper: Component, search_km: float) -> bool:
    """Centres wander by half the search radius, and a storm leans by up to 45°. What is farther is a neighbour."""
    apart_km = math.hypot(upper.x_km - lower.x_km, upper.y_km - lower.y_km)
    return apart_km <= search_km / 2 + abs(upper.height_km - lower.height_km)


def stacked(parts: list[Part], sky: Sky, altitude_km: float, cap_dbz: float) -> Column:
    heights_km = [part.component.height_km for part in parts]
    bottom_km = altitude_km if parts[0].tilt == 0 else 1.5 * heights_km[0] - 0.5 * heights_km[1]
    middles_km = [(low + high) / 2 for low, high in pairwise(heights_km)]
    bounds_km = [bottom_km, *middles_km, 1.5 * heights_km[-1] - 0.5 * heights_km[-2]]
    mass = x_km = y_km = vil_kg_m2 = 0.0
    for part, (low_km, high_km) in zip(parts, pairwise(bounds_km), strict=True):
        component = part.component
        share = part.mass * max(high_km - low_km, 0.01)  # a column that leans towards the radar can seem to sink
        mass, x_km, y_km = mass + share, x_km + share * component.x_km, y_km + share * component.y_km
        depth_km = sky.depth_km(part.tilt, math.hypot(component.x_km, component.y_km))
        vil_kg_m2 += float(water_g_m3(component.max_dbz, cap_dbz)) * depth_km
    return Column(tuple(parts), x_km / mass, y_km / mass, mass, min(vil_kg_m2, MOST_VIL_KG_M2))


def _merge(columns: list[Column], thresholds: Thresholds) -> list[Column]:
    """A column takes in those that stand close above it. They come in order of their lowest tilt."""
    gap_km, gap_deg = thresholds.number("cells.merge_gap_km"), thresholds.number("cells.merge_gap_deg")
    neighbours = _Neighbours(((column.x_km, column.y_km) for column in columns), thresholds.number("cells.merge_km"))
    merged, absorbed = [], set()
    for index, column in enumerate(columns):
        if index in absorbed:
            continue
        for other, _ in neighbours.near(column.x_km, column.y_km):
            upper = columns[other]
            top, base = column.parts[-1].component, upper.parts[0].component
            rise_km, rise_deg = base.height_km - top.height_km, base.elevation_deg - top.elevation_deg
            above = rise_km > 0 and rise_deg > 0 and (rise_km <= gap_km or rise_deg <= gap_deg)
            if other not in absorbed and above and _stands_over(top, base, thresholds.number("cells.merge_km")):
                absorbed.add(other)
                mass = column.mass + upper.mass
                column = Column(
                    column.parts + upper.parts,
                    (column.x_km * column.mass + upper.x_km * upper.mass) / mass,
                    (column.y_km * column.mass + upper.y_km * upper.mass) / mass,
                    mass,
                    min(column.vil_kg_m2 + upper.vil_kg_m2, MOST_VIL_KG_M2),
                )
        merged.append(column)
    return merged


def _thin_out(columns: list[Column], thresholds: Thresholds) -> list[Column]:
    """Of two close columns the weaker goes; up to twice as far apart, it goes only if it is much shallower too."""
    close_km, depth_km = thresholds.number("cells.crowding_km"), thresholds.number("cells.crowding_depth_km")
    neighbours = _Neighbours(((column.x_km, column.y_km) for column in columns), 2 * close_km)
    kept: dict[int, Column] = {}
    for index, column in enumerate(columns):
        if not any(
            other in kept and (distance_km <= close_km or kept[other].depth_km - column.depth_km > depth_km)
            for other, distance_km in neighbours.near(column.x_km, column.y_km)
        ):
            kept[index] = column
    return list(kept.values())
