"""One volume as a PNG: composite reflectivity, the most dangerous storm close up and in section, and the top cells."""

import io
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import font_manager, rc_context
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle
from matplotlib.patheffects import withStroke

from radar.batch import summary
from radar.batch.sequence import Analysis, TrackedCell
from radar.batch.summary import Language
from radar.judge.level import LEVEL_LABELS
from radar.measure.grids.sampling import sample, section
from radar.measure.measuring import ColumnFields
from radar.model.geometry import lonlat_to_polar, to_polar, to_xy
from radar.output.layers import LAYERS
from radar.output.palettes import Palette
from radar.text import Text

_CHINESE_FONTS = (
    *("Noto Sans CJK SC", "Source Han Sans SC", "Noto Sans SC", "Noto Sans CJK JP", "WenQuanYi Micro Hei"),
    *("WenQuanYi Zen Hei", "Microsoft YaHei", "PingFang SC", "SimHei", "Droid Sans Fallback"),
)
_PAPER, _SKY, _UNSEEN, _INK, _FAINT, _SPIKE = "#14181d", "#000000", "#262b31", "#eef1f4", "#8b95a1", "#ff9df5"
_LEVEL_COLOURS = {"severe": "#ff5c5c", "hail": "#ffb340", "unknown": _FAINT, "none": _INK}
_SYMBOLS: dict[str, dict[str, Any]] = {
    "severe": {"marker": "^", "markersize": 12, "markerfacecolor": "white", "markeredgecolor": "black"},
    "hail": {"marker": "^", "markersize": 10, "markerfacecolor": "none", "markeredgewidth": 1.6},
    "unknown": {"marker": "x", "markersize": 5},
    "none": {"marker": "o", "markersize": 4, "markerfacecolor": "none"},
}
_LINE: dict[str, Any] = {"color": "white", "linewidth": 1}
_HALO = [withStroke(linewidth=2.6, foreground="black")]
_CLOSE_KM = 30.0  # half the side of the close view
_CELLS_LISTED = 6


def draw(analysis: Analysis, fields: ColumnFields, language: Language = "en") -> bytes:
    """The labels are English where no Chinese font is installed."""
    font = chinese_font()
    style: dict[Any, Any] = {
        "font.family": ["DejaVu Sans", *filter(None, [font])],
        "font.size": 9,
        "text.parse_math": False,  # names are text, whatever signs they hold
        "figure.facecolor": _PAPER,
        "axes.facecolor": _SKY,
        **dict.fromkeys(("text.color", "axes.labelcolor"), _INK),
        **dict.fromkeys(("xtick.color", "ytick.color", "axes.edgecolor"), _FAINT),
    }
    with rc_context(style):
        picture, file = _Picture(analysis, fields, language if font else "en"), io.BytesIO()
        picture.figure(any_script=bool(font)).savefig(file, format="png", dpi=110)
    return file.getvalue()


def chinese_font() -> str | None:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return next((name for name in _CHINESE_FONTS if name in installed), None)


class _Picture:
    def __init__(self, analysis: Analysis, fields: ColumnFields, language: Language) -> None:
        self.analysis, self.fields, self.language = analysis, fields, language
        self.scan, self.cells = analysis.measurement.scan, analysis.by_danger()
        # With no hail anywhere, the tallest core says more than a shower that the scan cannot see.
        self.focus = max(self.cells, key=_interest, default=None)

    def say(self, en: str, zh: str) -> str:
        return summary.say(Text(en, zh), self.language)

    def figure(self, *, any_script: bool) -> Figure:
        figure = Figure(figsize=(13.6, 10))
        title = summary.title(self.scan, with_name=any_script or self.scan.site.name.isascii())
        figure.text(0.045, 0.968, summary.say(title, self.language), fontsize=15)
        assumed = self.scan.environment.source == "assumed"
        conditions = summary.say(summary.conditions(self.scan), self.language)
        figure.text(0.045, 0.946, conditions, fontsize=10, color=_LEVEL_COLOURS["hail"] if assumed else _INK)
        notes = summary.say(Text.join(self.scan.notes), self.language)
        figure.text(0.045, 0.927, notes, color=_LEVEL_COLOURS["hail"])
        self._overview(figure.add_axes((0.045, 0.215, 0.5, 0.68)))
        _scale(figure, figure.add_axes((0.552, 0.215, 0.012, 0.68)), LAYERS["composite"].palette)
        self._close_up(figure.add_axes((0.64, 0.535, 0.335, 0.36)))
        self._section(figure.add_axes((0.64, 0.215, 0.335, 0.245)))
        self._table(figure.add_axes((0.045, 0.027, 0.93, 0.135)))
        return figure

    def _overview(self, axes: Axes) -> None:
        farthest_km = max((one.cell.range_km for one in self.cells if one.judgement.raised_by), default=0)
        half_km = min(self.scan.max_range_km, max(230, farthest_km + 20))
        self._plan(axes, "composite", 0, 0, half_km)
        axes.set_title(self.say("Composite reflectivity", "组合反射率") + " (km)", loc="left")
        if self.focus:
            x_km, y_km = self.focus.cell.x_km, self.focus.cell.y_km
            box = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) * _CLOSE_KM + (x_km, y_km)
            axes.plot(*box.T, color=_FAINT, linewidth=0.7)
        keys: dict[str, dict[str, Any]] = {
            summary.say(LEVEL_LABELS[level], self.language): {"linestyle": "", **_SYMBOLS[level]}
            for level in LEVEL_LABELS
        } | {
            self.say("past track", "过去路径"): {},
            self.say("forecast, 15 min steps", "外推（间隔 15 分钟）"): {"linestyle": ":", "marker": "+"},
            self.say("core at −20 °C", "−20 °C 层强核"): {"linewidth": 2.2},
            self.say("spike", "三体散射长钉"): {"color": _SPIKE},
        }
        handles = [Line2D([], [], **_LINE | look) for look in keys.values()]
        axes.legend(handles, keys, loc="upper left", bbox_to_anchor=(-0.01, -0.03), ncols=8, fontsize=8, frameon=False)

    def _close_up(self, axes: Axes) -> None:
        height = f"{self.scan.environment.h20_km:.1f} km"
        title = self.say(
            f"CAPPI at −20 °C ({height}); grey is not scanned", f"−20 °C 层（{height}）CAPPI，灰色为未探测"
        )
        axes.set_title(title, loc="left")
        axes.set_anchor("W")
        if not self.focus:
            self._plan(axes, "cappi", 0, 0, min(230, self.scan.max_range_km))
            return
        cell = self.focus.cell
        self._plan(axes, "cappi", cell.x_km, cell.y_km, _CLOSE_KM)
        axes.plot(*to_xy(cell.azimuth_deg, _cut_km(self.focus)), color=_INK, linewidth=0.7, linestyle="--")

    def _plan(self, axes: Axes, name: str, x_km: float, y_km: float, half_km: float) -> None:
        offsets_km, field = np.linspace(-half_km, half_km, 750), self.fields[name]
        values = field.table[sample(field, *to_polar(*np.meshgrid(x_km + offsets_km, y_km + offsets_km)))]
        extent = (x_km - half_km, x_km + half_km, y_km - half_km, y_km + half_km)
        _image(axes, values, LAYERS[name].palette, extent)
        axes.set_aspect("equal")
        for ring_km in range(50, int(self.scan.max_range_km) + 1, 50):
            axes.add_patch(Circle((0, 0), ring_km, fill=False, color=_FAINT, linewidth=0.4))
        for azimuth_deg in range(0, 360, 30):
            axes.plot(*to_xy(azimuth_deg, [0, self.scan.max_range_km]), color=_FAINT, linewidth=0.25)
        close = half_km <= _CLOSE_KM
        for spike in self.analysis.measurement.spikes:
            self._outline(axes, spike.geometry, _SPIKE, 1.1 if close else 0.7)
        for core in self.analysis.measurement.cores:
            self._outline(axes, core.geometry, "white", 1.8 if close else 0.7)
        listed = {one.track for one in self.cells[:_CELLS_LISTED]}
        for one in reversed(self.cells):
            if close and max(abs(one.cell.x_km - x_km), abs(one.cell.y_km - y_km)) > half_km:
                continue
            _cell(axes, one, in_full=close or one.track in listed or bool(one.judgement.raised_by), beside=close)

    def _outline(self, axes: Axes, geometry: dict[str, Any], colour: str, width: float) -> None:
        for ring in geometry["coordinates"]:
            axes.plot(*to_xy(*lonlat_to_polar(self.scan.site, *np.array(ring).T)), color=colour, linewidth=width)

    def _section(self, axes: Axes) -> None:
        if not self.focus:
            axes.set_axis_off()
            return
        first, (near_km, far_km), air = self.focus, _cut_km(self.focus), self.scan.environment
        top_km, azimuth_deg = max(16, math.ceil(first.cell.echo_top_km or 0) + 2), first.cell.azimuth_deg
        cut = section(self.fields.cleaned, "dbz", to_xy(azimuth_deg, near_km), to_xy(azimuth_deg, far_km), top_km)
        _image(axes, cut.values, LAYERS["composite"].palette, (near_km, far_km, 0, top_km))
        for label, height_km in (("0 °C", air.h0_km), ("−20 °C", air.h20_km)):
            axes.axhline(height_km, color="white", linewidth=0.8, linestyle="--")
            axes.text(near_km + 0.7, height_km + 0.25, label, path_effects=_HALO)
        en = f"Track {first.track}: section along {azimuth_deg:.0f}° (km from the radar)"
        axes.set_title(self.say(en, f"{first.track} 号单体沿 {azimuth_deg:.0f}° 的垂直剖面（距雷达 km）"), loc="left")
        axes.set_ylabel(self.say("km above sea level", "海拔 km"))

    def _table(self, axes: Axes) -> None:
        axes.set_axis_off()
        if not self.cells:
            axes.text(0, 0.8, self.say("No storm cells.", "没有风暴单体。"), fontsize=11)
            return
        headings, units, *rows = summary.rows(self.analysis, self.language)
        colours: Sequence[str] = [_FAINT, _FAINT, *(_LEVEL_COLOURS[one.judgement.level] for one in self.cells)]
        for line, row in enumerate([headings, units, *rows[:_CELLS_LISTED]]):
            for column, entry in enumerate(row):
                axes.text((column + 0.5) / len(row), 0.9 - line * 0.122, entry, color=colours[line], ha="center")
        shown, total = min(_CELLS_LISTED, len(rows)), len(rows)
        count = self.say(f"{shown} of {total} cells.   ", f"共 {total} 个单体，列出前 {shown} 个。   ")
        axes.text(0, -0.13, count + summary.say(summary.KEY, self.language), color=_FAINT, fontsize=8)


def _interest(one: TrackedCell) -> tuple[bool, bool, float]:
    return one.judgement.level == "severe", one.judgement.level == "hail", one.judgement.index.shi or 0.0


def _cut_km(one: TrackedCell) -> tuple[float, float]:
    return max(0.0, one.cell.range_km - _CLOSE_KM), one.cell.range_km + _CLOSE_KM


def _cell(axes: Axes, one: TrackedCell, *, in_full: bool, beside: bool) -> None:
    cell, history = one.cell, one.history
    look: dict[str, Any] = {
        "color": "white",
        "path_effects": _HALO if in_full else [],
        "linewidth": 0.9 if in_full else 0.5,
    }
    axes.plot([step.x_km for step in history.steps], [step.y_km for step in history.steps], **look)
    if not beside:  # close up, the symbol would hide the core
        axes.plot(cell.x_km, cell.y_km, **look | _SYMBOLS[one.judgement.level])
    if in_full:
        ahead = np.array([(cell.x_km, cell.y_km), *((place.x_km, place.y_km) for place in history.forecast)])
        axes.plot(
            *ahead.T, color="white", linewidth=1, linestyle=":", marker="+", markersize=5, markevery=slice(1, None)
        )
        label = f"{one.track}: {cell.area_55_km2:.0f} km²" if beside and cell.area_55_km2 else str(one.track)
        offset = (16, 8) if beside else (7, 5)
        axes.annotate(label, (cell.x_km, cell.y_km), offset, textcoords="offset points", path_effects=_HALO)


def _image(axes: Axes, values: Any, palette: Palette, extent: tuple[float, float, float, float]) -> None:
    colours = palette.rgba(values)
    colours[np.isnan(values)] = [*bytes.fromhex(_UNSEEN[1:]), 255]
    axes.imshow(colours, origin="lower", extent=extent, aspect="auto", interpolation="nearest")
    axes.set_autoscale_on(False)


def _scale(figure: Figure, axes: Axes, palette: Palette) -> None:
    bounds = [*palette.bounds, 2 * palette.bounds[-1] - palette.bounds[-2]]
    steps = ScalarMappable(BoundaryNorm(bounds, len(palette.colours)), ListedColormap(list(palette.colours)))
    figure.colorbar(steps, cax=axes, ticks=palette.bounds)
    axes.set_title(palette.unit, fontsize=9)
