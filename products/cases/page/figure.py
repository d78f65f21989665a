"""The map of a case, as the parts of an SVG that lies over the swath."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import shapely
from django.contrib.gis.geos import GEOSGeometry
from django.utils import timezone

from products.alerts.models import Alert
from products.cases.models import KM_A_DEGREE, Case
from products.cases.page import links
from products.cases.page.table import CaseTrack
from products.common.language import pick
from products.common.web.svg import Mark, Point, coordinates, least_step, scaled
from products.network.models import Boundary
from products.reports.models import Report
from products.verification.scores.subjects import SEVERE_MM
from radar.output.layers import LAYERS

_LARGEST = (900, 620)  # in the SVG's units
_MOST_NAMES = 45
_GRID_STEPS_DEG = (0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30)
_SCALE_BARS_KM = (0.2, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)


def report_mark(report: Report, x: float, y: float) -> Mark:
    size_mm = report.diameter_mm
    kind = "none" if size_mm == 0 else "severe" if size_mm and size_mm >= SEVERE_MM else "hail"
    return Mark(x, y, f"{timezone.localtime(report.time):%H:%M}" + (f" {size_mm:g} mm" if size_mm else ""), kind)


def _half_width(name: Mark) -> float:
    return len(name.text) * (3.5 if name.text.isascii() else 6.5)


class Figure:
    """Plate carrée, narrowed so that a kilometre is as long eastward as northward at the middle."""

    def __init__(
        self, case: Case, storms: Sequence[CaseTrack], reports: Sequence[Report], warnings: Sequence[Alert]
    ) -> None:
        self._case = case
        self._west, self._south, self._east, self._north = case.geometry.extent
        narrowing = math.cos(math.radians((self._south + self._north) / 2))
        across, up = self._east - self._west, self._north - self._south
        self._y_a_degree = min(_LARGEST[0] / (across * narrowing), _LARGEST[1] / up)
        self._x_a_degree = self._y_a_degree * narrowing
        self._size = across * self._x_a_degree, up * self._y_a_degree
        self.width, self.height = self._at(self._east, self._south)
        self.swath = links.swath(case, max(round(self.width * 1.5), 1))
        self.radars = [
            Mark(*self._at(site.longitude, site.latitude), site.code)
            for site in case.radars()
            if case.geometry.intersects(site.geometry)
        ]
        self.tracks = [self._track(storm) for storm in storms]
        self._part_labels()
        self.reports = [report_mark(report, *self._at(*report.geometry.coords)) for report in reports]
        self.warnings = [self._path(warning.geometry.coords) for warning in warnings if warning.issued_at]
        self.borders, self.names = self._boundaries()

    def _at(self, longitude: float, latitude: float) -> Point:
        x = scaled(longitude, (self._west, self._east), (0, self._size[0]))
        y = scaled(latitude, (self._north, self._south), (0, self._size[1]))
        return round(x, 1), round(y, 1)

    def _path(self, lines: Iterable[Iterable[Sequence[float]]]) -> str:
        return "".join("M" + coordinates(self._at(*place) for place in line) for line in lines)

    def _track(self, storm: CaseTrack) -> dict[str, Any]:
        places = [(point.longitude, point.latitude) for point in storm.points]
        return {"path": self._path([places]), "end": Mark(*self._at(*places[-1]), storm.label, storm.level)}

    def _part_labels(self) -> None:
        """Storms that merged end at nearly one place."""
        taken: list[Mark] = []
        for track in self.tracks:
            end = track["end"]
            x, y = min(end.x + 7, self.width - 8 * len(end.text)), max(end.y - 5, 12)
            while any(abs(x - other.x) < 8 * len(end.text) + 4 and abs(y - other.y) < 12 for other in taken):
                y += 13
            track["label"] = Mark(round(x, 1), round(y, 1), end.text)
            taken.append(track["label"])

    def _boundaries(self) -> tuple[list[dict[str, str]], list[Mark]]:
        """Down to the smallest divisions that are few enough to be named."""
        borders, names = list[dict[str, str]](), list[Mark]()
        for level in Boundary.Level.values:
            inside = Boundary.objects.filter(level=level, geometry__bboverlaps=self._case.geometry)
            named = inside.filter(label_point__within=self._case.geometry).defer("geometry")
            if len(labels := list(named[: _MOST_NAMES + 1])) > _MOST_NAMES:
                break
            names = [
                Mark(*self._at(*row.label_point.coords), pick(row.name_en or row.name, row.name)) for row in labels
            ] or names
            path = "".join(map(self._border, inside.values_list("geometry", flat=True)))
            borders.insert(0, {"level": level, "path": path})
        return borders, self._legible(names)

    def _legible(self, names: list[Mark]) -> list[Mark]:
        """Those that fit within the frame and clear of each other."""
        kept: list[Mark] = []
        for name in names:
            half = _half_width(name)
            clear = all(abs(name.y - o.y) > 13 or abs(name.x - o.x) > half + _half_width(o) for o in kept)
            if clear and half < name.x < self.width - half and 14 < name.y < self.height - 14:
                kept.append(name)
        return kept

    def _border(self, geometry: GEOSGeometry) -> str:
        seen = shapely.clip_by_rect(shapely.from_wkb(bytes(geometry.wkb)).boundary, *self._case.geometry.extent)
        return self._path(line.coords for line in shapely.get_parts(seen.simplify(0.5 / self._y_a_degree)))

    def meridians(self) -> list[Mark]:
        values = self._round_degrees(self._west, self._east)
        return [Mark(*self._at(value, self._south), f"{abs(value):g}°{'EW'[value < 0]}") for value in values]

    def parallels(self) -> list[Mark]:
        values = self._round_degrees(self._south, self._north)
        return [Mark(*self._at(self._west, value), f"{abs(value):g}°{'NS'[value < 0]}") for value in values]

    def _round_degrees(self, low: float, high: float) -> list[float]:
        step = least_step(_GRID_STEPS_DEG, 90 / self._x_a_degree)
        return [round(number * step, 2) for number in range(math.floor(low / step) + 1, math.ceil(high / step))]

    def scale_bar(self) -> Mark:
        """`x` is its length."""
        a_km = self._y_a_degree / KM_A_DEGREE
        length_km = least_step(_SCALE_BARS_KM, 45 / a_km)
        return Mark(round(length_km * a_km, 1), 0, f"{length_km:g} km")

    @staticmethod
    def legend() -> list[Mark]:
        palette = LAYERS["swath"].palette
        steps = [step for step in zip(palette.bounds, palette.colours, strict=True) if step[0] >= links.SWATH_LEAST_MM]
        return [Mark(26 * index, 0, f"{bound:g}", colour) for index, (bound, colour) in enumerate(steps)]
