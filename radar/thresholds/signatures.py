"""Thresholds of the signature detectors."""

from radar.thresholds.declaration import Threshold

THRESHOLDS: tuple[Threshold, ...] = ()
