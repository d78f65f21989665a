"""Soundings, and the other sources of a storm's environment."""

from radar.environment.derived import environment_of
from radar.environment.formats import read_soundings
from radar.environment.profile import Level, Sounding
from radar.environment.sources import MAX_AGE, MAX_DISTANCE_KM, assumed_environment, manual_environment, nearest

__all__ = [
    "MAX_AGE",
    "MAX_DISTANCE_KM",
    "Level",
    "Sounding",
    "assumed_environment",
    "environment_of",
    "manual_environment",
    "nearest",
    "read_soundings",
]
