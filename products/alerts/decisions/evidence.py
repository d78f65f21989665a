"""What a warning keeps of the storms behind it. It is a copy, because storms are re-processed and warnings are not."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from typing import NotRequired, TypedDict, cast

from products.alerts.decisions.storms import Threat, rank
from radar.model.clock import iso
from radar.model.geometry import to_xy
from radar.model.history import Motion, MotionSource
from radar.storms.chance import HailForecast, forecast
from radar.storms.outlook import Core, Outlook, core_of_level
from radar.storms.storm import Storm
from radar.storms.thresholds import USUAL_DRIFT
from radar.storms.views import Location

_FIRST_RELEASE_MIN = 60


class CoreSnapshot(TypedDict):
    strength: float
    severe_from: float | None
    radius_km: float


class StormSnapshot(TypedDict):
    id: int | None  # null in an imported case
    level: str
    time: str
    tracks: list[int]
    cores: list[list[float]]  # longitude and latitude, strongest first
    east_m_s: float | None
    north_m_s: float | None
    minutes: float  # the length of its path's forecast
    # Earlier releases had none of these. They are the rest of a `radar.storms.outlook.Outlook`.
    hail: NotRequired[list[CoreSnapshot]]  # one for each of `cores`
    motion_source: NotRequired[str | None]
    drift: NotRequired[float]
    error_ratio: NotRequired[float]


class AreaState(TypedDict):
    """A county that has a signal; or, in a warning of no office, a storm. Its times are those of the data."""

    code: str
    level: str
    likely_at: str  # when hail was last likely enough for it to go on
    severe_at: str | None  # the same for severe hail
    storms: list[int]  # those that threatened it then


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
    areas: NotRequired[list[AreaState]]
    doubted: NotRequired[bool]  # a storm of it was shown only by a volume that cannot be trusted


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
            "doubted": any(threat.storm.doubted for threat in threats),
            "storms": [_snapshot(threat) for threat in ordered],
        },
    )


def _snapshot(threat: Threat) -> StormSnapshot:
    outlook = threat.forecast.outlook
    motion = outlook.motion
    return StormSnapshot(
        id=threat.id,
        level=threat.storm.level,
        time=iso(outlook.time),
        tracks=sorted(threat.tracks),
        cores=[list(core.place) for core in outlook.cores],
        east_m_s=motion.east_m_s if motion else None,
        north_m_s=motion.north_m_s if motion else None,
        minutes=threat.minutes,
        hail=[
            CoreSnapshot(strength=one.strength, severe_from=one.severe_from, radius_km=one.radius_km)
            for one in outlook.cores
        ],
        motion_source=motion.source if motion else None,
        drift=outlook.drift,
        error_ratio=outlook.error_ratio,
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


def forecasts_in(grounds: Grounds | None, since: datetime) -> list[HailForecast]:
    return [forecast(_outlook(one), since, one["minutes"]) for one in storms_in(grounds)]


def _outlook(storm: StormSnapshot) -> Outlook:
    places = [Location(*core) for core in storm["cores"]]
    if "hail" in storm:
        cores = tuple(Core(place, **own) for place, own in zip(places, storm["hail"], strict=True))
    else:
        cores = tuple(core_of_level(place, storm["level"]) for place in places)
    east_m_s, north_m_s, source = storm["east_m_s"], storm["north_m_s"], storm.get("motion_source") or "track"
    motion = None if east_m_s is None or north_m_s is None else Motion(east_m_s, north_m_s, cast(MotionSource, source))
    odds = storm.get("drift", USUAL_DRIFT), storm.get("error_ratio", 1.0)
    return Outlook(datetime.fromisoformat(storm["time"]), cores, motion, *odds)


def seen_at(grounds: Grounds) -> datetime:
    """The time of the newest data behind it."""
    return max(datetime.fromisoformat(one["time"]) for one in storms_in(grounds))
