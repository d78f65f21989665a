"""Isotherm heights without a sounding: a forecaster's entry, or the usual ones for the latitude and season."""

import math
from collections.abc import Mapping
from datetime import datetime

import numpy as np

from radar.model.environment import Environment
from radar.text import InputError

H0_LIMITS_KM = (0.0, 8.0)
DEPTH_LIMITS_KM = (0.5, 6.0)  # from 0 °C up to −20 °C

# Round figures for days with storms, which outside summer are warmer than the month's mean.
_LATITUDES_DEG = (15, 30, 40, 50, 70)
_SUMMER_H0_KM = (5.0, 5.2, 4.3, 3.5, 2.3)
_WINTER_H0_KM = (4.8, 3.2, 1.6, 0.7, 0.0)
_DEPTH_KM = (3.3, 3.2, 3.0, 2.9, 2.9)
_WARMEST_MONTH = 7.3  # late July, where 7 is mid-July


def manual_environment(h0_km: float, h20_km: float, time: datetime | None = None) -> Environment:
    _check_heights(h0_km, h20_km)
    return Environment(float(h0_km), float(h20_km), "manual", time=time)


def assumed_environment(
    latitude: float, time: datetime, monthly: Mapping[int, tuple[float, float]] | None = None
) -> Environment:
    """The month's entry in a site's table of (H0, H20) in km, or else a rough rule of latitude and season."""
    if monthly and time.month in monthly:
        h0_km, h20_km = monthly[time.month]
        _check_heights(h0_km, h20_km)
        return Environment(float(h0_km), float(h20_km), "assumed")
    summer_km, winter_km, depth_km = (
        float(np.interp(abs(latitude), _LATITUDES_DEG, row)) for row in (_SUMMER_H0_KM, _WINTER_H0_KM, _DEPTH_KM)
    )
    season = math.cos(2 * math.pi * (time.month - _WARMEST_MONTH) / 12) * math.copysign(1, latitude)
    h0_km = winter_km + (summer_km - winter_km) * (1 + season) / 2
    return Environment(round(h0_km, 1), round(h0_km + depth_km, 1), "assumed")


def _check_heights(h0_km: float, h20_km: float) -> None:
    low, high = H0_LIMITS_KM
    if not low <= h0_km <= high:
        raise InputError(
            f"the 0 °C height is {h0_km:g}, outside {low:g}…{high:g} km above sea level",
            f"0 °C 层高度为 {h0_km:g}，超出范围（海拔 {low:g}…{high:g} km）",
        )
    low, high = DEPTH_LIMITS_KM
    if not low <= round(h20_km - h0_km, 6) <= high:
        raise InputError(
            f"the −20 °C height is {h20_km:g}, but must be {low:g}…{high:g} km above the 0 °C height of {h0_km:g} km",
            f"−20 °C 层高度为 {h20_km:g}，应比 0 °C 层高度（{h0_km:g} km）高 {low:g}…{high:g} km",
        )
