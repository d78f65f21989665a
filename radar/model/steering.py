"""The wind that carries storms along."""

import numpy as np
from numpy.typing import NDArray

_LAYER_KM = (1.0, 7.0)  # above the ground
_LEAST_TOP_KM = 3.5  # a profile that stops lower has only the wind beneath the storms


def steering_wind(heights_km: NDArray[np.float64], winds_m_s: NDArray[np.complex128]) -> complex | None:
    """The mean over the part of the layer that the profile has, as east + i north. Heights are above the ground."""
    if len(heights_km) < 2 or heights_km[-1] < _LEAST_TOP_KM or heights_km[0] > _LAYER_KM[1] - 2:
        return None
    layer_km = np.linspace(max(heights_km[0], _LAYER_KM[0]), min(heights_km[-1], _LAYER_KM[1]), 13)
    return complex(np.interp(layer_km, heights_km, winds_m_s).mean())
