"""One volume as a PNG: composite reflectivity, the most dangerous storm close up and in section, and the top cells."""

import io
import math
from typing import Any

import numpy as np
from PIL import Image

from radar.batch import summary
from radar.batch.sequence import Analysis, TrackedCell
from radar.batch.summary import Language
from radar.judge.level import LEVEL_LABELS
from radar.measure.grids.sampling import sample, section
from radar.measure.measuring import ColumnFields
from radar.model.geometry import lonlat_to_polar, to_xy, xy_to_lonlat
from radar.output.layers import LAYERS
from radar.output.palettes import Palette
from radar.output.scene import charts, png
from radar.output.scene.scene import Scene
from radar.output.scene.sheet import outline_of
from radar.output.scene.view import View
from radar.output.style import HATCH_PIXELS, rgba_of
from radar.text import Text

_SIZE, _THEME = (1496, 1100), "dark"
_LEFT, _TOP, _SIDE, _RIGHT, _CLOSE_SIDE = 67, 115, 748, 850, 440  # in pixels
_CLOSE_KM = 30.0  # half the side of the close view
_RING_KM = 50
_CELLS_LISTED = 6
_INKS = {"unknown": "muted", "none": "ink"}  # the other levels have colours of their own
_KEY = (
    (("flag", "1", "severe"), LEVEL_LABELS["severe"]),
    (("flag", "1", "hail"), LEVEL_LABELS["hail"]),
    (("tag", "?", ""), LEVEL_LABELS["unknown"]),
    (("weak-cell", "", ""), LEVEL_LABELS["none"]),
    (("past", "", ""), Text("past track", "过去路径")),
    (("future", "", ""), Text("forecast, 15 min steps", "外推（间隔 15 分钟）")),
    (("core", "", ""), Text("core at −20 °C", "−20 °C 层强核")),
    (("spike", "", ""), Text("spike", "三体散射长钉")),
)


def draw(analysis: Analysis, fields: ColumnFields, language: Language = "en") -> bytes:
    """The labels are English where no Chinese font is installed."""
    file = io.BytesIO()
    _Picture(analysis, fields, language if png.chinese_font() else "en").drawn().save(file, "PNG")
    return file.getvalue()


class _Picture:
    def __init__(self, analysis: Analysis, fields: ColumnFields, language: Language) -> None:
        self.analysis, self.fields, self.language = analysis, fields, language
        self.scan, self.cells = analysis.measurement.scan, analysis.by_danger()
        # With no hail anywhere, the tallest core says more than a shower that the scan cannot see.
        self.focus = max(self.cells, key=_interest, default=None)
        self.sheet = png.PngSheet(_SIZE, _THEME, "panel")

    def say(self, text: Text) -> str:
        return summary.say(text, self.language)

    def drawn(self) -> Image.Image:
        sheet, scan, room = self.sheet, self.scan, _SIZE[0] - 2 * _LEFT
        title = summary.title(scan, with_name=bool(png.chinese_font()) or scan.site.name.isascii())
        ink = "hail" if scan.environment.source == "assumed" else "ink"
        sheet.text((_LEFT, 26), self.say(title), 22, room=room)
        sheet.text((_LEFT, 54), self.say(summary.conditions(scan)), 15, ink, room=room)
        sheet.text((_LEFT, 76), self.say(Text.join(scan.all_notes)), 13, "hail", room=room)
        self._overview()
        self._close_up()
        self._table()
        return sheet.finished()

    def _places(self, x_km: Any, y_km: Any) -> Any:
        return np.column_stack(xy_to_lonlat(self.scan.site, x_km, y_km)).tolist()

    def _overview(self) -> None:
        farthest_km = max((one.cell.range_km for one in self.cells if one.judgement.raised_by), default=0)
        scene = self._plan("composite", 0, 0, min(self.scan.max_range_km, max(230, farthest_km + 20)), _SIDE)
        if self.focus:
            box = np.add(outline_of((-_CLOSE_KM, -_CLOSE_KM, _CLOSE_KM, _CLOSE_KM)), _xy_km(self.focus))
            scene.line(self._places(*box.T), "frame-line")
        self._show(scene, _LEFT, Text("Composite reflectivity", "组合反射率"))
        charts.legend(self.sheet, LAYERS["composite"].palette, (_LEFT, _TOP + _SIDE + 8), 560)
        x = _LEFT + 560.0
        for look, words in _KEY:
            charts.sample(self.sheet, (x + 12, _TOP + _SIDE + 16), *look)
            self.sheet.text((x + 28, _TOP + _SIDE + 16), self.say(words), 12)
            x += 40 + self.sheet.width_of(self.say(words), 12)

    def _close_up(self) -> None:
        height = f"{self.scan.environment.h20_km:.1f} km"
        title = Text(f"CAPPI at −20 °C ({height}); hatched is not scanned", f"−20 °C 层（{height}）CAPPI，斜线为未探测")
        if not (first := self.focus):
            self._show(self._plan("cappi", 0, 0, min(230, self.scan.max_range_km), _CLOSE_SIDE), _RIGHT, title)
            return
        azimuth_deg, air = first.cell.azimuth_deg, self.scan.environment
        span_km = max(0.0, first.cell.range_km - _CLOSE_KM), first.cell.range_km + _CLOSE_KM
        scene = self._plan("cappi", *_xy_km(first), _CLOSE_KM, _CLOSE_SIDE)
        scene.line(self._places(*to_xy(azimuth_deg, span_km)), "isotherm")
        self._show(scene, _RIGHT, title)
        top_km, (near, far) = (
            max(16, math.ceil(first.cell.echo_top_km or 0) + 2),
            (to_xy(azimuth_deg, km) for km in span_km),
        )
        part = png.PngSheet((_SIZE[0] - _RIGHT - _LEFT, _SIDE - _CLOSE_SIDE - 10), _THEME)
        cut = section(self.fields.cleaned, "dbz", near, far, top_km, part.size[0] - 42, part.size[1] - 54)
        title = Text(
            f"Track {first.track}: section along {azimuth_deg:.0f}° (km from the radar, km above sea level)",
            f"{first.track} 号单体沿 {azimuth_deg:.0f}° 的垂直剖面（距雷达 km，海拔 km）",
        )
        charts.section(
            part, _image(cut.values[::-1], LAYERS["composite"].palette), self.say(title), span_km, top_km, air
        )
        self.sheet.paste(part.finished(), (_RIGHT, _TOP + _CLOSE_SIDE + 10))

    def _show(self, scene: Scene, left: int, title: Text) -> None:
        scene.finish()
        assert isinstance(scene.sheet, png.PngSheet)
        self.sheet.text((left, _TOP - 14), self.say(title), 15)
        self.sheet.paste(scene.sheet.finished(), (left, _TOP))

    def _plan(self, name: str, x_km: float, y_km: float, half_km: float, side: int) -> Scene:
        sheet, field, measurement = png.PngSheet((side, side), _THEME), self.fields[name], self.analysis.measurement
        longitude, latitude = self._places(x_km, y_km)[0]
        view = View(longitude, latitude, 0, sheet.size)
        view = view._replace(zoom=math.log2(side / 2 / half_km / view.pixels_per_km))
        places = view.places(*np.meshgrid(*[np.arange(side) + 0.5] * 2))
        sheet.paste(_image(field.table[sample(field, *lonlat_to_polar(self.scan.site, *places))], LAYERS[name].palette))
        scene, close = Scene(sheet, view), half_km <= _CLOSE_KM
        for ring_km in range(_RING_KM, int(self.scan.max_range_km) + 1, _RING_KM):
            scene.line(ring := self._places(*to_xy(np.arange(361), ring_km)), "ring")
            scene.label("ring", ring[180], "ring-label", f"{ring_km} km")
        scene.radar(self._places(0, 0)[0], self.scan.site.code or "?")
        scene.outlines((one.geometry for one in measurement.spikes), (one.geometry for one in measurement.cores))
        for number, one in enumerate(self.cells):
            if max(abs(one.cell.x_km - x_km), abs(one.cell.y_km - y_km)) <= half_km:
                self._cell(scene, one, close or number < _CELLS_LISTED or bool(one.judgement.raised_by), close)
        return scene

    def _cell(self, scene: Scene, one: TrackedCell, in_full: bool, close: bool) -> None:
        past, ahead = (
            self._places([step.x_km for step in steps], [step.y_km for step in steps])
            for steps in (one.history.steps, one.history.forecast)
        )
        level, place = one.judgement.level, self._places(*_xy_km(one))[0]
        if in_full:
            scene.track(past, ahead)
            area = f": {one.cell.area_55_km2:.0f} km²" if close and one.cell.area_55_km2 else ""
            scene.storm(place, level, f"{one.track}{area}{' ?' * (level == 'unknown')}")
        else:
            scene.line(past, "faint")
            scene.sign(place, *(("tag", "?") if level == "unknown" else ("weak-cell", "")))

    def _table(self) -> None:
        top, width = _TOP + _SIDE + 62, _SIZE[0] - 2 * _LEFT
        if not self.cells:
            self.sheet.text((_LEFT, top), self.say(Text("No storm cells.", "没有风暴单体。")), 16)
            return
        headings, units, *rows = summary.rows(self.analysis, self.language)
        inks = ["muted", "muted", *(_INKS.get(one.judgement.level, one.judgement.level) for one in self.cells)]
        for line, row in enumerate([headings, units, *rows[:_CELLS_LISTED]]):
            for column, entry in enumerate(row):
                self.sheet.text(
                    (_LEFT + width * (column + 0.5) / len(row), top + 18 * line), entry, 13, inks[line], 0.5
                )
        shown, total = min(_CELLS_LISTED, len(rows)), len(rows)
        count = self.say(Text(f"{shown} of {total} cells.   ", f"共 {total} 个单体，列出前 {shown} 个。   "))
        self.sheet.text((_LEFT, top + 154), count + self.say(summary.KEY), 12, "muted")


def _interest(one: TrackedCell) -> tuple[bool, bool, float]:
    return one.judgement.level == "severe", one.judgement.level == "hail", one.judgement.index.shi or 0.0


def _xy_km(one: TrackedCell) -> tuple[float, float]:
    return one.cell.x_km, one.cell.y_km


def _image(values: Any, palette: Palette) -> Image.Image:
    colours = palette.rgba(values)
    colours[np.isnan(values) & (np.indices(values.shape).sum(axis=0) % HATCH_PIXELS == 0)] = rgba_of("hatch")
    return Image.fromarray(colours)
