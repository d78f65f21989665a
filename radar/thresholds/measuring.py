"""Thresholds of cleaning a volume and finding its cells and cores."""

from radar.thresholds.declaration import Threshold

THRESHOLDS: tuple[Threshold, ...] = ()
