"""Moist air. Pressures are in hPa and temperatures in °C unless a name says kelvin."""

from itertools import pairwise
from typing import Any

import numpy as np

GRAVITY = 9.80665
GAS_CONSTANT = 287.047  # of dry air, J/(kg K)
KELVIN = 273.15
_HEAT_CAPACITY = 1004.67
_LATENT_HEAT = 2.50084e6
_EPSILON = 0.62196
_KAPPA = GAS_CONSTANT / _HEAT_CAPACITY

_PARCEL_LAYER_HPA = 300
_HIGHEST_PARCEL_HPA = 100


def mixing_ratio(pressure_hpa: Any, dew_point_c: Any) -> Any:
    """kg/kg, from Bolton's e = 6.112 exp(17.67 T / (T + 243.5))."""
    vapour_hpa = 6.112 * np.exp(17.67 * dew_point_c / (dew_point_c + 243.5))
    return _EPSILON * vapour_hpa / (pressure_hpa - vapour_hpa)


def wet_bulb_c(pressure_hpa: np.ndarray, temperature_c: np.ndarray, dew_point_c: np.ndarray) -> np.ndarray:
    """Solves cp (T − Tw) = L (rs(Tw) − r) by bisection."""
    low, high, vapour = dew_point_c, temperature_c, mixing_ratio(pressure_hpa, dew_point_c)
    for _ in range(14):
        middle = (low + high) / 2
        warm = _LATENT_HEAT * (mixing_ratio(pressure_hpa, middle) - vapour) > _HEAT_CAPACITY * (temperature_c - middle)
        low, high = np.where(warm, low, middle), np.where(warm, middle, high)
    return (low + high) / 2


def most_unstable_cape(pressure_hpa: np.ndarray, temperature_c: np.ndarray, dew_point_c: np.ndarray) -> float | None:
    """CAPE = R ∫ (Tv,parcel − Tv) d ln p over the buoyant layers above the condensation level, in J/kg.

    The parcel has the highest equivalent potential temperature of the lowest 300 hPa. None without humidity near
    the ground, or where the sounding ends while the parcel is still rising.
    """
    kelvin, vapour = temperature_c + KELVIN, mixing_ratio(pressure_hpa, dew_point_c)
    humid = np.isfinite(vapour)
    if not humid[pressure_hpa >= pressure_hpa[0] - 100].any():
        return None
    condensation_k = 56 + 1 / (1 / (dew_point_c + KELVIN - 56) + np.log(kelvin / (dew_point_c + KELVIN)) / 800)
    theta_e = kelvin * (1000 / pressure_hpa) ** _KAPPA * np.exp((3376 / condensation_k - 2.54) * vapour)
    start = np.nanargmax(np.where(pressure_hpa >= pressure_hpa[0] - _PARCEL_LAYER_HPA, theta_e, np.nan))
    base_hpa = pressure_hpa[start] * (condensation_k[start] / kelvin[start]) ** (1 / _KAPPA)
    top_hpa = max(pressure_hpa[-1], _HIGHEST_PARCEL_HPA)
    if base_hpa <= top_hpa:
        return None
    path_hpa = np.geomspace(base_hpa, top_hpa, 80)
    parcel_k = _pseudo_adiabat_k(path_hpa, condensation_k[start])
    air_k = _virtual_k(kelvin, np.where(humid, vapour, 0))
    excess_k = _virtual_k(parcel_k, mixing_ratio(path_hpa, parcel_k - KELVIN)) - np.interp(
        -np.log(path_hpa), -np.log(pressure_hpa), air_k
    )
    if top_hpa > _HIGHEST_PARCEL_HPA and excess_k[-1] > 0:
        return None
    return float(GAS_CONSTANT * np.trapezoid(np.maximum(excess_k, 0), -np.log(path_hpa)))


def _virtual_k(kelvin: np.ndarray, vapour: np.ndarray) -> np.ndarray:
    return kelvin * (vapour + _EPSILON) / (_EPSILON * (1 + vapour))


def _pseudo_adiabat_k(path_hpa: np.ndarray, start_k: float) -> np.ndarray:
    """dT/d ln p = (R T + L rs) / (cp + L² rs ε / (R T²)), by the midpoint rule."""

    def slope(pressure_hpa: float, kelvin: float) -> float:
        heat = _LATENT_HEAT * mixing_ratio(pressure_hpa, kelvin - KELVIN)
        dry = GAS_CONSTANT * kelvin
        return (dry + heat) / (_HEAT_CAPACITY + _LATENT_HEAT * heat * _EPSILON / (dry * kelvin))

    step = np.log(path_hpa[1] / path_hpa[0])
    path_k = [start_k]
    for lower, upper in pairwise(path_hpa.tolist()):
        halfway_k = path_k[-1] + step / 2 * slope(lower, path_k[-1])
        path_k.append(path_k[-1] + step * slope((lower * upper) ** 0.5, halfway_k))
    return np.array(path_k)
