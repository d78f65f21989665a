"""The settings that deciding and wording read, as plain values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import timedelta

import shapely

from products.alerts.decisions.reach import Localities
from radar.text import Text


@dataclass(frozen=True)
class Settings:
    """Those of the whole installation. The defaults are in `models.Policy`."""

    hail_signal: str
    severe_signal: str
    hail_lead_min: int
    severe_lead_min: int
    hold_min: int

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
    localities: Callable[[shapely.Geometry], Localities]  # its counties and towns that a shape touches
    gets_drafts: bool = True
    auto_issue: bool = False

    def period(self, level: str) -> timedelta:
        return timedelta(minutes=self.phrases[level].period_min)
