"""Storms as formulas, so that their areas, heights and winds are known exactly.

x is east and y north in km, heights are above sea level, and bearings are clockwise from north.
"""

import math
from dataclasses import astuple, dataclass, replace
from typing import Any

import numpy as np

FAINTEST_DBZ = -10.0
TOP_DBZ = 18.0
LEAN_HEIGHTS_KM = (2.5, 5.0)  # the axis is upright below and above these
_EDGE_DB = 30.0
_LEAST_FADE_DB_KM = 10.0  # above the top
_HAIL_DBZ = 52.0


@dataclass(frozen=True)
class Lobe:
    """A column of echo: dBZ = axis(height) − 30 (distance / radius) ^ sharpness.

    The axis holds `peak_dbz` from `core_base_km` to `core_top_km`. It falls linearly below, by `ground_loss_db` at
    sea level, and above, to 18 dBZ at `top_km`.
    """

    x_km: float
    y_km: float
    peak_dbz: float = 60.0
    radius_km: float = 7.0
    core_base_km: float = 2.0
    core_top_km: float = 8.0
    top_km: float = 13.0
    ground_loss_db: float = 0.0
    sharpness: float = 2.0
    elongation: float = 1.0  # length over width; leaves areas as they are
    toward_deg: float = 90.0  # of the long axis
    lean_km: tuple[float, float] = (0.0, 0.0)  # east and north, from the low-level centre to the centre aloft

    def axis_dbz(self, height_km: Any) -> Any:
        fall_db = max(self.peak_dbz - TOP_DBZ, 1.0)
        fade_db_km = max(fall_db / (self.top_km - self.core_top_km), _LEAST_FADE_DB_KM)
        return self.peak_dbz - np.interp(
            height_km,
            (0, self.core_base_km, self.core_top_km, self.top_km, self.top_km + 100),
            (self.ground_loss_db, 0, 0, fall_db, fall_db + 100 * fade_db_km),
        )

    def centre_km(self, height_km: Any) -> tuple[Any, Any]:
        share = np.interp(height_km, LEAN_HEIGHTS_KM, (0, 1)).astype(np.float32)
        return self.x_km + share * self.lean_km[0], self.y_km + share * self.lean_km[1]

    def column_dbz(self, x_km: Any, y_km: Any, height_km: Any) -> Any:
        centre_x, centre_y = self.centre_km(height_km)
        east, north = x_km - centre_x, y_km - centre_y
        sin, cos = math.sin(math.radians(self.toward_deg)), math.cos(math.radians(self.toward_deg))
        squared = (east * sin + north * cos) ** 2 / self.elongation + (east * cos - north * sin) ** 2 * self.elongation
        loss_db = _EDGE_DB * (squared / self.radius_km**2) ** (self.sharpness / 2)
        return self.axis_dbz(height_km).astype(np.float32) - loss_db

    def area_km2(self, dbz: float, height_km: float) -> float:
        """Of the column's echo of at least `dbz`."""
        return math.pi * self._distance_km(float(self.axis_dbz(height_km)) - dbz) ** 2

    def height_km(self, dbz: float) -> float:
        """The top of the echo of `dbz`, which is from 18 dBZ to the peak."""
        return float(np.interp(dbz, (TOP_DBZ, self.peak_dbz), (self.top_km, self.core_top_km)))

    def reach_km(self, axis_dbz: float) -> float:
        """How far from the low-level centre there can be echo, at heights where the axis has at most `axis_dbz`."""
        stretch = math.sqrt(max(self.elongation, 1 / self.elongation))
        return self._distance_km(axis_dbz - FAINTEST_DBZ) * stretch + math.hypot(*self.lean_km)

    def _distance_km(self, loss_db: float) -> float:
        return self.radius_km * (max(loss_db, 0) / _EDGE_DB) ** (1 / self.sharpness)


@dataclass(frozen=True)
class Vault:
    """A hollow of weak echo, placed from the storm's low-level centre."""

    x_km: float
    y_km: float
    radius_km: float = 2.5
    top_km: float = 6.0
    depth_db: float = 30.0

    def loss_db(self, x_km: Any, y_km: Any, height_km: Any) -> Any:
        squared = ((x_km - self.x_km) ** 2 + (y_km - self.y_km) ** 2) / self.radius_km**2
        depth_db = np.interp(height_km, (self.top_km - 1, self.top_km), (self.depth_db, 0)).astype(np.float32)
        return depth_db * np.exp(-(np.minimum(squared, 8) ** 2))


@dataclass(frozen=True)
class Vortex:
    """A Rankine vortex, anticlockwise for a positive speed, placed from the storm's low-level centre."""

    x_km: float = 0.0
    y_km: float = 0.0
    speed_m_s: float = 22.0  # at the radius
    radius_km: float = 2.5
    top_km: float = 8.0


@dataclass(frozen=True)
class Stage:
    """A moment of a storm's life, as changes to the mature storm. Between stages they vary linearly."""

    minute: float
    loss_db: float = 0.0
    height_share: float = 1.0
    ground_loss_db: float = 0.0


@dataclass(frozen=True)
class SimulatedStorm(Lobe):
    """A main column, with what makes it a storm."""

    lobes: tuple[Lobe, ...] = ()  # further echo, placed from the low-level centre; the strongest counts
    vault: Vault | None = None
    vortex: Vortex | None = None
    divergence_m_s: float = 0.0  # largest outbound plus largest inbound speed, from the core's top upward
    spike_km: float = 0.0  # length of the three-body spike past the storm's far edge
    hail_mm: float = 0.0  # what falls where the mature peak reaches the ground; 0 for a storm of rain
    motion_m_s: tuple[float, float] = (0.0, 0.0)  # east and north
    life: tuple[Stage, ...] = ()
    texture_db: float = 2.0  # this and the next apply only in a scene with texture
    ragged_km: float = 0.7

    def after(self, minutes: float) -> "SimulatedStorm":
        """The storm as it stands that long after its scene's start."""
        east_km, north_km = (speed * minutes * 0.06 for speed in self.motion_m_s)
        storm = replace(self, x_km=self.x_km + east_km, y_km=self.y_km + north_km, life=())
        if not self.life:
            return storm
        times, *changes = zip(*map(astuple, self.life), strict=True)
        stage = Stage(minutes, *(float(np.interp(minutes, times, values)) for values in changes))
        return replace(
            _aged(storm, stage),
            lobes=tuple(_aged(lobe, stage) for lobe in self.lobes),
            hail_mm=self.hail_mm * _hail_share(self.peak_dbz - stage.loss_db, self.peak_dbz),
            divergence_m_s=self.divergence_m_s * max(0, 1 - stage.loss_db / 20),
        )

    @property
    def columns(self) -> tuple[Lobe, ...]:
        """The main column and the lobes, all placed in the scene."""
        return (self, *(replace(lobe, x_km=self.x_km + lobe.x_km, y_km=self.y_km + lobe.y_km) for lobe in self.lobes))

    def hailfall_mm(self, x_km: float, y_km: float) -> float:
        """The size that reaches the ground: none under 52 dBZ, rising linearly to `hail_mm` at the peak."""
        return self.hail_mm * _hail_share(float(self.column_dbz(x_km, y_km, 0.0)), self.peak_dbz)

    def flow_m_s(self, x_km: Any, y_km: Any, height_km: Any) -> tuple[Any, Any]:
        """East and north wind of the vortex and the summit's outflow."""
        flow = np.zeros((2, *np.shape(x_km)), np.float32)
        if vortex := self.vortex:
            east, north = _rankine(x_km - self.x_km - vortex.x_km, y_km - self.y_km - vortex.y_km, vortex.radius_km)
            speed = np.interp(height_km, (vortex.top_km, vortex.top_km + 1), (vortex.speed_m_s, 0))
            flow += (-north * speed, east * speed)
        if self.divergence_m_s:
            centre_x, centre_y = self.centre_km(height_km)
            east, north = _rankine(x_km - centre_x, y_km - centre_y, self.radius_km / 2)
            speed = np.interp(height_km, (self.core_top_km - 1, self.core_top_km), (0, self.divergence_m_s / 2))
            flow += (east * speed, north * speed)
        return flow[0], flow[1]


def _rankine(east_km: Any, north_km: Any, radius_km: float) -> tuple[Any, Any]:
    """An outward vector that grows to length 1 at the radius, then falls as 1 / distance."""
    scale = radius_km / np.maximum(east_km**2 + north_km**2, radius_km**2)
    return east_km * scale, north_km * scale


def _aged(lobe: Any, stage: Stage) -> Any:
    return replace(
        lobe,
        peak_dbz=lobe.peak_dbz - stage.loss_db,
        ground_loss_db=lobe.ground_loss_db + stage.ground_loss_db,
        core_base_km=lobe.core_base_km * stage.height_share,
        core_top_km=lobe.core_top_km * stage.height_share,
        top_km=lobe.top_km * stage.height_share,
    )


def _hail_share(dbz: float, peak_dbz: float) -> float:
    return max(dbz - _HAIL_DBZ, 0) / max(peak_dbz - _HAIL_DBZ, 1)
