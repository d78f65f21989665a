"""Hail that somebody has seen on the ground, and what it proves of a storm."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from radar.judge.level import SEVERE_MM, Level
from radar.storms.views import RANKS, Location
from radar.text import Text

GROUND_HAIL_LIFE = timedelta(minutes=30)  # it speaks for its storm for so long after it became known

SizeRange = tuple[float | None, float | None]


class GroundHail(NamedTuple):
    """A trusted report, with nothing that its sender has typed."""

    report: int
    time: datetime
    known_at: datetime  # when it was accepted or confirmed, in whole seconds
    place: Location
    diameter_mm: float | None  # None where the size is not known
    uncertainty_km: float = 0.0
    county: Text = Text("", "")
    town: Text = Text("", "")
    site: str = ""  # the nearest radar in range, whose volumes can later show that the threat is over

    @property
    def level(self) -> Level:
        return raised_level("none", [self.diameter_mm])


def raised_level(level: Level, diameters_mm: Iterable[float | None]) -> Level:
    """Reports never lower a level, since nobody sees all that a storm drops."""
    proved: list[Level] = ["severe" if (one or 0) >= SEVERE_MM else "hail" for one in diameters_mm]
    return max([level, *proved], key=RANKS.__getitem__)


def raised_size_mm(size_mm: SizeRange, diameters_mm: Iterable[float | None]) -> SizeRange:
    """The largest stones are at least as large as any that was seen. A range with an open end keeps it."""
    (low_mm, high_mm), seen_mm = size_mm, max(filter(None, diameters_mm), default=None)
    if seen_mm is None:
        return size_mm
    return max(low_mm or 0, seen_mm), None if low_mm and not high_mm else max(high_mm or 0, seen_mm)
