"""What every SVG chart needs: scales, round steps, marks and a frame with axes. Each page styles its own charts."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from django.forms.utils import flatatt
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from radar.output.scene.sheet import round_step
from radar.output.scene.svg import coordinates
from radar.output.scene.view import Point


@dataclass(frozen=True)
class Mark:
    """A place in a chart, with its words and its CSS class."""

    x: float
    y: float
    text: str = ""
    kind: str = ""


def scaled(value: float, values: Sequence[float], units: Sequence[float]) -> float:
    """Maps the span from the first of `values` to the last onto a span of the SVG's units."""
    return units[0] + (value - values[0]) / (values[-1] - values[0]) * (units[-1] - units[0])


def least_step(steps: Sequence[float], at_least: float) -> float:
    """The first of the rising `steps` that is large enough, or else the last."""
    return next((step for step in steps if step >= at_least), steps[-1])


def element(tag: str, css: str = "", *children: str, **attributes: object) -> SafeString:
    """Children that are not safe strings are escaped."""
    values = {name.replace("_", "-"): round(v, 1) if isinstance(v, float) else v for name, v in attributes.items()}
    inside = format_html_join("", "{}", ([child] for child in children))
    return format_html("<{0}{1}>{2}</{0}>", tag, flatatt(values | ({"class": css} if css else {})), inside)


def hint(text: str) -> SafeString:
    return element("title", "", text)


def round_ticks(low: float, high: float, most: int = 7) -> list[float]:
    """Round numbers that span the values."""
    step = round_step(max((high - low) / (most - 1), 1))
    first = math.floor(low / step)
    return [step * number for number in range(first, max(math.ceil(high / step), first + 1) + 1)]


@dataclass
class Plot:
    title: str
    x_ticks: Sequence[float]
    y_ticks: Sequence[float]
    width: float = 460
    height: float = 400
    left: float = 52
    right: float = 26
    top: float = 22
    bottom: float = 46
    parts: list[str] = field(default_factory=list)

    def at(self, x: float, y: float) -> Point:
        across, up = (self.left, self.width - self.right), (self.height - self.bottom, self.top)
        return scaled(x, self.x_ticks, across), scaled(y, self.y_ticks, up)

    def axes(self, x_label: str, y_label: str = "", grid: bool = True) -> None:
        """Without a label, the y axis has no ticks."""
        (west, east), (south, north) = ((ticks[0], ticks[-1]) for ticks in (self.x_ticks, self.y_ticks))
        for x in self.x_ticks:
            self.line([(x, south), (x, north)] * grid, "grid")
            self.text((x, south), f"{x:g}".replace("-", "−"), "tick middle", down=16)
        for y in self.y_ticks if y_label else ():
            self.line([(west, y), (east, y)] * grid, "grid")
            self.text((west, y), f"{y:g}", "tick end", right=-7, down=4)
        self.line([(west, north), (west, south), (east, south), (east, north), (west, north)], "frame")
        self.text(((west + east) / 2, south), x_label, "axis middle", down=self.bottom - 9)
        turned = f"translate(14 {self.at(west, (south + north) / 2)[1]:.1f}) rotate(-90)"
        self.parts.append(element("text", "axis middle", y_label, transform=turned))

    def line(self, points: Iterable[Point], css: str, tag: str = "polyline") -> None:
        if places := coordinates(self.at(*point) for point in points):
            self.parts.append(element(tag, css, points=places))

    def text(self, point: Point, text: str, css: str, right: float = 0, down: float = 0, url: str = "") -> None:
        x, y = self.at(*point)
        self.add(element("text", css, text, x=x + right, y=y + down), url)

    def dot(self, point: Point, css: str, title: str, radius: float = 4.5, url: str = "") -> None:
        x, y = self.at(*point)
        self.add(element("circle", css, hint(title), cx=x, cy=y, r=radius), url)

    def add(self, part: str, url: str = "") -> None:
        self.parts.append(element("a", "", part, href=url) if url else part)

    def svg(self) -> SafeString:
        box = f"0 0 {self.width:g} {self.height:g}"
        return element("svg", "chart", *self.parts, viewBox=box, role="group", aria_label=self.title)
