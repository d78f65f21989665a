"""A report's position from the name of its town, county or station, and how far off that may be."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely
from django.contrib.gis.geos import GEOSGeometry

from products.network.models import Boundary, Place
from radar.scores.matching import to_xyz_km
from radar.text import InputError

STATION_KM = 1.0  # tables of stations are often rounded to a minute of arc
TOWN_KM = 5.0  # of a town that has no outline: about the radius of a township

_SUFFIX = re.compile(
    r"(?<=..)(?:街道办事处|街道|[镇乡县区市旗州省]|(?:国家)?(?:基本|基准|一般)?(?:气象|气候)?(?:观测)?站)$"
)
_LONGEST_NAME = 16

Index = Mapping[str, list[int]]


@dataclass(frozen=True)
class Found:
    latitude: float
    longitude: float
    uncertainty_km: float
    unknown: str = ""  # the town that is not loaded, where the county had to serve


class Gazetteer:
    """The loaded places. One serves one import, and remembers its answers."""

    def __init__(self) -> None:
        places = Place.objects.filter(simulated=False)
        stations, counties = (
            places.filter(kind=Place.Kind.STATION),
            Boundary.objects.filter(level=Boundary.Level.COUNTY),
        )
        self._towns = _index(places.filter(kind=Place.Kind.TOWN).values_list("name", "pk"))
        self._stations = _index(stations.values_list("name", "pk"))
        self._codes = dict(stations.values_list("code", "pk"))
        self._counties = _index(counties.values_list("name", "pk"))
        self._regions = _index(Boundary.objects.exclude(level=Boundary.Level.COUNTY).values_list("name", "pk"))
        self._outline = cache(lambda pk: shape_of(Boundary.objects.get(pk=pk).geometry))
        self._place = cache(lambda pk: shape_of(Place.objects.get(pk=pk).geometry))
        self.find = cache(self._find)

    def _find(
        self,
        region: str = "",
        county: str = "",
        town: str = "",
        place: str = "",
        station: str = "",
        station_code: str = "",
    ) -> Found:
        """The finest place that the row names. Raises InputError if none is known, or a name fits several."""
        whole = " ".join(filter(None, (region, county, town, place, station, station_code)))
        regions = [self._outline(pk) for pks in _named(self._regions, region, county, place) for pk in pks]
        counties = [_within([*map(self._outline, pks)], regions) for pks in _named(self._counties, county, town, place)]
        around = [shape for shapes in counties for shape in shapes] or regions
        towns = [_within([*map(self._place, pks)], around) for pks in _named(self._towns, town or place)]
        if any(towns):
            return found_in(_one_each(towns, whole), TOWN_KM)
        pks = (
            [self._codes[station_code]]
            if station_code in self._codes
            else next(_named(self._stations, _SUFFIX.sub("", station)), [])
        )
        # A station that reports for a township saw nothing itself.
        if not (town and any(counties)) and (stations := _within([*map(self._place, pks)], around)):
            if not town:
                return found_in(_one_each([stations], whole), STATION_KM)
            covering = Boundary.objects.filter(level=Boundary.Level.COUNTY, geometry__intersects=stations[0].wkt)
            counties = [[self._outline(pk) for pk in covering.values_list("pk", flat=True)[:1]]]
        if any(counties):
            return found_in(_one_each(counties, whole), 0, unknown=town or station or station_code)
        raise InputError(
            f"{whole!r} is not among the loaded places; give coordinates, or run `hailsite import places` first",
            f"已载入的地名中没有 {whole!r}；请填写经纬度，或先用 `hailsite import places` 载入地名",
        )


def _index(rows: Iterable[tuple[str, int]]) -> Index:
    """Under its whole name, and without its ending. A leading space marks the short form."""
    index = defaultdict(list)
    for name, pk in rows:
        index[name].append(pk)
        index[f" {_SUFFIX.sub('', name)}"].append(pk)
    return dict(index)


def _named(index: Index, *texts: str) -> Iterator[list[int]]:
    """For each place that the texts name, those that have its name."""
    for part in (part for text in texts for part in re.split(r"[、,;/ ]+", text) if part):
        if pks := index.get(part) or index.get(f" {part}"):
            yield pks
            continue
        start = 0
        while start < len(part):  # as in 正定县甲乡乙村, where only whole names count
            ends = range(min(start + _LONGEST_NAME, len(part)), start + 1, -1)
            end = next((end for end in ends if part[start:end] in index and _ends_a_name(part, start, end)), None)
            if end:
                yield index[part[start:end]]
            start = end or start + 1


def _ends_a_name(text: str, start: int, end: int) -> bool:
    """东城关镇 is not 城关镇."""
    return (start == 0 or text[start - 1] in "省市州盟县区旗乡镇道和及") and text[end - 1] in "省市州盟县区旗乡镇道"


def _within(shapes: list[shapely.Geometry], areas: list[shapely.Geometry]) -> list[shapely.Geometry]:
    if not areas:
        return shapes
    return [shape for shape in shapes if shapely.dwithin(areas, shape.representative_point(), 0.01).any()]


def _one_each(groups: list[list[shapely.Geometry]], whole: str) -> list[shapely.Geometry]:
    for shapes in groups:
        # Two sources may both have the town.
        if len(shapes) > 1 and not shapely.dwithin(shapes[0], shapes, 0.03).all():
            raise InputError(
                f"{whole!r} fits {len(shapes)} places; add its county or prefecture, or give coordinates",
                f"{whole!r} 对应 {len(shapes)} 个地点；请补充所属县、市，或填写经纬度",
            )
    return [shape for shapes in groups for shape in shapes]


def found_in(shapes: list[shapely.Geometry], point_km: float, unknown: str = "") -> Found:
    """The middle of the shapes, and the radius that holds them all."""
    whole = shapely.union_all(shapes)
    centre = shapely.minimum_bounding_circle(whole).centroid if whole.geom_type != "Point" else whole
    if whole.area and not whole.contains(centre):
        centre = whole.representative_point()
    corners = to_xyz_km(*shapely.get_coordinates(whole.convex_hull).T)
    radius_km = np.linalg.norm(corners - to_xyz_km(*shapely.get_coordinates(centre).T), axis=1).max()
    return Found(centre.y, centre.x, round(float(radius_km) + (0 if whole.area else point_km), 1), unknown)


def shape_of(geometry: GEOSGeometry) -> shapely.Geometry:
    return shapely.from_wkb(bytes(geometry.wkb))
