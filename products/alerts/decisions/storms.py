"""What deciding knows of the storms."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

import shapely

from products.alerts.decisions.settings import Settings
from products.common.reality import LIVE_AGE, Reality
from radar.storms.chance import HailForecast, Reach, forecast
from radar.storms.outlook import Outlook, outlook_of
from radar.storms.storm import VIEW_LIFE, Storm

LEVELS = ("hail", "severe")  # those that raise a warning, in rising order
REMEMBERED = timedelta(hours=1)  # a storm whose radar went quiet stays in its warning for as long as its path
LATE = timedelta(minutes=10)  # by then a radar has finished a newer volume
GRACE = timedelta(seconds=10)  # for that volume to arrive, as it does when a broken link is mended
NEAR_KM = 30.0  # a storm this near may bring hail within the hold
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
        unjudged = self.storm.level == "unknown" or self.storm.doubted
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

    @classmethod
    def of(
        cls, key: int, storm: Storm, outlook: Outlook, time: datetime, settings: Settings, current: bool = True
    ) -> "Threat":
        minutes = settings.lead_min(storm.level)
        return cls(key, storm, forecast(outlook, time, minutes), minutes, current)

    @property
    def tracks(self) -> set[int]:
        return {view.track for view in self.storm.views}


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
