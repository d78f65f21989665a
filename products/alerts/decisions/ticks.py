"""The counties and towns that a forecaster can tick, and the area that follows from the ticks."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import shapely

from products.alerts.decisions import shapes
from products.alerts.decisions.reach import Locality
from products.alerts.decisions.settings import Issuer
from products.alerts.decisions.statements import Statement
from radar.storms.views import Location
from radar.text import InputError

_AROUND_DEG = 0.3  # where there is no office, places this near to the warning can be ticked
_TOWN_RADIUS_KM = 6.0  # of a town that is only a point, unless another town is nearer


@dataclass(frozen=True)
class Ticks:
    """Codes."""

    counties: Sequence[str]
    towns: Sequence[str]


@dataclass(frozen=True)
class Places:
    counties: Sequence[Locality]
    towns: Sequence[Locality]

    @classmethod
    def around(cls, said: Statement, issuer: Issuer) -> "Places":
        if issuer.area is not None:
            return cls(issuer.counties, issuer.towns_in(issuer.area))
        near = said.area.envelope.buffer(_AROUND_DEG, join_style="mitre")
        return cls(issuer.counties_in(near), issuer.towns_in(near))

    @cached_property
    def county_of(self) -> dict[str, str | None]:
        """By the town's code."""
        return {
            code: next((one.code for one in self.counties if one.shape.intersects(seat)), None)
            for code, seat in self.seats.items()
        }

    @cached_property
    def seats(self) -> dict[str, shapely.Point]:
        return {town.code: town.shape.representative_point() for town in self.towns}

    def ground_of(self, codes: Collection[str]) -> shapely.Geometry:
        """Of these towns."""
        return shapely.union_all([self._ground(town) for town in self.towns if town.code in codes])

    def _ground(self, town: Locality) -> shapely.Geometry:
        if town.shape.area:
            return town.shape
        seat = self.seats[town.code]
        circle = shapes.circle(Location(seat.x, seat.y), _TOWN_RADIUS_KM)
        near = shapely.MultiPoint(list({one for one in self.seats.values() if one.distance(circle) < _AROUND_DEG}))
        cells = shapely.get_parts(shapely.voronoi_polygons(near, extend_to=circle))
        return circle & next((cell for cell in cells if cell.intersects(seat)), circle)


def ticked(
    base: Statement, county_codes: Sequence[str] | None, town_codes: Sequence[str] | None, issuer: Issuer
) -> tuple[Ticks, shapely.MultiPolygon] | None:
    """None where the ticks are those that `base` has. What they do not touch keeps its outline."""
    places = Places.around(base, issuer)
    had_counties, had_towns = ({one["code"] for one in own} for own in (base.counties, base.towns))
    _check_known(county_codes or (), had_counties | {one.code for one in places.counties})
    _check_known(town_codes or (), had_towns | places.seats.keys())
    counties, county_of = set(had_counties if county_codes is None else county_codes), places.county_of
    if town_codes is None:
        towns = {code for code in had_towns if county_of.get(code) not in had_counties - counties}
        towns |= {code for code, county in county_of.items() if county in counties - had_counties}
    else:
        towns = set(town_codes)
        counties |= {above for code in towns if (above := county_of.get(code))}
    if (counties, towns) == (had_counties, had_towns):
        return None
    area = shapely.union_all([base.area, places.ground_of(towns - had_towns)])
    if had_towns - towns:
        area -= places.ground_of(had_towns - towns)
    grounds = []
    for county in (one for one in places.counties if one.code in counties):
        own = {code for code, above in county_of.items() if above == county.code}
        filled = own - had_towns and own <= towns
        whole = filled or (county.code not in had_counties and not own & towns) or not (area & county.shape).area
        grounds.append(county.shape if whole else area & county.shape)
    area = shapely.union_all(grounds) if places.counties else area
    if issuer.area is not None:
        area &= issuer.area
    if not area.area or not (counties or towns):
        raise InputError("Tick at least one county or town.", "请至少勾选一个县或乡镇。")
    return Ticks(sorted(counties), sorted(towns)), shapes.parts_of(area)


def _check_known(codes: Sequence[str], known: Collection[str]) -> None:
    if unknown := next((code for code in codes if code not in known), None):
        raise InputError(
            f"No place of this warning's office or surroundings has the code {unknown}.",
            f"本台责任区或本预警附近没有代码为 {unknown} 的地点。",
        )
