"""The one choice of isotherm heights for a radar and a time."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from typing import NamedTuple

from radar.environment.derived import environment_of
from radar.environment.profile import Sounding
from radar.environment.sources import assumed_environment
from radar.model.environment import Environment
from radar.model.geometry import lonlat_to_polar
from radar.text import InputError, Text
from radar.volume import Site

MAX_DISTANCE_KM = 300.0
MAX_AGE = timedelta(hours=13)
_BESIDE_HEIGHTS = ("cape_j_kg", "shear_0_6_m_s", "steering_east_m_s", "steering_north_m_s")


class Launch(NamedTuple):
    """A sounding to choose from. Its heights are worked out only if it is chosen."""

    station: str | None
    time: datetime | None
    latitude: float | None
    longitude: float | None
    environment: Callable[[], Environment]  # raises InputError where the ascent is too short

    @classmethod
    def of(cls, sounding: Sounding) -> "Launch":
        return cls(
            sounding.station, sounding.time, sounding.latitude, sounding.longitude, partial(environment_of, sounding)
        )


def choose_environment(
    site: Site,
    time: datetime,
    *,
    entered: Environment | None = None,
    launches: Sequence[Launch] = (),
    monthly: Mapping[int, tuple[float, float]] | None = None,
    picked_by_user: bool = False,
) -> tuple[Environment, list[Text]]:
    """Entered heights, else the nearest sounding, else the month's usual heights; with a note on any doubt.

    Entered heights keep a sounding's CAPE and winds. Launches `picked_by_user` are used even when they are old, or
    when there is one and it is far away, but never silently.
    """
    found = _nearest(launches, site, time) or (_fallback(launches, site, time) if picked_by_user else None)
    sounded = found.environment() if found else None
    if entered and sounded:
        return replace(entered, **{name: getattr(sounded, name) for name in _BESIDE_HEIGHTS}), []
    if entered:
        return entered, []
    if found and sounded:
        return sounded, _doubts(found, site, time)
    none_near = Text(
        f"the sounding file has no usable station within {MAX_DISTANCE_KM:g} km, so the heights are assumed",
        f"探空文件中 {MAX_DISTANCE_KM:g} km 以内没有可用的测站，特性层高度采用估计值",
    )
    return assumed_environment(site.latitude or 0.0, time, monthly), [none_near] if picked_by_user and launches else []


def _nearest(launches: Iterable[Launch], site: Site, time: datetime) -> Launch | None:
    """The best usable one within the limits. Distance and time apart each count as a share of their limit."""
    near = []
    for launch in launches:
        if launch.time and abs(time - launch.time) <= MAX_AGE:
            distance_km = _distance_km(launch, site)
            if distance_km is not None and distance_km <= MAX_DISTANCE_KM:
                near.append((math.hypot(distance_km / MAX_DISTANCE_KM, (time - launch.time) / MAX_AGE), launch))
    for _, launch in sorted(near, key=lambda pair: pair[0]):
        with suppress(InputError):
            launch.environment()
            return launch
    return None


def _fallback(launches: Sequence[Launch], site: Site, time: datetime) -> Launch | None:
    if len(launches) == 1:
        return launches[0]
    times = sorted({one.time for one in launches if one.time}, key=lambda at: (abs(at - time), at))
    for at in times:
        if found := _nearest(launches, site, at):
            return found
    # Ascents of one station that do not say where it is.
    unplaced = [one for one in launches if one.latitude is None and one.time in times[:1]]
    return unplaced[0] if unplaced and len({one.station for one in launches}) == 1 else None


def _doubts(launch: Launch, site: Site, time: datetime) -> list[Text]:
    doubts = []
    if launch.time and (apart := abs(launch.time - time)) > MAX_AGE:
        hours = apart.total_seconds() / 3600
        en, zh = (f"{hours:.0f} h", f"{hours:.0f} 小时") if hours < 72 else (f"{apart.days} days", f"{apart.days} 天")
        doubts.append(Text(f"the sounding is stale: {en} from this volume", f"探空已过时：与本体扫相差 {zh}"))
    if (apart_km := _distance_km(launch, site)) and apart_km > MAX_DISTANCE_KM:
        doubts.append(Text(f"the sounding is {apart_km:.0f} km from the radar", f"探空站距雷达 {apart_km:.0f} km"))
    return doubts


def _distance_km(launch: Launch, site: Site) -> float | None:
    if launch.latitude is None or launch.longitude is None:
        return None
    return float(lonlat_to_polar(site, launch.longitude, launch.latitude)[1])
