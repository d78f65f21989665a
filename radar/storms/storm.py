"""A storm at one time. It is stored as JSON, so a field added later needs a default."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import NamedTuple, get_args

from radar.judge.level import SEVERE_MM, Level
from radar.model.history import Motion, MotionSource
from radar.storms.ground import GroundHail
from radar.storms.views import RANKS, Location, View

VIEW_LIFE = timedelta(minutes=20)  # a radar's view counts for so long, unless it scans again
STORM_LIFE = timedelta(minutes=30)  # after so long with no volume about it, a storm is lost
_RECENT = timedelta(minutes=11)
_GOOD_RANGE_KM = 150.0
_FARTHER = 1.5
_MOST_WEIGHT = 5


class Hold(NamedTuple):
    """The last evidence for a level."""

    view: View
    against: int = 0  # volumes since then that showed less


@dataclass(frozen=True)
class Storm:
    time: datetime  # of the last volume that said something about it
    started: datetime
    place: Location  # at `time`
    motion: Motion | None
    views: tuple[View, ...]  # the cells of each radar's latest volume, strongest first. The last ones, if it is unseen
    holds: tuple[Hold, ...] = ()  # highest level first
    empty_volumes: int = 0  # since a radar last had a cell of it
    ended: bool = False

    @property
    def seen(self) -> datetime:
        return max(view.time for view in self.views)

    @property
    def ground_hail(self) -> tuple[GroundHail, ...]:
        """Only a `reported.ReportedStorm` has any."""
        return ()

    @property
    def level(self) -> Level:
        return self.radar_level

    @property
    def radar_level(self) -> Level:
        if self.holds:
            return self.holds[0].view.level
        views = trusted(self.views)
        # A weak cell beside a core that X band cannot judge does not clear the storm.
        in_doubt = {view.site for view in views if view.x_band and view.level == "unknown" and view.mehs_mm}
        cleared = any(view.level == "none" and view.site not in in_doubt for view in views)
        return "none" if self.ended or cleared else "unknown"

    @property
    def best(self) -> View:
        """The view that its values come from. Hail reads low at X band, so another band goes first."""
        views = trusted(self.views)
        site = max(views, key=_preference).site
        return max((view for view in views if view.site == site), key=lambda view: (view.telling, view.strength))

    @property
    def size_mm(self) -> tuple[float | None, float | None]:
        """The likely range of the largest stones, from the cell that gives it its level.

        While a level is only held, the size is held with it. A radar that sees the storm whole goes first.
        """
        if not self.holds:
            return None, None
        held = self.holds[0].view
        with_hail = [view for view in trusted(self.views) if RANKS[view.level] >= RANKS["hail"]]
        own = [view for view in with_hail if view.level == held.level]
        view = max(own or [held], key=lambda one: (_preference(one)[:2], one.site == self.best.site, one.strength))
        if not view.whole:
            view = max((view, *(one for one in with_hail if one.whole)), key=lambda one: one.size_low_mm or 0)
        least_mm = SEVERE_MM if self.radar_level == "severe" else 0.0
        return view.size_low_mm, view.size_high_mm and max(view.size_high_mm, least_mm)

    @property
    def severe_not_ruled_out(self) -> bool:
        """It has hail, and no radar could tell whether it has the signs of severe hail."""
        with_hail = [
            view for view in (*trusted(self.views), *(hold.view for hold in self.holds)) if view.level == "hail"
        ]
        sites = {view.site for view in with_hail}
        return self.level == "hail" and sites == {view.site for view in with_hail if view.severe_undecided}

    @property
    def doubted(self) -> bool:
        """Only a volume that cannot be trusted has shown it lately."""
        return all(view.doubted for view in trusted(self.views))

    @property
    def developing(self) -> bool:
        """It has no hail level yet, but strong echo has reached −20 °C."""
        seen = not self.ended and not self.empty_volumes
        return seen and not self.holds and any(view.developing for view in trusted(self.views))

    def place_at(self, time: datetime) -> Location:
        return self.place.moved(self.motion, (time - self.time).total_seconds())

    def at(self, time: datetime) -> "Storm":
        longitude, latitude = self.place_at(time)
        return replace(self, time=time, place=Location(round(longitude, 5), round(latitude, 5)))


def _preference(view: View) -> tuple[bool, bool, int, float]:
    return not view.x_band and view.mehs_mm is not None, view.telling, RANKS[view.level], -view.range_km


def trusted(views: Sequence[View]) -> list[View]:
    """Not those of a radar that has missed a scan, or that is in doubt while another is not.

    Nor those from far away, if a much nearer radar sees the storm whole. An X-band radar displaces no other.
    """
    if not views:
        return []
    newest = max(view.time for view in views)
    views = [view for view in views if newest - view.time <= _RECENT]
    views = [view for view in views if not view.doubted] or views
    nearest_km = min((view.range_km for view in views if view.whole and not view.x_band), default=float("inf"))
    return [view for view in views if view.range_km <= max(_GOOD_RANGE_KM, _FARTHER * nearest_km)]


def mean_motion(views: Sequence[View]) -> Motion | None:
    """Of the best kind of motion that the views have. A longer track counts for more."""
    for source in get_args(MotionSource):
        known = [
            (view.motion, min(view.volumes, _MOST_WEIGHT))
            for view in views
            if view.motion and view.motion.source == source
        ]
        if known:
            total = sum(weight for _, weight in known)
            east_m_s = sum(motion.east_m_s * weight for motion, weight in known) / total
            north_m_s = sum(motion.north_m_s * weight for motion, weight in known) / total
            return Motion(round(east_m_s, 3), round(north_m_s, 3), source)
    return None
