"""Where a radar beam goes. x is east and y north of the radar, in km along the ground; azimuth is clockwise."""

from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from radar.text import InputError
from radar.volume import PolarField, Site

if TYPE_CHECKING:
    from pyproj import Geod

EFFECTIVE_EARTH_RADIUS_KM = 6371.0 * 4 / 3
KM_PER_DEG = 111.2  # of latitude
_DEEPEST_BRIDGED_KM = 4.0


def beam_height_km(slant_km: ArrayLike, elevation_deg: ArrayLike) -> Any:
    """Height above the antenna: h = sqrt(r² + R² + 2 r R sin φ) − R."""
    slant, radius = np.asarray(slant_km), EFFECTIVE_EARTH_RADIUS_KM
    return np.sqrt(slant**2 + radius**2 + 2 * slant * radius * np.sin(np.radians(elevation_deg))) - radius


def ground_range_km(slant_km: ArrayLike, elevation_deg: ArrayLike) -> Any:
    """Distance along the ground: s = R atan(r cos φ / (R + r sin φ))."""
    slant, angle, radius = np.asarray(slant_km), np.radians(elevation_deg), EFFECTIVE_EARTH_RADIUS_KM
    return radius * np.arctan2(slant * np.cos(angle), radius + slant * np.sin(angle))


def slant_range_km(ground_km: ArrayLike, elevation_deg: ArrayLike) -> Any:
    """Distance along the beam to the point above `ground_km`: r = R sin(s/R) / cos(φ + s/R)."""
    arc = np.asarray(ground_km) / EFFECTIVE_EARTH_RADIUS_KM
    return EFFECTIVE_EARTH_RADIUS_KM * np.sin(arc) / np.cos(np.radians(elevation_deg) + arc)


def height_over_km(ground_km: ArrayLike, elevation_deg: ArrayLike) -> Any:
    """Height above the antenna of the beam over a point on the ground: h = R cos φ / cos(φ + s/R) − R."""
    angle, radius = np.radians(elevation_deg), EFFECTIVE_EARTH_RADIUS_KM
    # A beam that points straight up is over no other point.
    return radius * np.cos(angle) / np.maximum(np.cos(angle + np.asarray(ground_km) / radius), 1e-9) - radius


def tilts_lost_between(lower_deg: ArrayLike, upper_deg: ArrayLike) -> Any:
    """Whether two neighbouring tilts are farther apart than any scan pattern puts them."""
    return np.asarray(upper_deg) > 2 * np.maximum(lower_deg, 0) + 3


def blind_between(ground_km: ArrayLike, lower_deg: ArrayLike, upper_deg: ArrayLike) -> Any:
    """Whether lost tilts leave a layer over this range too deep to interpolate across."""
    depth_km = height_over_km(ground_km, upper_deg) - height_over_km(ground_km, lower_deg)
    return tilts_lost_between(lower_deg, upper_deg) & (depth_km > _DEEPEST_BRIDGED_KM)


def radial_spacing_deg(azimuths_deg: NDArray[np.float32]) -> float:
    """The usual step between ascending azimuths, whatever gaps they have."""
    steps = np.diff(azimuths_deg)
    steps = np.sort(steps[steps > 0])
    return float(steps[steps.size // 2]) if steps.size else 1.0


def nearest_radials(azimuths_deg: NDArray[np.float32], wanted_deg: ArrayLike) -> NDArray[np.intp]:
    """Index of the nearest radial, or -1 in a gap. One lost radial is no gap."""
    around = np.concatenate(([azimuths_deg[-1] - 360.0], azimuths_deg, [azimuths_deg[0] + 360.0]), dtype=np.float64)
    wanted = np.mod(wanted_deg, 360.0)
    nearest = np.searchsorted((around[:-1] + around[1:]) / 2, wanted)
    reached = np.abs(around[nearest] - wanted) <= 1.1 * radial_spacing_deg(azimuths_deg)
    return np.where(reached, (nearest - 1) % azimuths_deg.size, -1)


def nearest_gates(field: PolarField, range_km: ArrayLike) -> NDArray[np.intp]:
    """Index of the gate that holds each range, or -1 outside the radial."""
    gates = np.floor((np.asarray(range_km) - field.first_gate_km) / field.gate_km + 0.5)
    return np.where((gates >= 0) & (gates < field.codes.shape[1]), gates, -1).astype(np.intp)


def to_polar(x_km: ArrayLike, y_km: ArrayLike) -> tuple[Any, Any]:
    """Azimuth in degrees and ground range in km."""
    return np.degrees(np.arctan2(x_km, y_km)) % 360, np.hypot(x_km, y_km)


def to_xy(azimuth_deg: ArrayLike, ground_km: ArrayLike) -> tuple[Any, Any]:
    angle = np.radians(azimuth_deg)
    return np.asarray(ground_km) * np.sin(angle), np.asarray(ground_km) * np.cos(angle)


def xy_to_lonlat(site: Site, x_km: ArrayLike, y_km: ArrayLike) -> tuple[Any, Any]:
    """WGS84 degrees, along the geodesic from the radar."""
    azimuth_deg, range_km = to_polar(x_km, y_km)
    longitude, latitude, _ = wgs84().fwd(*_origin(site, np.shape(range_km)), azimuth_deg, range_km * 1000)
    return longitude, latitude


def lonlat_to_polar(site: Site, longitude: ArrayLike, latitude: ArrayLike) -> tuple[Any, Any]:
    """Azimuth in degrees and ground range in km of WGS84 points."""
    azimuth_deg, _, range_m = wgs84().inv(*_origin(site, np.shape(longitude)), longitude, latitude)
    return np.mod(azimuth_deg, 360), np.divide(range_m, 1000)


@cache
def wgs84() -> "Geod":
    from pyproj import Geod  # slow to import

    return Geod(ellps="WGS84")


def _origin(site: Site, shape: tuple[int, ...]) -> tuple[Any, Any]:
    if site.longitude is None or site.latitude is None:
        raise InputError(f"the position of radar {site.code} is not known", f"雷达 {site.code} 的位置未知")
    return np.full(shape, site.longitude), np.full(shape, site.latitude)
