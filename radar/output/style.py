"""The style table: every colour of the pages and pictures, and the look of each thing on a map.

The server's pictures read it directly, and the browser reads it as a stylesheet. The echo's colours are in `palettes`.
"""

from collections.abc import Iterator
from typing import NamedTuple

from radar.judge.level import SEVERE_MM

THEMES = ("dark", "light")
HATCH_PIXELS = 8  # from line to line, where the radar cannot see
# In the dark theme and in the light one, or one colour for both. A fourth pair of digits is the opacity.
COLOURS = {
    # Pages
    "ground": "#10151b #f3f5f7",
    "panel": "#192029 #ffffff",
    "glass": "#10151bdb #ffffffdb",
    "line": "#2e3945 #d8dee4",
    "hover": "#1f2935 #f7fafd",
    "chosen": "#24364a #e8f2fb",
    "ink": "#dbe2ea #1b2530",
    "soft-ink": "#b0bdca #44525f",
    "muted": "#8d9bab #5c6b7a",
    "accent": "#62aeea #1769aa",
    "primary": "#1769aa",
    "top-bar": "#1b2530",
    "count": "#b3362f",
    "good": "#62c37d #23753a",
    "caution": "#4a3012 #fff6dd",
    "second-series": "#d9a654",
    "third-series": "#c792ea #6b4fa1",
    # Levels and signals
    "severe": "#ff6b6b #c62828",
    "hail": "#ffab40 #b85c00",
    "developing": "#7fdcc0 #0b7a5e",
    "severe-bar": "#ec6a62",
    "hail-bar": "#f9c26b",
    "signal-blue": "#3d8bfd",
    "signal-yellow": "#f2cf1d",
    "signal-orange": "#ff9416",
    "signal-red": "#f23a3a",
    # Maps
    "land": "#0b0f14 #f6f8fa",
    "county": "#a5b6c86b #5c6b7a90",
    "prefecture": "#b9c8d7b3 #5c6b7ac0",
    "province": "#d7e1ebd9 #44525fe0",
    "coverage": "#96b4d210",
    "hatch": "#96a0af6e",
    "trace": "#ffffff #1b2530",
    "faint-trace": "#ffffff8c #1b25308c",
    "casing": "#0000008c #ffffff60",
    "ring": "#62aeea66 #1769aa66",
    "ring-ink": "#5586ad #5c6b7a",
    "spike": "#7fe3ff #0a7ea4",
    "isotherm": "#9fd8ff #1769aa",
    "mesocyclone": "#ffe600",
    "triangle": "#35f06a",
    "watched": "#cfd8e2",
    "report-small": "#cfe6f7",
    "report-large": "#ffc9c9",
    "report-dry": "#9fb0c0",
    "report-pending": "#cfe6f7 #44525f",
    "report-ink": "#10151b",
}


class Line(NamedTuple):
    """Lengths are in pixels. The colour "signal" or "tone" is that of the thing's own signal or level."""

    colour: str
    width: float = 1
    dash: tuple[int, int] | None = None  # drawn, then left out
    fill: float | None = None  # the opacity of its colour inside
    casing: str = ""  # the wider line under it, which makes it show on any echo


class Sign(NamedTuple):
    """Words at a point, a shape, or words in a shape. Words without a shape have a halo."""

    ink: str = "ink"
    size: int = 11  # of the letters
    bold: bool = False
    fill: str = ""
    edge: str = ""
    edge_width: float = 1
    dashed: bool = False
    side: int = 0  # the least width and height
    corner: int = 0  # the radius


_REPORT = Sign("report-ink", 10, bold=True, fill="report-small", edge="report-ink", side=16, corner=8)
_PENDING = _REPORT._replace(ink="report-pending", fill="glass", edge="report-pending", dashed=True)

# The names are the CSS classes that the things have on the map. There, a later row overrides an earlier one.
LINES = {
    "thin-casing": Line("casing", 2.5),
    "casing": Line("casing", 3.5),
    "warning-casing": Line("casing", 5),
    "wide-casing": Line("casing", 7),
    "graticule": Line("line"),
    "border.county": Line("county", 0.7, casing="thin-casing"),
    "border.prefecture": Line("prefecture", 1, casing="thin-casing"),
    "border.province": Line("province", 1.4, casing="thin-casing"),
    "ring": Line("ring", dash=(1, 4)),
    "past": Line("trace", 1.4, casing="casing"),
    "future": Line("trace", 1.4, (4, 4), casing="casing"),
    "faint": Line("faint-trace"),
    "leader": Line("trace", casing="thin-casing"),
    "core": Line("trace", 1.6, fill=0, casing="casing"),
    "spike": Line("spike", 1, (2, 3), fill=0.06),
    "cut": Line("trace", 2, casing="casing"),
    "isotherm": Line("isotherm", dash=(5, 3)),
    "warning-outline": Line("signal", 2.5, casing="warning-casing"),
    "warning-outline.draft": Line("signal", 2, (7, 6), casing="warning-casing"),
    "warning-outline.proposal": Line("signal", 2, (1, 5), casing="warning-casing"),
    "warning-outline.signal-red": Line("signal", 4.5, casing="wide-casing"),  # not only its colour tells it from orange
    "warning-outline.draft.signal-red": Line("signal", 3.5, (7, 10), casing="warning-casing"),
    "warning-outline.filled": Line("signal", 2.5, fill=0.25),
    "warning-outline.ended": Line("muted", 2.5, fill=0.25),
    "frame-line": Line("muted"),
}
SIGNS = {
    "place": Sign(),
    "place.town": Sign("soft-ink"),
    "place.prefecture": Sign("trace", 13, bold=True),
    "place.province": Sign("trace", 13, bold=True),
    "ring-label": Sign("ring-ink", 10),
    "tag": Sign("trace", fill="glass", corner=3),
    "flag": Sign("tone", 12, bold=True, fill="glass", edge="tone", corner=5),
    "flag.severe": Sign("land", 12, bold=True, fill="tone", edge="tone"),
    "warning-name": Sign("trace", fill="glass", edge="signal", corner=3),
    "handle": Sign("land", 13, bold=True, fill="trace", edge="land", side=20, corner=10),
    "site": Sign(fill="land", edge="accent", edge_width=2, side=9),
    "dot": Sign(fill="land", edge="trace", edge_width=1.5, side=8, corner=4),
    "weak-cell": Sign(fill="land", edge="faint-trace", side=5, corner=2),
    "past-spot": Sign(fill="trace", edge="land", edge_width=0.7, side=4, corner=2),
    "future-spot": Sign(fill="land", edge="trace", edge_width=1.3, side=6, corner=3),
    "meso": Sign(edge="mesocyclone", edge_width=2, side=20, corner=10),
    "report.small": _REPORT,
    "report.large": _REPORT._replace(fill="report-large"),
    "report.dry": _REPORT._replace(fill="report-dry", side=7, corner=0),
    "report.pending": _PENDING,
    "report.dry.pending": _PENDING._replace(side=7, corner=0),
}


def colour_of(name: str, theme: str) -> str:
    colours = COLOURS[name].split()
    return colours[THEMES.index(theme) % len(colours)]


def rgba_of(name: str, theme: str = "dark") -> tuple[int, ...]:
    return tuple(bytes.fromhex(colour_of(name, theme)[1:].ljust(8, "f")))


def report_sign(diameter_mm: float | None, state: str) -> tuple[str, str] | None:
    """The sign and its words. A report that is rejected, or repeats another, has none."""
    if state in ("rejected", "duplicate"):
        return None
    pending = state not in ("accepted", "confirmed")
    if diameter_mm == 0:
        return "report.dry.pending" if pending else "report.dry", ""
    kind = "pending" if pending else "large" if diameter_mm and diameter_mm >= SEVERE_MM else "small"
    return f"report.{kind}", "?" if diameter_mm is None else str(int(diameter_mm + 0.5))


def for_scripts(theme: str) -> dict[str, object]:
    """What a script needs to draw on a canvas, where no stylesheet reaches, and to choose a report's sign."""
    lines = {
        name: {"colour": colour_of(line.colour, theme), "width": line.width, "casing": line.casing}
        for name, line in LINES.items()
        if line.colour in COLOURS
    }
    return {"lines": lines, "severeMm": SEVERE_MM}


def stylesheet() -> str:
    """Each colour is a custom property, which the class "dark" swaps. Each look is a class within a map."""
    rules = {
        selector: "".join(f"--{name}:{colour_of(name, theme)};" for name in COLOURS)
        for selector, theme in ((":root", "light"), (".dark", "dark"))
    }
    rules |= {f".{name}": f"--signal:var(--{name})" for name in COLOURS if name.startswith("signal-")}
    looks: dict[str, Line | Sign] = {**LINES, **SIGNS}
    for name, look in looks.items():
        rules[f":where(.workstation,.leaflet-container) .{name}"] = ";".join(_declarations(look))
    return "".join(f"{selector}{{{body}}}\n" for selector, body in rules.items())


def _declarations(look: Line | Sign) -> Iterator[str]:
    def var(name: str) -> str:
        return f"var(--{name},var(--muted))" if name else "transparent"

    if isinstance(look, Line):
        yield f"stroke:{var(look.colour)};stroke-width:{look.width}"
        yield "stroke-dasharray:{} {}".format(*look.dash) if look.dash else ""
        yield "" if look.fill is None else f"fill:{var(look.colour)};fill-opacity:{look.fill}"
        return
    yield f"color:{var(look.ink)};font-size:{look.size}px;font-weight:{600 if look.bold else 400}"
    yield f"background:{var(look.fill)};border-radius:{look.corner}px;min-width:{look.side}px;min-height:{look.side}px"
    if look.edge:
        yield f"border:{look.edge_width}px {'dashed' if look.dashed else 'solid'} {var(look.edge)}"
        yield f"fill:{var(look.fill)};fill-opacity:1;stroke:{var(look.edge)};stroke-width:{look.edge_width}"
