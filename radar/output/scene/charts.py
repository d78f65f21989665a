"""What stands beside a map: the scale of its colours, the key to its signs, and a vertical section."""

import math
from collections.abc import Sequence

import numpy as np
from PIL import Image

from radar.model.environment import Environment
from radar.output.palettes import Palette
from radar.output.scene.png import PngSheet
from radar.output.scene.sheet import Sheet, outline_of, round_step
from radar.output.scene.view import Point
from radar.output.style import LINES


def legend(sheet: Sheet, palette: Palette, at: Point, width: float, classes: Sequence[str] = ()) -> None:
    """`classes` are the palette's, in the reader's language."""
    (left, top), words = at, classes or [f"{bound:g}" for bound in palette.bounds]
    step = min((width - 52) / len(words), 160 if classes else 40)
    every = 1 if classes else math.ceil(max(sheet.width_of(word, 10) + 3 for word in words) / step)
    for number, (word, colour) in enumerate(zip(words, palette.colours, strict=True)):
        x = left + number * step
        sheet.box((x, top, x + step, top + 10), colour)
        if number % every == 0:
            sheet.text((x, top + 19), word, 10, room=every * step - 2)
    sheet.text((left + len(words) * step + 5, top + 5), palette.unit, 11)


def sample(sheet: Sheet, at: Point, look: str, text: str = "", tone: str = "") -> None:
    """One entry of a key, about 24 pixels wide."""
    if look in LINES:
        sheet.line([(at[0] - 11, at[1]), (at[0] + 11, at[1])], look, tone)
    else:
        sheet.sign(at, look, text, tone)


def section(
    sheet: PngSheet, image: Image.Image, title: str, span_km: Point, top_km: float, air: Environment, ends: str = "  "
) -> None:
    """Fills the sheet. `ends` are the letters of the line's two ends on the map."""
    left, top, right, bottom = area = 30, 32, sheet.size[0] - 12, sheet.size[1] - 22

    def y_of(height_km: float) -> float:
        return bottom - (bottom - top) * height_km / top_km

    sheet.paste(image, (left, top), (right - left, bottom - top))
    sheet.line(outline_of(area), "frame-line")
    sheet.text((12, 17), title, 13, room=right - 12)
    for tick_km in range(0, int(top_km) + 1, 3):
        sheet.text((left - 4, y_of(tick_km)), str(tick_km), 11, "muted", 1)
    step_km = round_step(50 * (span_km[1] - span_km[0]) / (right - left))
    for number in range(math.ceil(span_km[0] / step_km), math.ceil(span_km[1] / step_km)):
        if left + 20 < (x := float(np.interp(number * step_km, span_km, (left, right)))) < right - 80:
            sheet.text((x, bottom + 11), f"{number * step_km:g}", 11, "muted", 0.5)
    for name, height_km in (("0 °C", air.h0_km), ("−20 °C", air.h20_km)):
        sheet.line([(left, y_of(height_km)), (right, y_of(height_km))], "isotherm")
        sheet.sign((right - 24, y_of(height_km) - 9), "place", name)
    sheet.text((left, bottom + 11), ends[0], 12)
    sheet.text((right, bottom + 11), f"{span_km[1]:.0f} km  {ends[1]}".strip(), 12, align=1)
