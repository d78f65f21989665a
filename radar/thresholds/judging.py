"""Thresholds of tracking, the hail methods and the level."""

from radar.thresholds.declaration import Threshold

THRESHOLDS: tuple[Threshold, ...] = ()
