"""The chance that a storm's hail reaches a place. docs/chance.md has the method, the fit and the scores.

A forecast is a fixed set of members. In each, every core of the storm grows or fades in its own way, and all move with
the member's error. The chance at a place or in an area is the share of members whose hail touches it.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache, cached_property, lru_cache
from statistics import NormalDist
from typing import NamedTuple

import contourpy
import numpy as np
import shapely
from numpy.typing import NDArray

from radar.storms.outlook import HAIL_RADIUS_KM, Outlook
from radar.storms.views import Location

MEMBERS = 200
LEADS_MIN = (10, 20, 30, 40, 50, 60)
# A core's strength s goes to KEPT s + drift + SCATTER ε in each 10 minutes. They were fitted with the default drift.
KEPT, SCATTER = 0.93, 0.44
_CHANGE_MIN, _MOST_CHANGES = 10, 18
_STEP_MIN = 2.5  # a fast storm moves less than its hail's radius in this time
_FALLING_MIN = 10  # hail that a volume shows aloft is still falling for so long

# Standard deviations of the place of a core's later hail: at the start, and more for each minute.
_START_KM, _ALONG_KM_PER_MIN, _ACROSS_KM_PER_MIN = 2.0, 0.18, 0.21
_OF_WIND_KM_PER_MIN, _UNKNOWN_KM_PER_MIN = 0.35, 0.55  # where the motion is only the wind's, or is not known

GRID_KM = 2.0
_OUTLINE_CHANCE, _OUTLINE_OF_PEAK = 0.05, 0.3
_MARGIN_KM = 4.0  # stones are blown aside as they fall, so they land beyond the hail that the radar sees aloft
_ARRIVAL_QUANTILES = (0.1, 0.9)
_PRIMES = [number for number in range(2, 100) if all(number % one for one in range(2, number))]

Floats = NDArray[np.float64]


class Arrival(NamedTuple):
    earliest: datetime
    latest: datetime


class Reach(NamedTuple):
    """What a storm brings to a place. Chances are from 0 to 1."""

    chance: float = 0.0
    severe_chance: float = 0.0
    arrival: Arrival | None = None  # None where no hail comes, or where the motion is unknown and it is not there yet


class _Falls(NamedTuple):
    """Circles of hail, one for each member, core and step with hail."""

    member: NDArray[np.intp]
    minute: Floats
    degrees: Floats
    severe: NDArray[np.bool_]


def any_of(chances: Iterable[float]) -> float:
    """Storms are taken to be independent of each other."""
    return 1 - math.prod(1 - chance for chance in chances)


def forecast(outlook: Outlook, since: datetime, minutes: float) -> "HailForecast":
    """For the period that begins at `since`. That is counted in whole steps, so the answer is steady for a while."""
    first = max(math.floor((since - outlook.time) / timedelta(minutes=_STEP_MIN)), 0)
    return _forecast(outlook, first, first + math.ceil(minutes / _STEP_MIN))


@lru_cache(1024)
def _forecast(outlook: Outlook, first_step: int, last_step: int) -> "HailForecast":
    return HailForecast(outlook, np.arange(first_step, last_step + 1, dtype=float) * _STEP_MIN)


@dataclass(frozen=True, eq=False)
class HailForecast:
    outlook: Outlook
    minutes: Floats  # after the outlook's time

    @property
    def period(self) -> Arrival:
        return Arrival(*(self.outlook.time + timedelta(minutes=float(self.minutes[end])) for end in (0, -1)))

    @cached_property
    def anywhere(self) -> Reach:
        return self._reach_of(np.arange(self._falls.member.size))

    @cached_property
    def box(self) -> shapely.Polygon:
        """In degrees. There is no chance outside it."""
        degrees = self._falls.degrees
        if not degrees.size:
            return shapely.Polygon()
        margin = HAIL_RADIUS_KM * self._degrees_per_km
        return shapely.box(*(degrees.min(axis=0) - margin), *(degrees.max(axis=0) + margin))

    def reach(self, shape: shapely.Geometry) -> Reach:
        """For a point or an area in degrees. An area's chance is larger than that of any of its points."""
        if not self.box.intersects(shape):
            return Reach()
        degrees = self._falls.degrees
        if isinstance(shape, shapely.Point):
            offsets_km = (degrees - (shape.x, shape.y)) / self._degrees_per_km
            touching = np.einsum("ij,ij->i", offsets_km, offsets_km) <= HAIL_RADIUS_KM**2
        else:
            touching = shapely.contains_xy(shapely.from_wkb(_widened(shape.wkb)), *degrees.T)
        found = self._reach_of(np.flatnonzero(touching))
        if self.outlook.motion is not None or not found.chance:
            return found
        local = shapely.transform(shape, self._origin.offsets_km)
        cores_km = shapely.points(self._origin.offsets_km(np.array([core.place for core in self.outlook.cores])))
        under_it = shapely.dwithin(local, cores_km, HAIL_RADIUS_KM + _START_KM).any()
        return found._replace(arrival=Arrival(self.outlook.time, self.outlook.time) if under_it else None)

    def at(self, longitudes: Floats, latitudes: Floats) -> Floats:
        """The chance at many points, from its grid."""
        corner, chances = self._grid
        step = GRID_KM * self._degrees_per_km
        columns, rows = ((values - corner[axis]) / step[axis] for axis, values in enumerate((longitudes, latitudes)))
        return _interpolated(chances, *np.broadcast_arrays(rows, columns))

    @cached_property
    def outline(self) -> shapely.Geometry:
        """The ground in its way, in degrees: where the chance is 5 % or more, with a margin.

        A weak storm has a lower limit.
        """
        corner, chances = self._grid
        if not chances.any():
            return shapely.Polygon()
        level = min(_OUTLINE_CHANCE, _OUTLINE_OF_PEAK * chances.max())
        rings = contourpy.contour_generator(z=chances, line_type="Separate").lines(level - 1e-9)
        step = GRID_KM * self._degrees_per_km
        parts = shapely.make_valid([shapely.Polygon(ring) for ring in rings if len(ring) > 3])
        return shapely.transform(
            shapely.union_all(parts).buffer(_MARGIN_KM / GRID_KM, quad_segs=3).simplify(0.25),
            lambda cells: corner + cells * step,
        )

    def _reach_of(self, touching: NDArray[np.intp]) -> Reach:
        if not touching.size:
            return Reach()
        falls = self._falls
        members, minutes = falls.member[touching], falls.minute[touching]
        first, last = np.full(MEMBERS, np.inf), np.full(MEMBERS, -np.inf)
        np.minimum.at(first, members, minutes)
        np.maximum.at(last, members, minutes)
        first, last = np.sort(first[np.isfinite(first)]), np.sort(last[np.isfinite(last)])
        ends = (own[int(share * own.size)] for own, share in zip((first, last), _ARRIVAL_QUANTILES, strict=True))
        arrival = Arrival(*(self.outlook.time + timedelta(minutes=float(minute)) for minute in ends))
        return Reach(first.size / MEMBERS, np.unique(members[falls.severe[touching]]).size / MEMBERS, arrival)

    @property
    def _origin(self) -> Location:
        return self.outlook.cores[0].place

    @cached_property
    def _degrees_per_km(self) -> Floats:
        return self._origin.degrees_per_km

    @cached_property
    def _falls(self) -> _Falls:
        outlook, minutes = self.outlook, self.minutes
        steps = np.minimum((minutes + _CHANGE_MIN / 2) // _CHANGE_MIN, _MOST_CHANGES).astype(int)
        moved_km, parts = _moved_km(outlook, minutes), []
        for number, core in enumerate(outlook.cores):
            # A core's fate has nothing to do with its neighbour's, so each takes the members in another order.
            strengths = (
                np.roll(_changes(outlook.drift), 37 * number, axis=1)[steps] + KEPT ** steps[:, None] * core.strength
            )
            falling = minutes < _FALLING_MIN
            strengths[falling] = np.maximum(strengths[falling], core.strength)
            step, member = np.nonzero(strengths >= 0)
            severe = strengths[step, member] >= (np.inf if core.severe_from is None else core.severe_from)
            for offset_km in _circles_km(core.radius_km):
                degrees = core.place + (moved_km[step, member] + offset_km) * self._degrees_per_km
                parts.append(_Falls(member, minutes[step], degrees, severe))
        return _Falls(*map(np.concatenate, zip(*parts, strict=True)))

    @cached_property
    def _grid(self) -> tuple[Floats, Floats]:
        """Its south-western point in degrees, and the chances by row and column, with a rim of zeros."""
        falls, reach = self._falls, math.ceil(HAIL_RADIUS_KM / GRID_KM)
        if not falls.member.size:
            return np.array(self._origin), np.zeros((2, 2))
        step = GRID_KM * self._degrees_per_km
        corner = falls.degrees.min(axis=0) - (reach + 1) * step
        cells = (falls.degrees - corner) / step
        nearest = np.rint(cells).astype(int)
        width, height = nearest.max(axis=0) + reach + 2
        hit = np.zeros((height, width, MEMBERS), bool)
        for shift in np.ndindex(2 * reach + 1, 2 * reach + 1):
            points = nearest + shift - reach
            inside = np.square(points - cells).sum(axis=1) <= (HAIL_RADIUS_KM / GRID_KM) ** 2
            hit[points[inside, 1], points[inside, 0], falls.member[inside]] = True
        return corner, np.count_nonzero(hit, axis=2) / MEMBERS


def _moved_km(outlook: Outlook, minutes: Floats) -> Floats:
    """By step and member, east and north."""
    normals, motion = _normals(), outlook.motion
    if motion is None:
        along = across = _UNKNOWN_KM_PER_MIN
    elif motion.source in ("wind_profile", "sounding"):
        along = across = _OF_WIND_KM_PER_MIN
    else:
        along, across = _ALONG_KM_PER_MIN, _ACROSS_KM_PER_MIN
    mean = complex(motion.east_m_s, motion.north_m_s) * 0.06 if motion else 0j
    heading = mean / abs(mean) if mean else 1
    velocity = mean + outlook.error_ratio * heading * (along * normals[0] + 1j * across * normals[1])
    moved = _START_KM * (normals[2] + 1j * normals[3]) + minutes[:, None] * velocity
    return np.stack((moved.real, moved.imag), axis=-1)


@lru_cache(64)
def _changes(drift: float) -> Floats:
    """What is added to a core's strength, by number of changes and member."""
    found = [np.zeros(MEMBERS)]
    for shocks in _normals()[4:]:
        found.append(KEPT * found[-1] + drift + SCATTER * shocks)
    return np.array(found)


@cache
def _normals() -> Floats:
    """Rows of the normal distribution's quantiles, each in an order of its own. Nothing here is random.

    The orders are those of the multiples of a prime's square root, modulo 1, which fill a space evenly.
    """
    quantiles = np.array([NormalDist().inv_cdf((rank + 0.5) / MEMBERS) for rank in range(MEMBERS)])
    fractions = np.outer(np.sqrt(_PRIMES[: 4 + _MOST_CHANGES]), np.arange(1, MEMBERS + 1)) % 1
    return quantiles[fractions.argsort(axis=1).argsort(axis=1)]


def _circles_km(radius_km: float) -> Sequence[Floats]:
    """The centres of the usual circles that cover a core. Only a giant core needs more than one."""
    if radius_km <= HAIL_RADIUS_KM:
        return [np.zeros(2)]
    angles = np.arange(6) * np.pi / 3
    return [np.zeros(2), *((radius_km - HAIL_RADIUS_KM) * np.column_stack((np.cos(angles), np.sin(angles))))]


@lru_cache(4096)
def _widened(shape_wkb: bytes) -> bytes:
    """Where the centre of a circle of hail touches the shape. It is kept as bytes, which threads can share."""
    shape = shapely.from_wkb(shape_wkb)
    degrees_per_km = Location(*shape.centroid.coords[0]).degrees_per_km
    widened = shapely.transform(shape, lambda degrees: degrees / degrees_per_km).buffer(HAIL_RADIUS_KM, quad_segs=4)
    return shapely.transform(widened, lambda km: km * degrees_per_km).wkb


def _interpolated(grid: Floats, rows: Floats, columns: Floats) -> Floats:
    """In straight lines between the grid's points. Its rim of zeros stands for all that lies outside."""
    rows, columns = np.clip(rows, 0, grid.shape[0] - 1.001), np.clip(columns, 0, grid.shape[1] - 1.001)
    row, column = rows.astype(int), columns.astype(int)
    up, right = rows - row, columns - column
    lower, upper = (grid[one, column] * (1 - right) + grid[one, column + 1] * right for one in (row, row + 1))
    return lower * (1 - up) + upper * up
