"""A sheet of pixels."""

from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from radar.output.scene.sheet import Sheet
from radar.output.scene.view import Point

_FINE = 2  # everything is drawn this much larger, and then reduced, which smooths the lines
# Pillow looks for these in the system's folders of fonts. The number is the face in simplified Chinese.
_CHINESE_FONTS = (
    *(("NotoSansCJK-Regular.ttc", 2), ("NotoSansCJKsc-Regular.otf", 0), ("NotoSansSC-Regular.otf", 0)),
    *(("SourceHanSansSC-Regular.otf", 0), ("wqy-microhei.ttc", 0), ("wqy-zenhei.ttc", 0), ("msyh.ttc", 0)),
    *(("simhei.ttf", 0), ("Hiragino Sans GB.ttc", 0), ("DroidSansFallbackFull.ttf", 0)),
)


@cache
def chinese_font() -> tuple[str, int] | None:
    for name, face in _CHINESE_FONTS:
        try:
            return str(ImageFont.truetype(name, 12, face).path), face
        except OSError:
            continue
    return None


@lru_cache(32)
def _font(chinese: tuple[str, int] | None, size: int) -> ImageFont.FreeTypeFont:
    if not chinese:
        from matplotlib import get_data_path
    path, face = chinese or (f"{get_data_path()}/fonts/ttf/DejaVuSans.ttf", 0)
    return ImageFont.truetype(path, size * _FINE, face, layout_engine=ImageFont.Layout.BASIC)


class PngSheet(Sheet):
    def __init__(self, size: tuple[int, int], theme: str, ground: str = "land") -> None:
        super().__init__(size, theme)
        self._image = Image.new("RGB", (size[0] * _FINE, size[1] * _FINE), self.colour(ground))
        self._pen = ImageDraw.Draw(self._image, "RGBA")

    def finished(self) -> Image.Image:
        return self._image.reduce(_FINE)

    def paste(self, image: Image.Image, at: Point = (0, 0), size: Sequence[float] | None = None) -> None:
        width, height = (round(side * _FINE) for side in size or image.size)
        fine = image.convert("RGBA").resize((width, height), Image.Resampling.NEAREST)
        self._image.paste(fine, (round(at[0] * _FINE), round(at[1] * _FINE)), fine)

    def path(self, points: Sequence[Point], stroke: str, width: float, dash: Point | None, fill: str) -> None:
        fine = [(x * _FINE, y * _FINE) for x, y in points]
        if fill:
            self._pen.polygon(fine, fill)
        if stroke:
            for part in self._dashes(fine, dash) if dash else [fine]:
                self._pen.line(part, stroke, round(width * _FINE))

    def _dashes(self, points: list[Point], dash: Point) -> list[list[Point]]:
        """Those that begin on the sheet."""
        x, y = np.transpose(points)
        along = np.concatenate(([0], np.hypot(np.diff(x), np.diff(y)).cumsum()))
        ends = np.arange(0, along[-1], sum(dash) * _FINE)[:, None] + (0, dash[0] * _FINE - 1)
        dashes = np.dstack((np.interp(ends, along, x), np.interp(ends, along, y)))
        return dashes[((dashes[:, 0] >= 0) & (dashes[:, 0] < self._image.size)).all(axis=1)].tolist()

    def letters(self, at: Point, text: str, size: int, colour: str, halo: str, bold: bool) -> None:
        place, font = (at[0] * _FINE, at[1] * _FINE), _font(chinese_font(), size)
        plain = text.replace("−", "-")  # not every font has a minus sign
        self._pen.text(place, plain, colour, font, "mm", stroke_width=3 if halo else 0, stroke_fill=halo or None)
        if bold:
            self._pen.text((place[0] + 1, place[1]), plain, colour, font, "mm")

    def width_of(self, text: str, size: int) -> float:
        return _font(chinese_font(), size).getlength(text.replace("−", "-")) / _FINE
