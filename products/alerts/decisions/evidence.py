"""What a warning keeps of the storms behind it. It is a copy, because storms are re-processed and warnings are not."""

import math
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple, NotRequired, TypedDict, cast

from django.utils import timezone

from products.alerts.models import Mode, Policy, WarningLevel
from products.ingest.models import Volume
from products.storms.models import Cell
from radar.model.clock import iso
from radar.model.geometry import to_xy
from radar.model.history import Motion
from radar.storms.cone import Cone
from radar.storms.storm import Storm
from radar.storms.views import Location

_COPIED = ("latitude", "longitude", "azimuth_deg", "range_km", "max_dbz", "poh", "posh", "mehs_mm", "raised_by")
_RADIUS_LIMITS_KM = (5.0, 15.0)
_MARGIN_KM = 2  # a core is neither round nor centred on its cell
_FIRST_RELEASE_MIN = 60


class Threat(NamedTuple):
    """A storm with hail."""

    id: int
    storm: Storm
    cone: Cone
    current: bool = True  # False while its radar is quiet or late, or the last volume did not show it

    @classmethod
    def of(cls, key: int, storm: Storm, policy: Policy, current: bool = True) -> "Threat":
        return cls(key, storm, storm.cone(policy.lead_min(storm.level)), current)

    @property
    def tracks(self) -> set[int]:
        return {view.track for view in self.storm.views}


class StormSnapshot(TypedDict):
    id: int | None  # null in an imported case
    level: str
    time: str
    tracks: list[int]
    cores: list[list[float]]  # longitude and latitude; its centre comes first
    east_m_s: float | None
    north_m_s: float | None
    minutes: float  # the length of its path's forecast


class Grounds(TypedDict):
    """The cell that best shows the most dangerous storm, and then every storm. Level and motion are that storm's."""

    site: str
    track: int
    volume: int
    time: str
    level: str
    latitude: float
    longitude: float
    azimuth_deg: float
    range_km: float
    radius_km: float
    speed_m_s: float | None
    toward_deg: float | None
    max_dbz: float
    poh: float | None
    posh: float | None
    mehs_mm: float | None
    raised_by: list[str]
    # The first release had none of these.
    motion_source: NotRequired[str | None]
    storms: NotRequired[list[StormSnapshot]]
    after_volume: NotRequired[int | None]  # the volume that led to a draft which is not actual


def grounds_of(threats: Sequence[Threat]) -> Grounds | None:
    """None if another radar has just withdrawn the cell."""
    ordered = sorted(threats, key=lambda one: (rank(one.storm.level), one.storm.best.strength), reverse=True)
    storm, best = ordered[0].storm, ordered[0].storm.best
    own = [view.track for view in storm.views if view.site == best.site]
    cells = {
        cell.track_id: cell
        for cell in Cell.objects.filter(track__in=own, time=best.time).only("track", "volume", "record")
    }
    if best.track not in cells:
        return None
    record, (least_km, most_km) = cells[best.track].record, _RADIUS_LIMITS_KM
    area_km2 = max([record["area_55_km2"] or 0, *(part["area_km2"] for part in record["components"])])
    raisers = (name for track in (best.track, *own) if track in cells for name in cells[track].record["raised_by"])
    return cast(
        Grounds,
        {
            **{key: record[key] for key in _COPIED},
            "site": best.site,
            "track": best.track,
            "volume": cells[best.track].volume_id,
            "time": iso(best.time),
            "level": storm.level,
            "radius_km": round(min(max(math.sqrt(area_km2 / math.pi) + _MARGIN_KM, least_km), most_km), 1),
            "speed_m_s": storm.motion and round(storm.motion.speed_m_s, 1),
            "toward_deg": storm.motion and round(storm.motion.toward_deg, 1),
            "motion_source": storm.motion and storm.motion.source,
            "raised_by": list(dict.fromkeys(raisers)),
            "after_volume": None,
            "storms": [_snapshot(threat) for threat in ordered],
        },
    )


def _snapshot(threat: Threat) -> StormSnapshot:
    cone = threat.cone
    return StormSnapshot(
        id=threat.id,
        level=threat.storm.level,
        time=iso(cone.time),
        tracks=sorted(threat.tracks),
        cores=[list(core) for core in cone.cores],
        east_m_s=cone.motion.east_m_s if cone.motion else None,
        north_m_s=cone.motion.north_m_s if cone.motion else None,
        minutes=cone.minutes,
    )


def storms_in(grounds: Grounds | None) -> list[StormSnapshot]:
    """The first release kept one cell, which stands for a storm here."""
    if not grounds:
        return []
    if "storms" in grounds:
        return grounds["storms"]
    speed_m_s = grounds["speed_m_s"]
    east_m_s, north_m_s = (
        (None, None) if speed_m_s is None else map(float, to_xy(grounds["toward_deg"] or 0, speed_m_s))
    )
    return [
        StormSnapshot(
            id=None,
            level=grounds["level"],
            time=grounds["time"],
            tracks=[grounds["track"]],
            cores=[[grounds["longitude"], grounds["latitude"]]],
            east_m_s=east_m_s,
            north_m_s=north_m_s,
            minutes=_FIRST_RELEASE_MIN,
        )
    ]


def cones_in(grounds: Grounds | None) -> list[Cone]:
    return [
        Cone(
            datetime.fromisoformat(one["time"]),
            [Location(*core) for core in one["cores"]],
            None if one["east_m_s"] is None or one["north_m_s"] is None else Motion(one["east_m_s"], one["north_m_s"]),
            one["minutes"],
        )
        for one in storms_in(grounds)
    ]


def seen_at(grounds: Grounds) -> datetime:
    """The time of the newest data behind it."""
    return max(datetime.fromisoformat(one["time"]) for one in storms_in(grounds))


def mode_of(volume: Volume) -> Mode:
    if volume.is_live():
        return Mode.ACTUAL
    return Mode.EXERCISE if volume.simulated or volume.replay else Mode.ARCHIVE


def rank(level: str) -> int:
    """0 for any level that raises no warning."""
    return WarningLevel.values.index(level) + 1 if level in WarningLevel.values else 0


def now() -> datetime:
    """In whole seconds, as CAP has them."""
    return timezone.now().replace(microsecond=0)
