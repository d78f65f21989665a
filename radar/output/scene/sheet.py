"""Lines and signs in the looks of the style table, with labels that never cover each other."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext

from radar.output.scene.view import Point
from radar.output.style import COLOURS, LINES, SIGNS, Sign, colour_of

Area = tuple[float, float, float, float]  # left, top, right, bottom

_CORNERS, _SIDES = ((-1, -1), (1, -1), (-1, 1), (1, 1)), ((0, 1), (0, -1), (1, 0), (-1, 0))
# The places that a label may take, best first: the direction from its point, and the gap.
_FITS = {
    "flag": [(way, gap) for gap in (12, 26, 44, 70) for way in (*_CORNERS, *_SIDES)],
    "beside": [(way, 6) for way in (*_SIDES, *_CORNERS)],
    "above": [(way, gap) for gap in (3, 20) for way in ((0, -1), *_CORNERS, *_SIDES)],
    "centre": [((0, 0), 0), *((way, gap) for gap in (1, 6) for way in _SIDES)],
}


class Sheet(ABC):
    """Places and sizes are in pixels. `tone` names the colour of a thing's own level or signal."""

    def __init__(self, size: tuple[int, int], theme: str) -> None:
        self.size, self.theme = size, theme
        self.taken: list[Area] = []

    @abstractmethod
    def path(self, points: Sequence[Point], stroke: str, width: float, dash: Point | None, fill: str) -> None:
        """The colours are in hexadecimal digits, or empty."""

    @abstractmethod
    def letters(self, at: Point, text: str, size: int, colour: str, halo: str, bold: bool) -> None:
        """`at` is their middle."""

    @abstractmethod
    def width_of(self, text: str, size: int) -> float: ...

    def thing(self, look: str, title: str = "") -> AbstractContextManager[None]:
        """Holds the parts of one line or sign together, where the format can."""
        return nullcontext()

    def colour(self, name: str, tone: str = "") -> str:
        name = (tone if tone in COLOURS else "ink") if name in ("tone", "signal") else name
        return name and colour_of(name, self.theme)

    def line(self, points: Sequence[Point], look: str, tone: str = "") -> None:
        self.lines([points], look, tone)

    def lines(self, parts: Sequence[Sequence[Point]], look: str, tone: str = "") -> None:
        """All casings come first, so that none dims a line beside it."""
        line = LINES[look]
        colour = self.colour(line.colour, tone)
        fill = f"{colour[:7]}{round(255 * line.fill):02x}" if line.fill else ""
        with self.thing(look):
            for points in parts if line.casing else ():
                self.path(points, self.colour(LINES[line.casing].colour), LINES[line.casing].width, None, "")
            for points in parts:
                self.path(points, colour, line.width, line.dash, fill)

    def box(self, area: Area, fill: str) -> None:
        self.path(outline_of(area), "", 0, None, fill)

    def text(self, at: Point, text: str, size: int, ink: str = "ink", align: float = 0, room: float = math.inf) -> None:
        """`align` is 0 to begin at the point, 0.5 to be centred and 1 to end there. It is cut to fit its room."""
        text = _one_line(text)
        while len(text) > 1 and self.width_of(text, size) > room:
            text = text[:-2] + "…"
        middle = at[0] + (0.5 - align) * self.width_of(text, size), at[1]
        self.letters(middle, text, size, self.colour(ink), "", False)

    def sign(self, at: Point, look: str, text: str = "", tone: str = "", title: str = "") -> None:
        """Labels keep clear of it."""
        sign = SIGNS[look]
        self.taken.append(area := self._area(at, sign, text))
        with self.thing(look, title):
            if shaped := sign.fill or sign.edge:
                edge, fill = self.colour(sign.edge, tone), self.colour(sign.fill, tone)
                self.path(outline_of(area, sign.corner), edge, sign.edge_width, (2, 2) if sign.dashed else None, fill)
            if text:
                halo = "" if shaped else self.colour("land")
                self.letters(at, _one_line(text), sign.size, self.colour(sign.ink, tone), halo, sign.bold)

    def label(self, at: Point, look: str, text: str, fit: str, tone: str = "", always: bool = False) -> None:
        """At the first free place near its point. With none it is left out, unless it must `always` be there."""
        sign, (width, height) = SIGNS[look], self.size
        half_x, half_y = self._area((0, 0), sign, text)[2:]
        for (x, y), gap in _FITS[fit]:
            middle = at[0] + x * (half_x + gap), at[1] + y * (half_y + gap)
            area = middle[0] - half_x, middle[1] - half_y, middle[0] + half_x, middle[1] + half_y
            inside = min(area) >= 0 and area[2] <= width and area[3] <= height
            if inside and not any(_meet(area, other) for other in self.taken):
                if fit == "flag":
                    self.line([at, (at[0] + x * gap, at[1] + y * gap)], "leader")
                self.sign(middle, look, text, tone)
                return
        if always:
            middle = min(max(at[0], half_x), width - half_x), min(max(at[1], half_y), height - half_y)
            self.sign(middle, look, text, tone)

    def _area(self, at: Point, sign: Sign, text: str) -> Area:
        words = (self.width_of(text, sign.size) + sign.size / 2, sign.size + 5) if text else (0, 0)
        half_x, half_y = (max(length, sign.side) / 2 for length in words)
        return at[0] - half_x, at[1] - half_y, at[0] + half_x, at[1] + half_y


def outline_of(area: Area, radius: float = 0) -> list[Point]:
    """Closed, with its corners rounded by that radius."""
    left, top, right, bottom = area[0] + radius, area[1] + radius, area[2] - radius, area[3] - radius
    points = [
        (x + radius * math.cos(angle), y + radius * math.sin(angle))
        for quarter, (x, y) in enumerate(((right, bottom), (left, bottom), (left, top), (right, top)))
        for angle in ((quarter + step / 4) * math.pi / 2 for step in range(5 if radius else 1))
    ]
    return [*points, points[0]]


def round_step(at_least: float) -> float:
    """The least of …, 0.5, 1, 2, 5, 10, … that is large enough."""
    power = math.floor(math.log10(at_least))
    return next(step for digit in (1, 2, 5, 10) if (step := float(f"{digit}e{power}")) >= at_least)


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f]", " ", text)


def _meet(one: Area, other: Area) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]
