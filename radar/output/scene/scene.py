"""The things that a map shows. Places are pairs of longitude and latitude, and what is drawn later lies on top."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from radar.output.scene.sheet import Sheet, round_step
from radar.output.scene.view import Point, View
from radar.output.style import LINES, SIGNS, report_sign

# Labels are placed in this order, and one that finds no free place is left out.
_RANKS = ("storm", "warning", "radar", "province", "prefecture", "county", "degree", "ring", "town")


class Scene:
    def __init__(self, sheet: Sheet, view: View) -> None:
        self.sheet, self.view = sheet, view
        self._labels: dict[str, list[Callable[[], None]]] = {rank: [] for rank in _RANKS}

    def line(self, places: Any, look: str, tone: str = "") -> None:
        if len(points := self.view.pixels(places)) > 1:
            self.sheet.line(points, look, tone)

    def sign(self, place: Any, look: str, text: str = "") -> None:
        self.sheet.sign(self.view.pixels(place)[0], look, text)

    def label(self, rank: str, place: Any, look: str, text: str, fit: str = "centre", tone: str = "") -> None:
        self._labels[rank].append(partial(self.sheet.label, self.view.pixels(place)[0], look, text, fit, tone))

    def borders(self, lines: Mapping[str, Sequence[Any]]) -> None:
        for level in ("county", "prefecture", "province"):
            self.sheet.lines([self.view.pixels(ring) for ring in lines.get(level, ()) if len(ring)], f"border.{level}")

    def names(self, names: Iterable[Mapping[str, Any]], language: str) -> None:
        """Each has a `level`, a `longitude` and a `latitude`, and its words under `en` and `zh`."""
        for name in names:
            look = f"place.{name['level']}"
            place = name["longitude"], name["latitude"]
            self.label(name["level"], place, look if look in SIGNS else "place", name[language])

    def graticule(self) -> None:
        west, south, east, north = self.view.extent
        step = round_step(90 / self.view.pixels_per_deg)
        for x in (number * step for number in range(math.ceil(west / step), math.ceil(east / step))):
            self.line([(x, south), (x, north)], "graticule")
            self.label("degree", (x, north), "ring-label", f"{abs(x):g}°{'EW'[x < 0]}")
        for y in (number * step for number in range(math.ceil(south / step), math.ceil(north / step))):
            self.line([(west, y), (east, y)], "graticule")
            self.label("degree", (west, y), "ring-label", f"{abs(y):g}°{'NS'[y < 0]}")

    def outlines(self, spikes: Iterable[Mapping[str, Any]], cores: Iterable[Mapping[str, Any]]) -> None:
        """Of GeoJSON polygons. No label covers a core."""
        for look, polygons in (("spike", spikes), ("core", cores)):
            for ring in (ring for polygon in polygons for ring in polygon["coordinates"]):
                self.sheet.line(points := self.view.pixels(ring), look)
                if look == "core":
                    self.sheet.taken.append((*np.min(points, axis=0), *np.max(points, axis=0)))

    def warning(self, corners: Any, signal: str, name: str = "", mark: str = "", state: str = "issued") -> None:
        """The mark says that it is no live warning, so a label with a mark is never left out."""
        look, tone, points = f"warning-outline.{state}", f"signal-{signal}", self.view.pixels(corners)
        self.sheet.line(
            points, next(one for one in (look, f"warning-outline.{tone}", "warning-outline") if one in LINES), tone
        )
        north = min(points, key=lambda point: point[1])
        if text := mark + name:
            place = partial(self.sheet.label, north, "warning-name", text, "above", tone, always=bool(mark))
            self._labels["warning"].append(place)

    def reports(self, reports: Iterable[tuple[Sequence[float], float | None, str, str]]) -> None:
        """Each as its place, diameter in mm, state and tooltip."""
        draw_reports(self.sheet, ((self.view.pixels(place)[0], *rest) for place, *rest in reports))

    def track(self, past: Sequence[Point], ahead: Sequence[Point] = ()) -> None:
        """The last place of the past is the present one."""
        self.line(past, "past")
        self.line([past[-1], *ahead], "future")
        for places, look in ((past[:-1], "past-spot"), (ahead, "future-spot")):
            for place in places:
                self.sign(place, look)

    def storm(self, place: Point, level: str, name: str) -> None:
        self.sign(place, "dot")
        self.label("storm", place, "flag.severe" if level == "severe" else "flag", name, "flag", level)

    def radar(self, place: Point, code: str) -> None:
        self.sign(place, "site")
        self.label("radar", place, "tag", code, "beside")

    def finish(self) -> None:
        """Adds the scale and all labels."""
        length_km, y = round_step(45 / self.view.pixels_per_km), self.view.size[1] - 10
        end, words = 10 + length_km * self.view.pixels_per_km, f"{length_km:g} km"
        self.sheet.line([(10, y - 5), (10, y), (end, y), (end, y - 5)], "leader")
        self.sheet.sign((end + 6 + self.sheet.width_of(words, 11) / 2, y - 3), "place", words)
        self.sheet.taken.append((0, y - 10, end, y + 10))
        for labels in self._labels.values():
            for place in labels:
                place()


def draw_reports(sheet: Sheet, reports: Iterable[Any]) -> None:
    """Each as its point, diameter in mm, state and tooltip. Larger hail lies on top, and no hail at the bottom."""
    for at, diameter_mm, state, title in sorted(reports, key=lambda report: (report[1] != 0, report[1] or 0)):
        if sign := report_sign(diameter_mm, state):
            sheet.sign(at, *sign, title=title)
