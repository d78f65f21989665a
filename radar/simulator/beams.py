"""Where the gates of one tilt lie in a scene."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from radar.model.geometry import beam_height_km, ground_range_km, lonlat_to_polar, to_xy
from radar.simulator.storms import FAINTEST_DBZ, Lobe
from radar.volume import Site


@dataclass(frozen=True, eq=False)
class Beams:
    """Radials by gates. Bearings are from the scene's north, which off the origin is not quite the radar's."""

    radar_km: tuple[float, float]
    altitude_km: float
    elevation_deg: float
    bearings_deg: Any
    slant_km: Any
    ground_km: Any
    height_km: Any  # above sea level

    @classmethod
    def of(cls, site: Site, origin: Site | None, elevation_deg: float, azimuths_deg: Any, slant_km: Any) -> "Beams":
        radar_km, turn_deg = (0.0, 0.0), 0.0
        if origin and (origin.latitude, origin.longitude) != (site.latitude, site.longitude):
            back_deg, _ = lonlat_to_polar(site, np.array(origin.longitude), np.array(origin.latitude))
            out_deg, apart_km = lonlat_to_polar(origin, np.array(site.longitude), np.array(site.latitude))
            east_km, north_km = to_xy(out_deg, apart_km)
            radar_km, turn_deg = (float(east_km), float(north_km)), float(out_deg + 180 - back_deg)
        altitude_km = (site.altitude_m or 0) / 1000
        ground_km = ground_range_km(slant_km, elevation_deg).astype(np.float32)
        height_km = altitude_km + beam_height_km(slant_km, elevation_deg)
        return cls(radar_km, altitude_km, elevation_deg, azimuths_deg + turn_deg, slant_km, ground_km, height_km)

    def part(self, rows: Any, gates: slice) -> "Beams":
        along = (self.slant_km[gates], self.ground_km[gates], self.height_km[gates])
        return Beams(self.radar_km, self.altitude_km, self.elevation_deg, self.bearings_deg[rows], *along)

    def directions(self) -> tuple[Any, Any]:
        """East and north parts of each radial's direction, as columns."""
        return to_xy(self.bearings_deg[:, None], np.float32(1))

    def positions_km(self) -> tuple[Any, Any]:
        east, north = self.directions()
        return self.radar_km[0] + east * self.ground_km, self.radar_km[1] + north * self.ground_km

    def window(self, lobes: Iterable[Lobe], margin_km: float, beyond_km: float = 0) -> tuple[Any, slice] | None:
        """The radials and gates that can hold the lobes' echo, with `beyond_km` more behind it."""
        rows, gates = np.zeros(len(self.bearings_deg), bool), np.zeros(len(self.ground_km), bool)
        for lobe in lobes:
            east_km, north_km = lobe.x_km - self.radar_km[0], lobe.y_km - self.radar_km[1]
            range_km, axis_dbz = math.hypot(east_km, north_km), lobe.axis_dbz(self.height_km)
            apart_km, farthest_km = np.abs(self.ground_km - range_km), lobe.reach_km(lobe.peak_dbz) + margin_km
            strongest_dbz = axis_dbz.max(where=apart_km <= farthest_km, initial=FAINTEST_DBZ)
            reach_km = lobe.reach_km(strongest_dbz) + margin_km
            near = (apart_km <= reach_km) & (axis_dbz > FAINTEST_DBZ)
            if near.any():
                gates |= near
                half_deg = math.degrees(math.asin(reach_km / range_km)) if range_km > reach_km else 180
                off_deg = (self.bearings_deg - math.degrees(math.atan2(east_km, north_km)) + 180) % 360 - 180
                rows |= np.abs(off_deg) <= half_deg
        if not rows.any():
            return None
        first, last = np.flatnonzero(gates)[[0, -1]]
        end = np.searchsorted(self.ground_km, self.ground_km[last] + beyond_km, side="right")
        return np.flatnonzero(rows), slice(first, end)
