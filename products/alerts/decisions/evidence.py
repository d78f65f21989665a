"""What a warning keeps of the storms behind it. It is a copy, because storms are re-processed and warnings are not."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from typing import NotRequired, TypedDict, cast

from products.alerts.decisions.storms import Threat, rank
from radar.model.clock import iso
from radar.model.geometry import to_xy
from radar.model.history import Motion
from radar.storms.cone import Cone
from radar.storms.storm import Storm
from radar.storms.views import Location

_FIRST_RELEASE_MIN = 60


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


# Gives the values of `Grounds` that come from a storm's best cell, or None if that cell has just been withdrawn.
CellValues = Callable[[Storm], Mapping[str, object] | None]


def grounds_of(threats: Sequence[Threat], cell_values: CellValues) -> Grounds | None:
    ordered = sorted(threats, key=lambda one: (rank(one.storm.level), one.storm.best.strength), reverse=True)
    storm, best = ordered[0].storm, ordered[0].storm.best
    if (values := cell_values(storm)) is None:
        return None
    return cast(
        Grounds,
        {
            **values,
            "site": best.site,
            "track": best.track,
            "time": iso(best.time),
            "level": storm.level,
            "speed_m_s": storm.motion and round(storm.motion.speed_m_s, 1),
            "toward_deg": storm.motion and round(storm.motion.toward_deg, 1),
            "motion_source": storm.motion and storm.motion.source,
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
