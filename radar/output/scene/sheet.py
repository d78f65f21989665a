"""Lines and words on a picture, with labels that never cover each other."""

import re
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from PIL import Image, ImageDraw, ImageFont

Point = tuple[float, float]
Area = tuple[float, float, float, float]  # left, top, right, bottom

FINE = 2  # everything is drawn this much larger, and then reduced, which smooths the lines
# Pillow looks for these in the system's folders of fonts. The number is the face in simplified Chinese.
_CHINESE_FONTS = (
    ("NotoSansCJK-Regular.ttc", 2),
    ("wqy-microhei.ttc", 0),
    ("wqy-zenhei.ttc", 0),
    ("DroidSansFallbackFull.ttf", 0),
)
_PLAIN = str.maketrans({"−": "-"})  # not every one of them has a minus sign


class Theme(NamedTuple):
    paper: str
    ground: str
    ink: str
    muted: str
    severe: str
    hail: str


THEMES = {
    "dark": Theme("#192029", "#0b0f14", "#e8edf2", "#9aa8b6", "#ff6b6b", "#ffab40"),
    "light": Theme("#ffffff", "#eef2f5", "#1b2530", "#5c6b7a", "#c62828", "#b85c00"),
}


@cache
def chinese_font() -> tuple[str, int] | None:
    for name, face in _CHINESE_FONTS:
        try:
            return str(ImageFont.truetype(name, 12, face).path), face
        except OSError:
            continue
    return None


@lru_cache(32)
def _font(size: int) -> ImageFont.FreeTypeFont:
    from matplotlib import get_data_path

    path, face = chinese_font() or (f"{get_data_path()}/fonts/ttf/DejaVuSans.ttf", 0)
    return ImageFont.truetype(path, size * FINE, face, layout_engine=ImageFont.Layout.BASIC)


class Sheet:
    """Its places and sizes are in the pixels of the finished picture."""

    def __init__(self, size: tuple[int, int], colour: str, theme: Theme) -> None:
        self.size, self.theme = size, theme
        self.image = Image.new("RGB", (size[0] * FINE, size[1] * FINE), colour)
        self._pen = ImageDraw.Draw(self.image, "RGBA")
        self.taken: list[Area] = []

    def finished(self) -> Image.Image:
        return self.image.reduce(FINE)

    def paste(self, image: Image.Image, at: Point = (0, 0), size: Sequence[float] | None = None) -> None:
        width, height = (round(side * FINE) for side in size or image.size)
        fine = image.convert("RGBA").resize((width, height), Image.Resampling.NEAREST)
        self.image.paste(fine, (round(at[0] * FINE), round(at[1] * FINE)), fine)

    def line(self, points: Iterable[Sequence[float]], colour: str, width: float = 1, casing: str = "") -> None:
        fine = [(x * FINE, y * FINE) for x, y in points]
        for own, extra in ((casing, 1.5), (colour, 0)):
            if own:
                self._pen.line(fine, own, round((width + extra) * FINE))

    def box(self, area: Area, fill: str | None, outline: str | None = None) -> None:
        self._pen.rectangle([side * FINE for side in area], fill, outline, FINE)

    def dot(self, at: Point, radius: float, fill: str | None, outline: str, width: float = 1) -> None:
        self._pen.circle((at[0] * FINE, at[1] * FINE), radius * FINE, fill, outline, round(width * FINE))

    def width_of(self, text: str, size: int) -> float:
        return _font(size).getlength(_one_line(text)) / FINE

    def text(self, at: Point, text: str, size: int, colour: str, anchor: str = "lm", halo: str | None = None) -> None:
        place, stroke = (at[0] * FINE, at[1] * FINE), 3 if halo else 0
        self._pen.text(place, _one_line(text), colour, _font(size), anchor, stroke_width=stroke, stroke_fill=halo)

    def shortened(self, text: str, size: int, width: float) -> str:
        while len(text) > 1 and self.width_of(text, size) > width:
            text = text[:-2] + "…"
        return text

    def label(self, at: Point, text: str, size: int, colour: str, flag: bool = False) -> None:
        """At the first free place near its point, or not at all. A flag has a frame, and a line to its point."""
        half_x, half_y = self.width_of(text, size) / 2 + 3, size / 2 + 3
        corners = [(x * (half_x + gap), y * (half_y + gap)) for gap in (9, 26, 46) for y in (-1, 1) for x in (-1, 1)]
        for x, y in corners if flag else [(0, 0), (0, half_y), (0, -half_y)]:
            x, y = at[0] + x, at[1] + y
            area = (x - half_x, y - half_y, x + half_x, y + half_y)
            inside = min(area) >= 0 and area[2] <= self.size[0] and area[3] <= self.size[1]
            if inside and not any(_meet(area, other) for other in self.taken):
                self.taken.append(area)
                if flag:
                    self.line(
                        [at, (min(max(at[0], area[0]), area[2]), min(max(at[1], area[1]), area[3]))], self.theme.ink
                    )
                    self.box(area, self.theme.paper, colour)
                self.text((x, y), text, size, colour, "mm", None if flag else self.theme.ground)
                return


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f]", " ", text).translate(_PLAIN)


def _meet(one: Area, other: Area) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]
