"""Which cells are the same storm. This is the one place that decides it.

Cells join when they come close to a storm's strongest cell, and part only at a wider gap, so that a storm does not
split and merge from one volume to the next. A line of storms stays several, because nearness is not passed along.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from radar.model.thresholds import Thresholds
from radar.storms.views import Location, View

_SAME_CORE_KM = 5.0  # two radars' cells of one core lie this close
_AROUND = [complex(east, north) for east, north in product((0, -1, 1), repeat=2)]
_LONGEST_SPLITS = 2  # no cell of a storm is farther from its strongest than this many times the gap of a split


@dataclass(frozen=True, eq=False)
class Point:
    """A view, moved to the present time."""

    view: View
    east_km: float  # from the present radar
    north_km: float
    former: int | None  # the storm that it belonged to
    fresh: bool  # it is from the present volume

    @classmethod
    def of(cls, view: View, origin: Location, place: Location, former: int | None, fresh: bool) -> "Point":
        return cls(view, *origin.offset_km(place), former, fresh)

    def distance_km(self, other: "Point") -> float:
        return float(((self.east_km - other.east_km) ** 2 + (self.north_km - other.north_km) ** 2) ** 0.5)


def group(points: Sequence[Point], thresholds: Thresholds) -> list[list[Point]]:
    """The storms that the points make. Both the storms and each one's points come strongest first."""
    ordered = sorted(points, key=lambda point: point.view.strength, reverse=True)
    ranks = {point: rank for rank, point in enumerate(ordered)}
    formers: dict[int | Point, list[Point]] = defaultdict(list)
    for point in ordered:
        formers[point if point.former is None else point.former].append(point)
    join_km, split_km = thresholds.number("storm.join_km"), thresholds.number("storm.split_km")
    pieces = [piece for own in formers.values() for piece in _pieces(own, split_km)]
    groups: list[list[Point]] = []
    squares: dict[complex, set[int]] = defaultdict(set)
    for piece in sorted(pieces, key=lambda piece: ranks[piece[0]]):
        own = _square(piece[0], split_km)
        near = sorted({index for step in _AROUND for index in squares.get(own + step, ())})
        hosts = [index for index in near if _joins(piece, groups[index], join_km, split_km)]
        index = min(hosts, key=lambda index: piece[0].distance_km(groups[index][0]), default=len(groups))
        if index == len(groups):
            groups.append([])
        groups[index] += piece
        for point in piece:
            squares[_square(point, split_km)].add(index)
    return [sorted(own, key=ranks.__getitem__) for own in groups]


def _pieces(points: list[Point], split_km: float) -> list[list[Point]]:
    """One storm's points, cut at wide gaps. Only the radar that has just scanned can show a split."""
    if len(points) == 1:
        return [points]
    pieces: list[list[Point]] = []
    left = list(points)
    while left:
        piece = [left.pop(0)]
        for member in piece:  # which grows meanwhile
            linked = [
                point
                for point in left
                if member.distance_km(point) <= split_km and piece[0].distance_km(point) <= _LONGEST_SPLITS * split_km
            ]
            piece += linked
            left = [point for point in left if point not in linked]
        pieces.append(piece)
    seen = [piece for piece in pieces if any(point.fresh for point in piece)] or pieces[:1]
    for piece in pieces:
        if piece not in seen:
            min(seen, key=lambda other: other[0].distance_km(piece[0])).extend(piece)
    return seen


def _joins(piece: list[Point], host: list[Point], join_km: float, split_km: float) -> bool:
    if not any(point.fresh for point in (*piece, *host)):
        return False
    head = piece[0]
    if (head.former is None) != (host[0].former is None):  # a new cell on a storm's flank is part of it
        join_km = split_km
    twins = (point for point in host if point.view.site != head.view.site)
    return head.distance_km(host[0]) <= join_km or any(head.distance_km(point) <= _SAME_CORE_KM for point in twins)


def _square(point: Point, side_km: float) -> complex:
    return complex(point.east_km // side_km, point.north_km // side_km)
