"""How much of a hailstone melts between the 0 °C level and the ground.

The stone is an ice sphere that sheds its water, with the heat balance of Rasmussen and Heymsfield (1987):

    L_f dm/dt = −2π D [f_h k T + f_v L_v D_v (RH ρ_s(T) − ρ_s(0 °C))]
    f = 0.78 + 0.308 X^(1/3) Re^(1/2)       X is the Prandtl number for heat, and the Schmidt number for vapour
    v = √(4 g ρ_i D / (3 C_d ρ_a))

The air warms downward by 6.5 K/km, and has a relative humidity of 80 %.
"""

import math
from functools import lru_cache

_LAPSE_K_KM, _HUMIDITY = 6.5, 0.8
_ICE_KG_M3, _DRAG, _GRAVITY_M_S2 = 900.0, 0.55, 9.81
_FUSION_J_KG, _VAPORISATION_J_KG = 3.34e5, 2.5e6
_PRANDTL, _SCHMIDT = 0.71, 0.61
_FREEZING_K = 273.15
_STEPS = 20


@lru_cache(maxsize=4096)
def diameter_aloft_mm(landed_mm: float, h0_km: float, ground_km: float) -> float:
    """The diameter at the 0 °C level of a stone that lands with this one. Heights are above sea level."""
    step_km, diameter_mm = max(h0_km - ground_km, 0.0) / _STEPS, landed_mm
    for step in range(_STEPS if step_km else 0):
        height_km = ground_km + (step + 0.5) * step_km
        halfway_mm = diameter_mm + _loss_mm_km(diameter_mm, height_km, h0_km) * step_km / 2
        diameter_mm += _loss_mm_km(halfway_mm, height_km, h0_km) * step_km
    return diameter_mm


def _loss_mm_km(diameter_mm: float, height_km: float, h0_km: float) -> float:
    """Of diameter, for each km of fall. Just under 0 °C, evaporation keeps the stone frozen."""
    diameter_m, celsius = diameter_mm / 1000, _LAPSE_K_KM * (h0_km - height_km)
    kelvin, pressure_ratio = _FREEZING_K + celsius, math.exp(-height_km / 8.4)
    air_kg_m3 = 101_325 * pressure_ratio / (287.05 * kelvin)
    speed_m_s = math.sqrt(4 * _GRAVITY_M_S2 * _ICE_KG_M3 * diameter_m / (3 * _DRAG * air_kg_m3))
    reynolds = speed_m_s * diameter_m * air_kg_m3 / (1.718e-5 + 4.9e-8 * celsius)
    for_heat, for_vapour = (0.78 + 0.308 * number ** (1 / 3) * math.sqrt(reynolds) for number in (_PRANDTL, _SCHMIDT))
    conductivity_w_m_k = 0.0238 + 7.1e-5 * celsius
    diffusivity_m2_s = 2.11e-5 * (kelvin / _FREEZING_K) ** 1.94 / pressure_ratio
    excess_kg_m3 = _HUMIDITY * _saturated_kg_m3(celsius) - _saturated_kg_m3(0)
    heat_w_m = (
        for_heat * conductivity_w_m_k * celsius + for_vapour * _VAPORISATION_J_KG * diffusivity_m2_s * excess_kg_m3
    )
    return 1e6 * 4 * max(heat_w_m, 0.0) / (_FUSION_J_KG * _ICE_KG_M3 * diameter_m * speed_m_s)


def _saturated_kg_m3(celsius: float) -> float:
    return 611.2 * math.exp(17.67 * celsius / (celsius + 243.5)) / (461.5 * (_FREEZING_K + celsius))
