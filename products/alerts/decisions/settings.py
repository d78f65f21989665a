"""The settings that deciding and wording read, as plain values."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import NamedTuple

import shapely

from products.alerts.decisions.reach import Locality
from radar.text import Text


class Chances(NamedTuple):
    """The chances of hail at which a signal or an alarm starts, and down to which it goes on."""

    area_start: float
    area_going_on: float
    red_start: float  # of severe hail
    place_start: float
    place_going_on: float


# By the values of `common.balance.Balance`. One place is hit far less often than some part of a county.
CHANCES = {
    "miss_nothing": Chances(0.15, 0.03, 0.4, 0.05, 0.01),
    "balanced": Chances(0.3, 0.05, 0.5, 0.12, 0.02),
    "only_likely": Chances(0.5, 0.1, 0.6, 0.3, 0.05),
}
# The national standard's. Each is longer than lead time and hold together, so a signal is lifted and does not lapse.
DEFAULT_PERIOD_MIN = {"hail": 360, "severe": 120}
_COVERED = 0.9  # of an office's area, by its counties

Lookup = Callable[[shapely.Geometry], Sequence[Locality]]


@dataclass(frozen=True)
class Settings:
    """Those of the whole installation, or of one office. The defaults are in `models.Policy`."""

    hail_signal: str
    severe_signal: str
    hail_lead_min: int
    severe_lead_min: int
    hold_min: int
    balance: str

    @property
    def chances(self) -> Chances:
        return CHANCES[self.balance]

    @property
    def hold(self) -> timedelta:
        return timedelta(minutes=self.hold_min)

    def signal(self, level: str) -> str:
        return self.severe_signal if level == "severe" else self.hail_signal

    def lead_min(self, level: str) -> int:
        return self.severe_lead_min if level == "severe" else self.hail_lead_min


@dataclass(frozen=True)
class Phrases:
    """What one office says for one signal."""

    period_min: int
    text: Text
    advice: Text
    lifting: Text
    sms_zh: str


@dataclass(frozen=True, eq=False)
class Issuer:
    """An office. One with no key and no area stands for the installation, and has the storms outside every office."""

    key: int | None
    name: Text  # empty where nobody has named it
    area: shapely.Geometry | None
    settings: Settings
    phrases: Mapping[str, Phrases]  # by level
    counties_in: Lookup  # with the next: its own that a shape touches
    towns_in: Lookup
    gets_drafts: bool = True
    auto_issue: bool = False

    @cached_property
    def counties(self) -> Sequence[Locality]:
        return () if self.area is None else self.counties_in(self.area)

    @cached_property
    def areas(self) -> Mapping[str, shapely.Geometry]:
        """Those that have a signal of their own, by code: its counties, or else its whole area."""
        if self.area is None:
            return {}
        covered = sum(county.shape.area for county in self.counties) / self.area.area
        return (
            {one.code: one.shape for one in self.counties} if _COVERED <= covered <= 1 / _COVERED else {"": self.area}
        )

    def period(self, level: str) -> timedelta:
        return timedelta(minutes=self.phrases[level].period_min)
