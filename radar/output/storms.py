"""A storm's record, under the names that `hailsite analyze` and the API share."""

from datetime import datetime, timedelta
from typing import NamedTuple

from radar.judge.level import Level
from radar.output.keys import Keys, key
from radar.output.records import MOTION
from radar.storms.cone import error_km
from radar.storms.network import Life
from radar.track.linking import FORECAST_MINUTES

_MEANINGS = {
    "level": "It rises at once, and falls only on lasting evidence. A storm that has died out has `none`.",
    "highest_level": "The highest level that it has had.",
    "severe_not_ruled_out": "It has hail, and the signs of severe hail are unknown.",
    "developing": "It has no hail level, but 50 dBZ at −20 °C. Null for all but forecasters and admins.",
    "time": "The last volume that said something about it.",
    "started": "When it, or the storm that it came from, was first seen.",
    "seen": "When a radar last had a cell of it.",
    "ended": "When newer volumes showed nothing there, or it merged. A radar going quiet does not end it.",
    "merged_into": "The storm that it merged into.",
    "sites": "The radars that have seen it.",
    "tracks": "The tracks that have been part of it.",
    "parents": "The storm that it split from, and those that merged into it.",
    "size_low_mm": "The likely range of the largest stones. Null where no hail is expected.",
    "size_high_mm": "Also null where the scan missed the top of the storm.",
    "best_site": "The radar that sees it best. The next five keys come from there.",
    "forecast": "Where it will be. Nine times in ten it is within `error_km` of that.",
}


class _Ahead(NamedTuple):
    minutes: int
    longitude: float
    latitude: float
    error_km: float


def forecast_of(life: Life) -> list[_Ahead]:
    storm = life.storm
    if life.ended or storm.motion is None:
        return []
    return [
        _Ahead(minutes, *storm.place_at(storm.time + timedelta(minutes=minutes)), error_km(storm.motion, minutes))
        for minutes in FORECAST_MINUTES
    ]


_AHEAD = Keys(
    [key("minutes", int, "minutes"), *(key(name, float, name) for name in ("latitude", "longitude", "error_km"))]
)
STORM = Keys(
    [
        key("level", Level, "storm.level"),
        key("highest_level", Level, "highest_level"),
        key("severe_not_ruled_out", bool, "storm.severe_not_ruled_out"),
        *(key(name, float, f"storm.place.{name}") for name in ("latitude", "longitude")),
        *(key(name, datetime, f"storm.{name}") for name in ("time", "started", "seen")),
        key("ended", datetime | None, "ended"),
        key("merged_into", int | None, "merged_into"),
        key("sites", list[str], "sites"),
        key("tracks", list[int], "tracks"),
        key("parents", list[int], "parents"),
        key("size_low_mm", float | None, lambda life: life.storm.size_mm[0]),
        key("size_high_mm", float | None, lambda life: life.storm.size_mm[1]),
        key("best_site", str, "storm.best.site"),
        key("best_track", int, "storm.best.track"),
        key("max_dbz", float, "storm.best.max_dbz"),
        *(key(name, float | None, f"storm.best.{name}") for name in ("vil_kg_m2", "posh", "mehs_mm")),
        key("motion", MOTION, "storm.motion", null=True),
        key("forecast", _AHEAD, forecast_of, many=True),
        key("developing", bool | None, "storm.developing"),
    ]
).described(_MEANINGS)
