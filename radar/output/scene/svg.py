"""A sheet as an SVG that needs no stylesheet and no script."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape

from radar.output.scene.sheet import Area, Sheet
from radar.output.scene.view import Point


class SvgSheet(Sheet):
    def __init__(self, size: tuple[int, int], theme: str = "light", ground: str = "land") -> None:
        super().__init__(size, theme)
        self.parts: list[str] = []
        if ground:
            self.box((0, 0, *size), self.colour(ground))

    def finished(self, css: str = "", title: str = "") -> str:
        """All text in it is escaped."""
        width, height = self.size
        role = f'role="img" aria-label="{escape(title)}"' if title else 'aria-hidden="true"'
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" class="{css}" viewBox="0 0 {width} {height}" width="{width}" '
            f'{role} stroke-linejoin="round" text-anchor="middle">{"".join(self.parts)}</svg>'
        )

    def image(self, address: str, area: Area) -> None:
        left, top, right, bottom = area
        place = f'x="{left:.1f}" y="{top:.1f}" width="{right - left:.1f}" height="{bottom - top:.1f}"'
        self.parts.append(f'<image href="{escape(address)}" {place} preserveAspectRatio="none"/>')

    @contextmanager
    def thing(self, look: str, title: str = "") -> Iterator[None]:
        self.parts.append(f'<g class="{look.replace(".", " ")}">' + (title and f"<title>{escape(title)}</title>"))
        yield
        self.parts.append("</g>")

    def path(self, points: Sequence[Point], stroke: str, width: float, dash: Point | None, fill: str) -> None:
        edge = stroke and f' stroke="{stroke}" stroke-width="{width}"'
        dashes = f' stroke-dasharray="{dash[0]} {dash[1]}"' if dash else ""
        self.parts.append(f'<path d="M{coordinates(points)}" fill="{fill or "none"}"{edge}{dashes}/>')

    def letters(self, at: Point, text: str, size: int, colour: str, halo: str, bold: bool) -> None:
        look = (halo and f' stroke="{halo}" stroke-width="3" paint-order="stroke"') + ' font-weight="600"' * bold
        place = f'x="{at[0]:.1f}" y="{at[1] + 0.36 * size:.1f}"'
        self.parts.append(f'<text {place} font-size="{size}" fill="{colour}"{look}>{escape(text)}</text>')

    def width_of(self, text: str, size: int) -> float:
        """An estimate, since the reader's browser chooses the font."""
        return size * sum(1 if letter >= "\u2e80" else 0.72 if letter.isupper() else 0.6 for letter in text)


def coordinates(points: Iterable[Point]) -> str:
    """As the `points` of a polyline take them, or a path after its "M"."""
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
