"""A forecaster's word on how a storm moves. It is laid over a storm when that is read, and no step depends on it."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from products.storms.models import MotionCorrection, StormStep
from radar.model.history import Motion
from radar.storms.storm import Storm
from radar.text import InputError

CORRECTION_LIFE = timedelta(minutes=30)  # by then the track has seen the new course for about five volumes
FASTEST_KM_H = 150
_OLDEST_VIEW = timedelta(minutes=15)  # a volume may arrive while the forecaster looks at the one before


def corrections_of(storms: Mapping[int, Storm]) -> dict[int, MotionCorrection]:
    """Those that hold for the storms as they stand. The volumes' times count, so a quiet radar ends none."""
    last = {}
    for row in MotionCorrection.objects.filter(storm__in=storms).select_related("author").order_by("pk"):
        if row.since <= storms[row.storm_id].time:
            last[row.storm_id] = row
    return {key: row for key, row in last.items() if row.motion and storms[key].time < row.since + CORRECTION_LIFE}


def corrected(storms: Mapping[int, Storm]) -> dict[int, Storm]:
    """The one place where corrections are applied, for the map, the drafts and the watched places."""
    return {**storms, **{key: replace(storms[key], motion=row.motion) for key, row in corrections_of(storms).items()}}


def correct(storm: int, time: datetime, motion: Motion | None, author: Any) -> StormStep:
    """From the storm's step at that time on. No motion undoes a correction. Returns the storm's newest step."""
    if motion and not motion.speed_m_s * 3.6 <= FASTEST_KM_H:
        raise InputError(
            f"No storm moves faster than {FASTEST_KM_H} km/h.", f"风暴的移速不会超过 {FASTEST_KM_H} km/h。"
        )
    steps = StormStep.objects.filter(storm=storm).latest_of_each()
    newest, seen = steps.first(), steps.filter(time__lt=time + timedelta(seconds=1)).first()
    if newest is None or newest.merged_into or newest.state.ended:
        raise InputError("This storm has ended, or has merged into another.", "该风暴已消散或已并入其他风暴。")
    if seen is None or newest.time - seen.time > _OLDEST_VIEW:
        raise InputError(
            "The past cannot be corrected. Go to the storm's latest volume.",
            "不能订正过去的时次，请转到该风暴最新的体扫。",
        )
    speeds = {"east_m_s": round(motion.east_m_s, 2), "north_m_s": round(motion.north_m_s, 2)} if motion else {}
    MotionCorrection.objects.create(storm_id=storm, since=seen.time, author=author, **speeds)
    return newest
