"""A finished picture of a view: its panels, with title, time, legend, scale and approval number."""

import io
import math
from collections.abc import Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _
from PIL import Image

from products.common.language import localize, pick
from products.ingest.models import Volume
from products.maps.drawing.choice import LayerChoice
from products.maps.drawing.pictures import picture
from products.maps.drawing.raster import Box, Raster, reaching
from products.maps.drawing.sections import TOP_KM, Cut
from products.maps.drawing.terrain import FIRST_TERRAIN_ZOOM, shading
from products.network.boundaries.ground import Ground, ground_in
from radar.model.geometry import to_xy
from radar.output.scene import charts
from radar.output.scene.png import PngSheet
from radar.output.scene.scene import Scene
from radar.output.scene.view import Point, View
from radar.storms.views import Location

Row = dict[str, Any]

_HEAD, _FOOT, _LEGEND, _GAP = 52, 24, 36, 4


@dataclass(frozen=True)
class Panel:
    title: str
    volumes: Sequence[Volume]
    choice: LayerChoice
    minimum: float | None = None


@dataclass(frozen=True)
class Still:
    """What changes from one frame of a loop to the next."""

    subtitle: str
    mark: str  # says that the data is simulated or a replay
    panels: Sequence[Panel]
    frame: Row  # as the map page gets it
    warnings: Sequence[Row]  # each with the arguments of `Scene.warning`
    cut: Cut | None = None


def panel_size(size: tuple[int, int], count: int) -> tuple[int, int]:
    """Of the map in one of that many panels."""
    across, down = (1, 1) if count == 1 else (2, 1) if count == 2 else (math.ceil(count / 2), 2)
    return (size[0] + _GAP) // across - _GAP, (size[1] - _HEAD - _FOOT) // down - _LEGEND


@dataclass(frozen=True)
class Briefing:
    size: tuple[int, int]
    view: View  # of each panel
    theme: str
    title: str
    credits: str
    off: Set[str]  # overlays, as the map names them
    section: Sequence[float] | None = None
    spot: Point | None = None  # the place that it is for
    border: Sequence[Any] = ()  # the rings of the area that it is for

    def draw(self, still: Still) -> Image.Image:
        sheet, (width, height), (columns, rows) = PngSheet(self.size, self.theme, "panel"), self.size, self.view.size
        sheet.text((12, 17), self.title, 19, room=width - 36 - sheet.width_of(still.mark, 16))
        sheet.text((12, 39), still.subtitle, 13, "muted", room=width - 24)
        sheet.text((width - 12, 17), still.mark, 16, "hail", align=1)
        sheet.text((12, height - _FOOT / 2), self.credits, 11, "muted", room=width - 24)
        parts = [(self._map(panel, still), panel.choice.layer.palette) for panel in still.panels]
        parts += [(self._section(still.cut), still.cut.layer.palette)] if still.cut else []
        across = (width + _GAP) // (columns + _GAP)
        for number, (part, palette) in enumerate(parts):
            left, top = number % across * (columns + _GAP), _HEAD + number // across * (rows + _LEGEND)
            sheet.paste(part.finished(), (left, top))
            charts.legend(sheet, palette, (left + 8, top + rows + 5), columns - 8, [*map(localize, palette.classes)])
        return sheet.finished()

    @cached_property
    def _raster(self) -> Raster:
        return Raster(Box(*self.view.extent), *self.view.size, mercator=True)

    @cached_property
    def _ground(self) -> Ground:
        return Ground({}, []) if "boundaries" in self.off else ground_in(self.view.extent, self.view.zoom)

    @cached_property
    def _terrain(self) -> Image.Image | None:
        if "terrain" in self.off or self.view.zoom < FIRST_TERRAIN_ZOOM:
            return None
        shades = shading(self._raster)
        shades[..., 1] //= 4
        return Image.fromarray(shades)

    def _map(self, panel: Panel, still: Still) -> PngSheet:
        sheet = PngSheet(self.view.size, self.theme)
        scene = Scene(sheet, self.view)
        if self._terrain:
            sheet.paste(self._terrain)
        echo = picture(reaching(panel.volumes, self._raster.box), panel.choice, self._raster, panel.minimum, True)
        sheet.paste(Image.open(io.BytesIO(echo)))
        scene.borders(self._ground.lines)
        scene.names(self._ground.names, pick("en", "zh"))
        for ring in self.border:
            scene.line(ring, "cut")
        self._symbols(scene, still)
        if self.spot:
            scene.sign(self.spot, "handle", "+")
        sheet.taken.append(heading := (6, 6, 18 + sheet.width_of(panel.title, 13), 28))
        sheet.box(heading, sheet.colour("glass"))
        sheet.text((12, 17), panel.title, 13)
        scene.finish()
        return sheet

    def _symbols(self, scene: Scene, still: Still) -> None:
        def shown(overlay: str, rows: Sequence[Row]) -> Sequence[Row]:
            return () if overlay in self.off else rows

        frame = still.frame
        scene.outlines(*([one["geometry"] for one in shown(name, frame[name])] for name in ("spikes", "cores")))
        for warning in shown("warnings", still.warnings):
            scene.warning(**warning)
        radars = {volume["id"]: volume for volume in frame["volumes"]}
        for volume in shown("radars", frame["volumes"]):
            scene.radar(_place(volume), volume["site"])
        for cell in shown("mesocyclones", frame["cells"]):
            if vortex := cell.get("mesocyclone"):
                radar = Location(*_place(radars[cell["volume"]]))
                scene.sign(radar.shifted(*to_xy(vortex["azimuth_deg"], vortex["range_km"])), "meso")
        for storm in frame["storms"]:
            cells = [cell for cell in frame["cells"] if cell["storm"] == storm["id"]]
            if storm["level"] in ("hail", "severe") and cells:
                self._storm(scene, storm, max(cells, key=lambda one: one["track"] == storm["best_track"]))
        scene.reports(
            (one["geometry"], one["diameter_mm"], one["state"], "") for one in shown("reports", frame["reports"])
        )
        if self.section:
            scene.line(self.section, "cut")
            scene.sign(self.section[:2], "handle", "A")
            scene.sign(self.section[2:], "handle", "B")

    def _storm(self, scene: Scene, storm: Row, cell: Row) -> None:
        if "tracks" not in self.off:
            scene.track([*(step[::-1] for step in cell["past"]), _place(cell)], [*map(_place, storm["forecast"])])
        if "cells" not in self.off:
            low_mm, high_mm = storm["size_low_mm"], storm["size_high_mm"]
            size = f"  {low_mm}–{high_mm} mm" if high_mm else f"  ≥{low_mm} mm" if low_mm else ""
            scene.storm(_place(cell), storm["level"], f"S{storm['id']}{size}")

    def _section(self, cut: Cut) -> PngSheet:
        sheet, image = PngSheet(self.view.size, self.theme), Image.open(io.BytesIO(cut.image))
        title = f"{_('Section')} · {cut.scan.site.code} · {localize(cut.layer.label)} · km"
        charts.section(sheet, image, title, (0, cut.length_km), TOP_KM, cut.scan.environment, "AB")
        return sheet


def _place(row: Row) -> Point:
    return row["longitude"], row["latitude"]
