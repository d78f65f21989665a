"""Storms as people are shown them: what the radars say, with what was seen on the ground.

These are made when they are read, and never stored. So what is stored and scored is the radars' word alone.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from radar.judge.level import Level
from radar.storms.ground import GroundHail, SizeRange, raised_level, raised_size_mm
from radar.storms.storm import Storm

_UNDER_KM = 15.0  # from a cell's centre, as in verification


@dataclass(frozen=True)
class ReportedStorm(Storm):
    """One that no radar shows has no views, and so no `best`."""

    reports: tuple[GroundHail, ...] = ()

    @property
    def ground_hail(self) -> tuple[GroundHail, ...]:
        return self.reports

    @property
    def seen(self) -> datetime:
        return super().seen if self.views else self.time

    @property
    def level(self) -> Level:
        return raised_level(self.radar_level, (one.diameter_mm for one in self.reports))

    @property
    def size_mm(self) -> SizeRange:
        return raised_size_mm(super().size_mm, (one.diameter_mm for one in self.reports))

    @property
    def doubted(self) -> bool:
        return bool(self.views) and super().doubted

    @property
    def developing(self) -> bool:
        return False


def with_ground_hail(storm: Storm, reports: Sequence[GroundHail]) -> Storm:
    """A storm that has died out stays so."""
    return ReportedStorm(**vars(storm) | {"reports": tuple(reports)}) if reports and not storm.ended else storm


def unseen_storm(hail: GroundHail) -> Storm:
    """For hail that fell where no radar shows a storm."""
    return ReportedStorm(hail.known_at, hail.time, hail.place, None, (), reports=(hail,))


def storm_over(hail: GroundHail, storms: Mapping[int, Storm]) -> int | None:
    """The one that dropped it: of the cells near enough, the strongest, less 1 dB for each km. No verdict counts."""
    scores = []
    for key, storm in storms.items():
        for view in () if storm.ended or storm.doubted else storm.views:
            place = view.place.moved(storm.motion, (hail.time - view.time).total_seconds())
            distance_km = max(place.distance_km(hail.place) - hail.uncertainty_km, 0)
            if distance_km <= _UNDER_KM:
                scores.append((view.max_dbz - distance_km, view.place, key))
    return max(scores)[2] if scores else None
