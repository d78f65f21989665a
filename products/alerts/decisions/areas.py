"""When a county's signal starts, changes its colour and ends. Starting takes a higher chance than going on.

Each county goes through this by itself, whichever office speaks for it, so a prefecture agrees with its counties.
Where there is no office, each storm takes the place of a county.
"""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

import shapely

from products.alerts.decisions import shapes
from products.alerts.decisions.evidence import AreaState
from products.alerts.decisions.settings import Settings
from products.alerts.decisions.storms import KnownStorm, Threat, main_threats
from radar.model.clock import iso
from radar.storms.chance import Reach, any_of
from radar.storms.storm import STORM_LIFE

_LEAST_DEPTH_KM = 1.0  # hail that only grazes a border starts nothing
_STORMS_SHARE = 0.5  # of the starting chance, at which a storm goes on in its warning where there is no office


@dataclass(frozen=True)
class Exposure:
    """What the storms may bring to one area."""

    code: str
    shape: shapely.Geometry | None  # None for wherever its one storm goes
    reaches: Mapping[Threat, Reach]

    @classmethod
    def of_area(cls, code: str, shape: shapely.Geometry, threats: Iterable[Threat]) -> "Exposure":
        return cls(code, shape, {one: reach for one in threats if (reach := one.reach(shape)).chance})

    @classmethod
    def of_storm(cls, threat: Threat) -> "Exposure":
        return cls(storm_code(threat.id), None, {threat: threat.reach(None)})

    @property
    def chance(self) -> float:
        return any_of(reach.chance for reach in self.reaches.values())

    @cached_property
    def threats(self) -> list[Threat]:
        return main_threats(self.reaches)

    @cached_property
    def ground(self) -> shapely.Geometry:
        ways = shapely.union_all([threat.ground for threat in self.threats])
        return ways if self.shape is None else ways & self.shape

    def starts(self, settings: Settings) -> bool:
        least = settings.chances.area_start
        return self.chance >= least and any_of(one.chance for one in self._sure_reaches) >= least

    def goes_on(self, settings: Settings) -> bool:
        chances = settings.chances
        return self.chance >= (chances.area_start * _STORMS_SHARE if self.shape is None else chances.area_going_on)

    def is_red(self, was_red: bool, settings: Settings) -> bool:
        chance, chances = any_of(reach.severe_chance for reach in self.reaches.values()), settings.chances
        if was_red:
            return chance >= chances.area_going_on
        return (
            chance >= chances.red_start and any_of(one.severe_chance for one in self._sure_reaches) >= chances.red_start
        )

    @cached_property
    def _sure_reaches(self) -> list[Reach]:
        """Of the storms that the newest data shows, and well inside the area."""
        current = [threat for threat in self.reaches if threat.current]
        if self.shape is None:
            return [self.reaches[threat] for threat in current]
        inner = shapes.shrunk(self.shape, _LEAST_DEPTH_KM)
        # Hail that was seen near the border is not in doubt, as a forecast there is.
        return [self.reaches[one] if one.falling_in(self.shape) else one.reach(inner) for one in current]


def storm_code(key: int | None) -> str:
    return f"S{key}"


def renewed(before: AreaState | None, exposure: Exposure, settings: Settings) -> AreaState:
    """The state of an area whose signal starts or goes on. Its times are those of the data."""
    seen = max(threat.forecast.outlook.time for threat in exposure.threats)
    likely_at = max(iso(seen), before["likely_at"]) if before else iso(seen)
    level, severe_at = (before["level"], before["severe_at"]) if before else ("hail", None)
    if exposure.is_red(level == "severe", settings):
        level, severe_at = "severe", likely_at
    elif level == "severe" and severe_at:
        waited = datetime.fromisoformat(likely_at) - datetime.fromisoformat(severe_at)
        judged_again = not waited and all(threat.storm.level != "severe" for threat in exposure.reaches)
        # An orange signal that would not start by itself is soon lifted, so the red one waits longer for that.
        if judged_again or waited >= settings.hold * (1 if exposure.chance >= settings.chances.area_start else 2):
            level = "hail"
    storms = sorted(threat.id for threat in exposure.threats)
    return AreaState(code=exposure.code, level=level, likely_at=likely_at, severe_at=severe_at, storms=storms)


def is_shown_over(
    state: AreaState,
    shape: shapely.Geometry | None,
    storms: Mapping[int, KnownStorm],
    scans: Mapping[str, datetime],
    hold: timedelta,
) -> bool:
    """For an area with too little chance to go on: whether newer volumes have shown that for long enough.

    `scans` has the time of the last whole volume from each of the warning's radars. A radar that goes quiet, or that
    cannot judge a storm nearby, shows nothing. Storms that have died out need no more waiting.
    """
    since, known = datetime.fromisoformat(state["likely_at"]), [storms.get(key) for key in state["storms"]]
    if not known:
        return False
    if all(one and one.storm.ended and one.storm.time > since for one in known):
        return True
    shown_until, scanned = [], max(scans.values(), default=since)
    for one in known:
        if one is None or one.storm.ended or one.merged_into:
            shown_until.append(max(scanned, one.storm.time if one else since))
        elif again := _scanned_after_loss(one, scans):
            shown_until.append(again)
        else:
            shown_until.append(since if one.hides(shape) else one.storm.time)
    return min(shown_until) - since >= hold


def _scanned_after_loss(known: KnownStorm, scans: Mapping[str, datetime]) -> datetime | None:
    """A storm that was lost in an outage never gets its end. Only a radar that had shown it can say that it is gone."""
    own = (scans[view.site] for view in known.storm.views if view.site in scans)
    return max((time for time in own if time - known.storm.time > STORM_LIFE), default=None)


def proved_false(state: AreaState, storms: Mapping[int, KnownStorm], threatening: Set[int]) -> bool:
    """Whether its volumes were judged again, and now show no threat. A forecaster is asked to end it."""
    since, known = datetime.fromisoformat(state["likely_at"]), filter(None, map(storms.get, state["storms"]))
    return bool(state["storms"]) and all(one.id not in threatening and one.storm.time <= since for one in known)
