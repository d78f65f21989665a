"""MICAPS text files: diamond 3 for points, 4 for grids and 14 for lines and outlines. Times are Beijing time."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from radar.model.clock import BEIJING

MISSING = 9999
Place = Sequence[float]  # longitude, latitude


@dataclass(frozen=True)
class Heading:
    subject: str
    time: datetime
    simulated: bool
    replay: bool

    @property
    def title(self) -> str:
        """One token. It holds what the format has no place for: the minutes, and that the data is not real."""
        marks = "SIMULATED_" * self.simulated + "REPLAY_" * self.replay
        return f"{marks}{self.subject}_{self.time.astimezone(BEIJING):%Y%m%d%H%M}BJT"

    def lines(self, diamond: int, rest: str) -> list[str]:
        return [f"diamond {diamond} {self.title}", f"{self.time.astimezone(BEIJING):%Y %m %d %H} {rest}"]


def diamond3(heading: Heading, points: Sequence[tuple[int, Place, float | None]]) -> bytes:
    rows = (f"{pk} {_place(place)} {MISSING} {MISSING if value is None else value:g}" for pk, place, value in points)
    return _encode([*heading.lines(3, "0 0 0 0 0"), f"1 {len(points)}", *rows])


def diamond4(
    heading: Heading, values: NDArray[np.float32], longitudes: Place, latitudes: Place, step_deg: float
) -> Iterator[bytes]:
    """`values` has the north first, and NaN where unknown. The file runs from the south, as most readers expect."""
    known = values[np.isfinite(values)]
    top = max(float(np.ceil(known.max(initial=0) / 10)), 1) * 10
    edges = (step_deg, step_deg, longitudes[0], longitudes[-1], latitudes[-1], latitudes[0])
    layout = " ".join(f"{degrees:.6f}" for degrees in edges)
    yield _encode(heading.lines(4, f"0 0 {layout} {len(longitudes)} {len(latitudes)} {top / 10:g} 0 {top:g} 1 0"))
    for row in values[::-1]:
        words = [f"{value:.2f}" for value in np.nan_to_num(row, nan=MISSING).tolist()]
        yield _encode(" ".join(words[start : start + 10]) for start in range(0, len(words), 10))


def diamond14(heading: Heading, shapes: Sequence[tuple[Sequence[Place], str]], closed: bool) -> bytes:
    """Each shape is its points and a label of one token."""
    drawn = [
        line
        for points, label in shapes
        for line in (
            f"2 {len(points)}",
            *(f"{_place(point)} 0" for point in points),
            f"{label} 1",
            f"{_place(points[0])} 0",
        )
    ]
    lines = heading.lines(14, "0")
    for section in ("LINES", "LINES_SYMBOL", "SYMBOLS", "CLOSED_CONTOURS"):
        used = section == ("CLOSED_CONTOURS" if closed else "LINES")
        lines += [f"{section}: {len(shapes)}", *drawn] if used else [f"{section}: 0"]
    empty = (f"{section}: 0" for section in ("WEATHER_REGION", "FILLAREA", "NOTES_SYMBOL", "WITHPROP_LINESYMBOLS"))
    return _encode([*lines, "STATION_SITUATION", *empty])


def _place(place: Place) -> str:
    return f"{place[0]:.4f} {place[1]:.4f}"


def _encode(lines: Iterable[str]) -> bytes:
    return "".join(f"{line}\r\n" for line in lines).encode("gbk")
