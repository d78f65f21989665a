"""What a warning keeps of the storms behind it. It is a copy, because storms are re-processed and warnings are not."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from typing import NotRequired, TypedDict, cast

from products.alerts.decisions.storms import Threat, rank
from radar.model.clock import iso
from radar.model.geometry import to_xy
from radar.model.history import Motion, MotionSource
from radar.storms.chance import HailForecast, forecast
from radar.storms.ground import GroundHail
from radar.storms.outlook import Core, Outlook, core_of_level
from radar.storms.storm import Storm
from radar.storms.thresholds import USUAL_DRIFT
from radar.storms.views import Location

_FIRST_RELEASE_MIN = 60
_OF_A_CELL = ("site", "track", "volume", "azimuth_deg", "range_km", "radius_km", "max_dbz", "poh", "posh", "mehs_mm")


class CoreSnapshot(TypedDict):
    strength: float
    severe_from: float | None
    radius_km: float


class StormSnapshot(TypedDict):
    id: int | None  # null in an imported case. Negative for a report that has no storm on any radar
    level: str  # by the radars alone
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
    quiet: NotRequired[bool]  # hail is no longer likely there, and its signal waits out the hold


class ReportSnapshot(TypedDict):
    """A ground report that a warning rests on. Its place is named from its position, and is empty where unknown."""

    id: int | None  # null in an imported case
    time: str
    diameter_mm: float | None
    county: str
    county_zh: str
    town: str
    town_zh: str


class Grounds(TypedDict):
    """The cell that best shows the most dangerous storm, and then every storm. Level and motion are that storm's.

    The level is by the radars alone. A warning that rests only on reports has no cell, and the cell's values are null.
    """

    site: str | None
    track: int | None
    volume: int | None
    time: str
    level: str
    latitude: float
    longitude: float
    azimuth_deg: float | None
    range_km: float | None
    radius_km: float | None
    speed_m_s: float | None
    toward_deg: float | None
    max_dbz: float | None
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
    reports: NotRequired[list[ReportSnapshot]]
    withdrawn: NotRequired[list[int]]  # reports that the warning has cited, and that were rejected or corrected since


# Gives the values of `Grounds` that come from a storm's best cell, or None if that cell has just been withdrawn.
CellValues = Callable[[Storm], Mapping[str, object] | None]


def grounds_of(threats: Sequence[Threat], cell_values: CellValues) -> Grounds | None:
    ordered = sorted(threats, key=lambda one: _danger(one.storm), reverse=True)
    storm = ordered[0].storm
    if (values := _of_best_cell(storm, cell_values)) is None:
        return None
    seen = sorted(hail for threat in threats for hail in threat.storm.ground_hail)
    return cast(
        Grounds,
        {
            **values,
            "level": storm.radar_level,
            "speed_m_s": storm.motion and round(storm.motion.speed_m_s, 1),
            "toward_deg": storm.motion and round(storm.motion.toward_deg, 1),
            "motion_source": storm.motion and storm.motion.source,
            "after_volume": None,
            "doubted": any(threat.storm.doubted for threat in threats),
            "storms": [_snapshot(threat) for threat in ordered],
            "reports": [_report_snapshot(hail) for hail in seen],
        },
    )


def _danger(storm: Storm) -> tuple[object, ...]:
    """A storm that a radar shows goes first, since only that has values to keep."""
    return bool(storm.views), rank(storm.level), storm.best.strength if storm.views else storm.place


def _of_best_cell(storm: Storm, cell_values: CellValues) -> Mapping[str, object] | None:
    if not storm.views:
        return {**dict.fromkeys(_OF_A_CELL), **storm.place._asdict(), "time": iso(storm.started), "raised_by": []}
    best, values = storm.best, cell_values(storm)
    return None if values is None else {**values, "site": best.site, "track": best.track, "time": iso(best.time)}


def _report_snapshot(hail: GroundHail) -> ReportSnapshot:
    return ReportSnapshot(
        id=hail.report,
        time=iso(hail.time),
        diameter_mm=hail.diameter_mm,
        county=hail.county.en,
        county_zh=hail.county.zh,
        town=hail.town.en,
        town_zh=hail.town.zh,
    )


def reports_in(grounds: Grounds | None) -> list[ReportSnapshot]:
    return grounds.get("reports", []) if grounds else []


def withdrawn_in(grounds: Grounds | None) -> list[int]:
    return grounds.get("withdrawn", []) if grounds else []


def _snapshot(threat: Threat) -> StormSnapshot:
    outlook = threat.forecast.outlook
    motion = outlook.motion
    return StormSnapshot(
        id=threat.id,
        level=threat.storm.radar_level,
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
            tracks=[grounds["track"]] if grounds["track"] else [],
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
