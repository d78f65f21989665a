"""A finished picture of a view: its panels, with title, time, legend, scale and approval number."""

import io
import math
from collections.abc import Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from PIL import Image

from products.common.language import localize, pick
from products.common.web.svg import least_step
from products.ingest.models import Volume
from products.maps.drawing.choice import LayerChoice
from products.maps.drawing.pictures import picture
from products.maps.drawing.raster import Box, Raster, reaching
from products.maps.drawing.sections import TOP_KM, Cut
from products.maps.drawing.terrain import FIRST_TERRAIN_ZOOM, shading
from products.network.boundaries.ground import Ground, ground_in
from radar.model.geometry import KM_PER_DEG, to_xy
from radar.output.layers import Layer
from radar.output.scene.sheet import Point, Sheet, Theme
from radar.storms.views import Location

Row = dict[str, Any]

_HEAD, _FOOT, _LEGEND, _GAP = 52, 24, 36, 4
_OUTLINES = {"county": (0.6, "70"), "prefecture": (1.0, "b0"), "province": (1.6, "e0")}  # width and alpha
_SIGNALS = {"blue": "#3d8bff", "yellow": "#ffd500", "orange": "#ff9000", "red": "#ff3030"}
_ROUND_KM = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000)


@dataclass(frozen=True)
class Panel:
    title: str
    volumes: Sequence[Volume]
    choice: LayerChoice
    minimum: float | None = None


@dataclass(frozen=True)
class Scene:
    """What changes from one frame of a loop to the next."""

    subtitle: str
    mark: str  # says that the data is simulated or a replay
    panels: Sequence[Panel]
    frame: Row  # as the map page gets it
    warnings: Sequence[Row]  # each with `label`, `signal` and `corners`
    cut: Cut | None = None


def panel_size(size: tuple[int, int], count: int) -> tuple[int, int]:
    """Of the map in one of that many panels."""
    across, down = (1, 1) if count == 1 else (2, 1) if count == 2 else (math.ceil(count / 2), 2)
    return (size[0] + _GAP) // across - _GAP, (size[1] - _HEAD - _FOOT) // down - _LEGEND


def view_of(longitude: float, latitude: float, zoom: float, size: tuple[int, int]) -> Raster:
    half_x, half_y = (side / 2 * 360 / 256 / 2**zoom for side in size)
    middle = _mercator(latitude)
    south, north = (math.degrees(math.atan(math.sinh(math.radians(middle + step)))) for step in (-half_y, half_y))
    return Raster(Box(longitude - half_x, south, longitude + half_x, north), *size, mercator=True)


def view_around(box: Box, size: tuple[int, int]) -> Raster:
    south, north = (_mercator(min(max(edge, -85), 85)) for edge in (box.south, box.north))
    zoom = math.log2(360 / 256 * min(size[0] / (box.east - box.west), size[1] / max(north - south, 1e-6)))
    latitude = math.degrees(math.atan(math.sinh(math.radians((south + north) / 2))))
    return view_of((box.west + box.east) / 2, latitude, min(max(zoom, 3), 14), size)


def _mercator(latitude: Any) -> Any:
    return np.degrees(np.arcsinh(np.tan(np.radians(latitude))))


@dataclass(frozen=True)
class Briefing:
    size: tuple[int, int]
    view: Raster  # of each panel
    theme: Theme
    title: str
    credits: str
    off: Set[str]  # overlays, as the map names them
    section: Sequence[float] | None = None

    def draw(self, scene: Scene) -> Image.Image:
        sheet, theme, (width, height) = Sheet(self.size, self.theme.paper, self.theme), self.theme, self.size
        room = width - 24 - (sheet.width_of(scene.mark, 16) + 12 if scene.mark else 0)
        sheet.text((12, 17), sheet.shortened(self.title, 19, room), 19, theme.ink)
        sheet.text((12, 39), sheet.shortened(scene.subtitle, 13, width - 24), 13, theme.muted)
        sheet.text((width - 12, 17), scene.mark, 16, theme.hail, "rm")
        sheet.text((12, height - _FOOT / 2), sheet.shortened(self.credits, 11, width - 24), 11, theme.muted)
        parts = [(self._map(panel, scene), panel.choice.layer) for panel in scene.panels]
        parts += [(self._section(scene.cut), scene.cut.layer)] if scene.cut else []
        across = (width + _GAP) // (self.view.columns + _GAP)
        for number, (part, layer) in enumerate(parts):
            left, top = (
                number % across * (self.view.columns + _GAP),
                _HEAD + number // across * (self.view.rows + _LEGEND),
            )
            sheet.paste(part.finished(), (left, top))
            self._legend(sheet, layer, left + 8, top + self.view.rows + 5)
        return sheet.finished()

    @cached_property
    def _zoom(self) -> float:
        return math.log2(360 / 256 * self.view.columns / (self.view.box.east - self.view.box.west))

    @cached_property
    def _ground(self) -> Ground:
        return Ground({}, []) if "boundaries" in self.off else ground_in(self.view.box, self._zoom)

    @cached_property
    def _terrain(self) -> Image.Image | None:
        if "terrain" in self.off or self._zoom < FIRST_TERRAIN_ZOOM:
            return None
        shades = shading(self.view)
        shades[..., 1] //= 4
        return Image.fromarray(shades)

    def _pixels(self, places: Any) -> list[Point]:
        box, (longitudes, latitudes) = self.view.box, np.reshape(places, (-1, 2)).T
        per_deg = self.view.columns / (box.east - box.west)
        x, y = (
            (longitudes - box.west) * per_deg,
            (_mercator(box.north) - _mercator(np.clip(latitudes, -85, 85))) * per_deg,
        )
        return list(zip(np.clip(x, -1e5, 1e5).tolist(), np.clip(y, -1e5, 1e5).tolist(), strict=True))

    def _at(self, place: Row) -> Point:
        return self._pixels((place["longitude"], place["latitude"]))[0]

    def _map(self, panel: Panel, scene: Scene) -> Sheet:
        sheet, theme = Sheet((self.view.columns, self.view.rows), self.theme.ground, self.theme), self.theme
        if self._terrain:
            sheet.paste(self._terrain)
        echo = picture(reaching(panel.volumes, self.view.box), panel.choice, self.view, panel.minimum, True)
        sheet.paste(Image.open(io.BytesIO(echo)))
        for level, (width, alpha) in _OUTLINES.items():
            for ring in self._ground.lines.get(level, ()):
                sheet.line(self._pixels(ring), theme.muted + alpha, width, casing=theme.ground + "60")
        heading = (6, 6, 18 + sheet.width_of(panel.title, 13), 28)
        sheet.taken += [heading, (0, self.view.rows - 30, 170, self.view.rows)]
        self._symbols(sheet, scene)
        for name in self._ground.names:
            size, colour = (11, theme.muted) if name["level"] == "town" else (13, theme.ink)
            sheet.label(self._at(name), pick(name["en"], name["zh"]), size, colour)
        sheet.box(heading, theme.paper + "e0")
        sheet.text((12, 17), panel.title, 13, theme.ink)
        self._scale(sheet)
        return sheet

    def _symbols(self, sheet: Sheet, scene: Scene) -> None:
        theme = self.theme
        shown = {name: [] if name in self.off else scene.frame[name] for name in ("cores", "spikes", "reports")}
        for name, colour in (("spikes", "#7fe3ff"), ("cores", "#ffffff")):
            for outline in shown[name]:
                points = self._pixels(outline["geometry"]["coordinates"][0])
                sheet.line(points, colour, 1.2, casing="#000000a0")
                if name == "cores":
                    sheet.taken.append((*np.min(points, axis=0), *np.max(points, axis=0)))
        warnings = () if "warnings" in self.off else scene.warnings
        for warning in warnings:
            sheet.line(self._pixels(warning["corners"]), _SIGNALS[warning["signal"]], 2, casing="#000000a0")
        for report in shown["reports"]:
            sheet.dot(
                self._pixels(report["geometry"])[0],
                4,
                theme.muted if report["diameter_mm"] == 0 else "#ffc9c9",
                "#000000",
            )
        if self.section:
            sheet.line(ends := self._pixels(self.section), "#ffffff", 2, casing="#000000")
            for end, letter in zip(ends, "AB", strict=True):
                sheet.label(end, letter, 14, theme.ink)
        self._storms(sheet, scene.frame)
        for warning in warnings:
            north = min(self._pixels(warning["corners"]), key=lambda point: point[1])
            sheet.label(north, warning["label"], 11, _SIGNALS[warning["signal"]], flag=True)
        for volume in () if "radars" in self.off else scene.frame["volumes"]:
            sheet.dot(at := self._at(volume), 4, theme.ground, "#3d8bd0", 2)
            sheet.label((at[0], at[1] + 14), volume["site"], 11, theme.ink)

    def _storms(self, sheet: Sheet, frame: Row) -> None:
        radars, flags = {volume["id"]: volume for volume in frame["volumes"]}, []
        for cell in () if "mesocyclones" in self.off else frame["cells"]:
            if vortex := cell.get("mesocyclone"):
                radar = radars[cell["volume"]]
                place = Location(radar["longitude"], radar["latitude"]).shifted(
                    *to_xy(vortex["azimuth_deg"], vortex["range_km"])
                )
                sheet.dot(self._pixels(place)[0], 9, None, "#ffe600", 2)
        for storm in frame["storms"]:
            cells = [cell for cell in frame["cells"] if cell["storm"] == storm["id"]]
            if storm["level"] in ("hail", "severe") and cells:
                cell = max(cells, key=lambda one: one["track"] == storm["best_track"])
                flags.append((storm, at := self._at(cell)))
                if "tracks" not in self.off and len(ahead := [at, *map(self._at, storm["forecast"])]) > 1:
                    sheet.line(ahead, "#ffffff", 1, casing="#000000a0")
                    for point in ahead[1:]:
                        sheet.dot(point, 2.5, "#000000", "#ffffff")
                sheet.taken.append((at[0] - 6, at[1] - 6, at[0] + 6, at[1] + 6))
        for storm, at in () if "cells" in self.off else flags:
            low_mm, high_mm = storm["size_low_mm"], storm["size_high_mm"]
            size = f" {low_mm}–{high_mm} mm" if high_mm else f" ≥{low_mm} mm" if low_mm else ""
            sheet.dot(at, 4, "#000000", "#ffffff", 1.5)
            sheet.label(at, f"S{storm['id']}{size}", 12, getattr(self.theme, storm["level"]), flag=True)

    def _scale(self, sheet: Sheet) -> None:
        box = self.view.box
        per_km = self.view.columns / (
            (box.east - box.west) * KM_PER_DEG * math.cos(math.radians((box.south + box.north) / 2))
        )
        length_km, y = least_step(_ROUND_KM, 45 / per_km), self.view.rows - 10
        end = 10 + length_km * per_km
        sheet.line([(10, y - 5), (10, y), (end, y), (end, y - 5)], self.theme.ink, 1.5, casing=self.theme.ground)
        sheet.text((end + 6, y - 3), f"{length_km:g} km", 11, self.theme.ink, halo=self.theme.ground)

    def _legend(self, sheet: Sheet, layer: Layer, left: float, top: float) -> None:
        palette, ink = layer.palette, self.theme.ink
        words = [localize(name) for name in palette.classes] or [f"{bound:g}" for bound in palette.bounds]
        step = min((self.view.columns - 60) / len(words), 160 if palette.classes else 40)
        every = 1 if palette.classes else math.ceil(max(sheet.width_of(word, 10) + 3 for word in words) / step)
        for number, (word, colour) in enumerate(zip(words, palette.colours, strict=True)):
            x = left + number * step
            sheet.box((x, top, x + step, top + 10), colour)
            if number % every == 0:
                sheet.text((x, top + 19), sheet.shortened(word, 10, every * step - 2), 10, ink)
        sheet.text((left + len(words) * step + 5, top + 5), palette.unit, 11, ink)

    def _section(self, cut: Cut) -> Sheet:
        sheet, theme = Sheet((self.view.columns, self.view.rows), self.theme.ground, self.theme), self.theme
        left, top, right, bottom = 30, 32, self.view.columns - 12, self.view.rows - 22

        def y_of(height_km: float) -> float:
            return bottom - (bottom - top) * height_km / TOP_KM

        sheet.paste(Image.open(io.BytesIO(cut.image)), (left, top), (right - left, bottom - top))
        sheet.box((left, top, right, bottom), None, theme.muted)
        sheet.text((12, 17), f"{_('Section')} · {cut.scan.site.code} · {localize(cut.layer.label)} · km", 13, theme.ink)
        for height_km in range(0, int(TOP_KM) + 1, 3):
            sheet.text((left - 4, y_of(height_km)), str(height_km), 11, theme.muted, "rm")
        for name, at_km in (("0 °C", cut.scan.environment.h0_km), ("−20 °C", cut.scan.environment.h20_km)):
            sheet.line([(left, y_of(at_km)), (right, y_of(at_km))], theme.ink + "b0")
            sheet.text((right - 4, y_of(at_km) - 9), name, 11, theme.ink, "rm", theme.ground)
        sheet.text((left, bottom + 11), "A", 12, theme.ink)
        sheet.text((right, bottom + 11), f"{cut.length_km:.0f} km  B", 12, theme.ink, "rm")
        return sheet
