"""What deciding knows of the storms."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple

import shapely

from products.alerts.decisions.settings import Settings
from products.common.reality import LIVE_AGE, Reality
from radar.storms.cone import Cone
from radar.storms.storm import VIEW_LIFE, Storm

LEVELS = ("hail", "severe")  # those that raise a warning, in rising order
REMEMBERED = timedelta(hours=1)  # a storm whose radar went quiet stays in its warning for as long as its path
LATE = timedelta(minutes=10)  # by then a radar has finished a newer volume
GRACE = timedelta(seconds=10)  # for that volume to arrive, as it does when a broken link is mended


def rank(level: str) -> int:
    """0 for any level that raises no warning."""
    return LEVELS.index(level) + 1 if level in LEVELS else 0


class KnownStorm(NamedTuple):
    """A storm after the last volume that said something about it."""

    id: int
    storm: Storm
    merged_into: int | None = None
    hail_seen: datetime | None = None  # when a cell of it last had hail
    in_office: bool = False  # its centre lies in an office that gets drafts
    awaited: bool = False  # a newer volume of its radar may be about to arrive


def hail_seen(storm: Storm) -> datetime | None:
    return max((hold.view.time for hold in storm.holds), default=None)


@dataclass(frozen=True, eq=False)
class Threat:
    """A storm with hail."""

    id: int
    storm: Storm
    cone: Cone
    current: bool = True  # False while its radar is quiet or late, or the last volume did not show it

    @classmethod
    def of(cls, key: int, storm: Storm, settings: Settings, current: bool = True) -> "Threat":
        return cls(key, storm, storm.cone(settings.lead_min(storm.level)), current)

    @property
    def tracks(self) -> set[int]:
        return {view.track for view in self.storm.views}

    @cached_property
    def outline(self) -> shapely.Polygon:
        return self.cone.outline()


def threats_of(storms: Iterable[KnownStorm], time: datetime, reality: Reality, settings: Settings) -> list[Threat]:
    oldest = time - (LIVE_AGE if reality == Reality.LIVE else VIEW_LIFE)
    found = []
    for known in storms:
        storm = known.storm
        if rank(storm.level) and known.merged_into is None and time - storm.time <= REMEMBERED:
            current = not storm.empty_volumes and storm.seen >= oldest and not known.awaited
            found.append(Threat.of(known.id, storm, settings, current))
    return found
