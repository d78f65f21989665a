"""Soundings, and the other sources of a storm's environment."""

from radar.environment.choice import MAX_AGE, MAX_DISTANCE_KM, Launch, choose_environment
from radar.environment.derived import environment_of
from radar.environment.formats import read_sounding_file, read_soundings
from radar.environment.profile import Level, Sounding
from radar.environment.sources import assumed_environment, manual_environment

__all__ = [
    "MAX_AGE",
    "MAX_DISTANCE_KM",
    "Launch",
    "Level",
    "Sounding",
    "assumed_environment",
    "choose_environment",
    "environment_of",
    "manual_environment",
    "read_sounding_file",
    "read_soundings",
]
