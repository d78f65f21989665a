"""The one choice of isotherm heights for a radar and a time."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from typing import NamedTuple

from radar.environment.derived import environment_of
from radar.environment.forecast import Column
from radar.environment.modelled import MODEL_REACH, modelled_environment
from radar.environment.profile import Sounding
from radar.environment.sources import assumed_environment
from radar.model.environment import Environment
from radar.model.geometry import lonlat_to_polar
from radar.text import InputError, Text
from radar.volume import Site

MAX_DISTANCE_KM = 300.0
MAX_AGE = timedelta(hours=13)
# A sounding within both of these goes before a model.
_NEAR_KM, _FRESH = 150.0, timedelta(hours=3)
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
    columns: Sequence[Column] = (),
    monthly: Mapping[int, tuple[float, float]] | None = None,
    picked_by_user: bool = False,
) -> tuple[Environment, list[Text]]:
    """Entered heights, a near and fresh sounding, the model, any other sounding, or the month's usual heights.

    The notes name any doubt. Entered heights keep the next source's CAPE and winds. Launches and columns that were
    `picked_by_user` are used even when they are old, or when there is one and it is far away, but never silently.
    """
    fresh = [one for one in launches if one.time and abs(one.time - time) <= _FRESH]
    found = _nearest([one for one in fresh if (_distance_km(one, site) or 0) <= _NEAR_KM], site, time)
    altitude_km, notes = (site.altitude_m or 0) / 1000, list[Text]()
    air = None
    if not (found and columns):
        air, notes = modelled_environment(columns, time, altitude_km)
        found = None if air else _nearest(launches, site, time)
    if picked_by_user and not (air or found):
        air, notes = modelled_environment(columns, time, altitude_km, any_age=True)
        found = None if air else _fallback(launches, site, time)
        if air and air.time:
            notes += _stale(Text("the model", "模式资料"), air.time, time, MODEL_REACH)
    if found:
        air, notes = found.environment(), notes + _doubts(found, site, time)
    if entered:
        return replace(entered, **{name: getattr(air, name) for name in _BESIDE_HEIGHTS if air}), []
    if air:
        return air, notes
    none_near = Text(
        f"the sounding file has no usable station within {MAX_DISTANCE_KM:g} km, so the heights are assumed",
        f"探空文件中 {MAX_DISTANCE_KM:g} km 以内没有可用的测站，特性层高度采用估计值",
    )
    notes += [none_near] if picked_by_user and launches else []
    return assumed_environment(site.latitude or 0.0, time, monthly), notes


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


def _stale(what: Text, valid: datetime, time: datetime, limit: timedelta) -> list[Text]:
    if (apart := abs(valid - time)) <= limit:
        return []
    hours = apart.total_seconds() / 3600
    en, zh = (f"{hours:.0f} h", f"{hours:.0f} 小时") if hours < 72 else (f"{apart.days} days", f"{apart.days} 天")
    return [Text(f"{what.en} is stale: {en} from this volume", f"{what.zh}已过时：与本体扫相差 {zh}")]


def _doubts(launch: Launch, site: Site, time: datetime) -> list[Text]:
    doubts = _stale(Text("the sounding", "探空"), launch.time, time, MAX_AGE) if launch.time else []
    if (apart_km := _distance_km(launch, site)) and apart_km > MAX_DISTANCE_KM:
        doubts.append(Text(f"the sounding is {apart_km:.0f} km from the radar", f"探空站距雷达 {apart_km:.0f} km"))
    return doubts


def _distance_km(launch: Launch, site: Site) -> float | None:
    if launch.latitude is None or launch.longitude is None:
        return None
    return float(lonlat_to_polar(site, launch.longitude, launch.latitude)[1])
