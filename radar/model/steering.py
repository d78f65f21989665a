"""The wind that carries storms along, and whether a radar's own wind can be believed."""

import numpy as np
from numpy.typing import NDArray

from radar.model.signatures import WindProfile
from radar.text import Text

_LAYER_KM = (1.0, 7.0)  # above the ground
_LEAST_TOP_KM = 3.5  # a profile that stops lower has only the wind beneath the storms
_LEAST_LEVELS = 4
_FULL_KM, _WIDEST_GAP_KM = 4.5, 2.0  # of the layer; a profile with less, or with a wider gap, is thin
_LIGHT_M_S = 5.0  # a lighter wind has no sure direction
_LEAST_STEADINESS = 0.6  # the mean wind over the mean speed
_OPPOSED_DEG = 135.0


def _reversed(en: str, zh: str) -> Text:
    return Text(
        f"the velocity may have the wrong sign: the radar's wind is against {en}, so it gives no motion."
        " If the sign is wrong, turn on the threshold bias.velocity_reversed for this radar",
        f"径向速度的符号可能相反：雷达反演的风与{zh}方向相反，故不用于估计移向。"
        "如确属符号相反，请为该雷达打开阈值 bias.velocity_reversed",
    )


# Stored scans are recognised by these notes.
AGAINST_AIR = _reversed("the sounding's or model's wind", "探空或模式的风")
AGAINST_ANVILS = _reversed("the drift of the anvils", "云砧的伸展")
AGAINST_ECHO = _reversed("the motion of the echo", "回波的移动")
REVERSAL_NOTES = frozenset((AGAINST_AIR, AGAINST_ANVILS, AGAINST_ECHO))


def steering_wind(heights_km: NDArray[np.float64], winds_m_s: NDArray[np.complex128]) -> complex | None:
    """The mean over the part of the layer that the profile has, as east + i north. Heights are above the ground."""
    if len(heights_km) < 2 or heights_km[-1] < _LEAST_TOP_KM or heights_km[0] > _LAYER_KM[1] - 2:
        return None
    layer_km = np.linspace(max(heights_km[0], _LAYER_KM[0]), min(heights_km[-1], _LAYER_KM[1]), 13)
    return complex(np.interp(layer_km, heights_km, winds_m_s).mean())


def radar_steering_wind(profile: WindProfile | None, altitude_m: float | None) -> complex | None:
    """None where the profile is thin and its wind light, or where its levels disagree."""
    levels = profile.levels if profile else ()
    heights_km = np.array([level.height_km for level in levels]) - (altitude_m or 0) / 1000
    winds_m_s = np.array([complex(level.east_m_s, level.north_m_s) for level in levels])
    inside = (heights_km > _LAYER_KM[0] - 0.1) & (heights_km < _LAYER_KM[1] + 0.1)
    wind = steering_wind(heights_km, winds_m_s)
    if wind is None or inside.sum() < _LEAST_LEVELS:
        return None
    thin = np.ptp(heights_km[inside]) < _FULL_KM or np.diff(heights_km[inside]).max() > _WIDEST_GAP_KM
    unsteady = abs(wind) < _LEAST_STEADINESS * np.abs(winds_m_s[inside]).mean()
    return None if unsteady or (thin and abs(wind) < _LIGHT_M_S) else wind


def opposed(wind: complex | None, other: complex) -> bool:
    if wind is None or min(abs(wind), abs(other)) < _LIGHT_M_S:
        return False
    return bool(abs(np.angle(wind / other, deg=True)) >= _OPPOSED_DEG)
