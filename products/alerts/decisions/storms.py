"""What deciding knows of the storms."""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple

import shapely

from products.alerts.decisions import shapes
from products.alerts.decisions.settings import Settings
from products.common.reality import LIVE_AGE, Reality
from radar.storms.chance import HailForecast, Reach, forecast
from radar.storms.ground import GroundHail
from radar.storms.outlook import HAIL_RADIUS_KM, Outlook, outlook_of
from radar.storms.reported import unseen_storm, with_ground_hail
from radar.storms.storm import VIEW_LIFE, Storm

LEVELS = ("hail", "severe")  # those that raise a warning, in rising order
REMEMBERED = timedelta(hours=1)  # a storm whose radar went quiet stays in its warning for as long as its path
LATE = timedelta(minutes=10)  # by then a radar has finished a newer volume
GRACE = timedelta(seconds=10)  # for that volume to arrive, as it does when a broken link is mended
NEAR_KM = 30.0  # a storm this near may bring hail within the hold
_FALLING = timedelta(minutes=15)  # a report calls for a signal at its own place for so long, wherever its storm goes
_MATTERS, _MATTERS_OF_MOST = 0.15, 1 / 3


def rank(level: str) -> int:
    """0 for any level that raises no warning."""
    return LEVELS.index(level) + 1 if level in LEVELS else 0


class KnownStorm(NamedTuple):
    """A storm after the last volume that said something about it."""

    id: int
    storm: Storm
    merged_into: int | None = None
    in_office: bool = False  # its centre lies in an office that gets drafts
    awaited: bool = False  # a newer volume of its radar may be about to arrive

    def hides(self, shape: shapely.Geometry | None) -> bool:
        """Whether no radar can judge it, while it is near enough to bring hail there. None is anywhere."""
        unjudged = bool(self.storm.views) and (self.storm.radar_level == "unknown" or self.storm.doubted)
        if not unjudged or shape is None:
            return unjudged
        return shapely.transform(shape, self.storm.place.offsets_km).distance(shapely.Point(0, 0)) <= NEAR_KM


@dataclass(frozen=True, eq=False)
class Threat:
    """A storm that has hail, or may soon gain it."""

    id: int
    storm: Storm
    forecast: HailForecast
    minutes: float  # the length of the forecast
    current: bool = True  # False while its radar is quiet or late, or the last volume did not show it
    falling: Sequence[GroundHail] = ()  # the hail that has only just been reported

    @classmethod
    def of(
        cls, key: int, storm: Storm, outlook: Outlook, time: datetime, settings: Settings, current: bool = True
    ) -> "Threat":
        minutes = settings.lead_min(storm.level)
        falling = [hail for hail in storm.ground_hail if time - hail.known_at <= _FALLING]
        return cls(key, storm, forecast(outlook, time, minutes), minutes, current or bool(falling), falling)

    @cached_property
    def box(self) -> shapely.Geometry:
        """It threatens nothing outside this."""
        return self._with_falling(self.forecast.box).envelope if self.falling else self.forecast.box

    @cached_property
    def ground(self) -> shapely.Geometry:
        return self._with_falling(self.forecast.outline) if self.falling else self.forecast.outline

    def _with_falling(self, shape: shapely.Geometry) -> shapely.Geometry:
        return shapely.union_all([shape, *(shapes.circle(hail.place, HAIL_RADIUS_KM) for hail in self.falling)])

    def falling_in(self, area: shapely.Geometry | None) -> list[GroundHail]:
        return [hail for hail in self.falling if area is None or shapely.intersects_xy(area, *hail.place)]

    def reach(self, area: shapely.Geometry | None) -> Reach:
        """What it brings to an area, or anywhere. Hail is certain where it has just been seen."""
        found = self.forecast.anywhere if area is None else self.forecast.reach(area)
        if not (levels := {hail.level for hail in self.falling_in(area)}):
            return found
        return found._replace(chance=1.0, severe_chance=1.0 if "severe" in levels else found.severe_chance)

    @property
    def reports(self) -> set[int]:
        return {hail.report for hail in self.storm.ground_hail}

    @property
    def tracks(self) -> set[int]:
        return {view.track for view in self.storm.views}


def with_reports(
    storms: Mapping[int, KnownStorm], hail: Mapping[int, Sequence[GroundHail]], in_office: Set[int]
) -> dict[int, KnownStorm]:
    """The storms with the hail that was seen under them. A negative key in `hail` has no storm on any radar.

    `in_office` has those of these keys whose hail fell in an office that gets drafts.
    """
    found = dict(storms)
    for key, own in hail.items():
        if key < 0:
            found[key] = KnownStorm(key, unseen_storm(own[0]), in_office=key in in_office)
        elif key in storms:
            known = found.get(storms[key].merged_into or key, found[key])
            reports = sorted([*known.storm.ground_hail, *own])
            found[known.id] = known._replace(storm=with_ground_hail(known.storm, reports))
    return found


def threats_of(storms: Iterable[KnownStorm], time: datetime, reality: Reality, settings: Settings) -> list[Threat]:
    oldest = time - (LIVE_AGE if reality == Reality.LIVE else VIEW_LIFE)
    found = []
    for known in storms:
        storm = known.storm
        if known.merged_into is None and time - storm.time <= REMEMBERED and (outlook := outlook_of(storm)):
            current = not storm.empty_volumes and storm.seen >= oldest and not known.awaited
            found.append(Threat.of(known.id, storm, outlook, time, settings, current))
    return found


def main_threats(reaches: Mapping[Threat, Reach]) -> list[Threat]:
    """Those that matter at a place, likeliest first. The others add to its chance, but not to what is said."""
    ordered = sorted(reaches, key=lambda one: (-reaches[one].chance, one.storm.place))
    return [
        one for one in ordered if reaches[one].chance >= min(_MATTERS, _MATTERS_OF_MOST * reaches[ordered[0]].chance)
    ]
