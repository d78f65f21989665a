"""One cell as the detectors see it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from radar.measure.signatures.dealias import ALIKE_M_S, dealias, mend
from radar.measure.signatures.sampling import Floats, Tilts, Window
from radar.model.geometry import slant_range_km, to_polar
from radar.model.measurements import Cell, Component
from radar.model.thresholds import Thresholds

_FLOW_RADIUS_KM = 12.0
_FLOW_GATE_KM = 0.5
_MEND_KM = 1.0
_HEART_KM = 6.0
_MIN_COVER = 0.5
_NEVER_ALIASED_M_S = 1000.0


@dataclass(frozen=True)
class Flow:
    """Dealiased velocity round a storm on one tilt. Only differences within it mean anything."""

    window: Window
    velocity: Floats
    distances_km: NDArray[np.floating]  # from the storm's axis
    sound: float  # share of the echo near the axis whose velocity was there, and needed no mending
    has_echo: bool  # near the axis


class CellView:
    MID_LEVEL_KM = 8.0  # a scan that stops below this may miss what is aloft

    def __init__(self, cell: Cell, tilts: Tilts, thresholds: Thresholds) -> None:
        self.cell = cell
        self.tilts = tilts
        self.thresholds = thresholds
        self.heights_km = tilts.heights_km(cell.range_km)
        self.in_range = cell.range_km <= thresholds.number("signatures.max_range_km")
        self._flows: dict[int, Flow | None] = {}

    def seen_to(self, height_km: float) -> bool:
        """Whether the scan reaches this height over the storm, or at least passes over its top."""
        top = self.tilts.index_of(self.cell.components[-1].elevation_deg)
        passes_over = top < len(self.tilts) - 1 and "strong_top_km" not in self.cell.lower_bounds
        return passes_over or bool((self.cell.ceiling_km or self.heights_km[-1]) >= height_km)

    def component_near(self, tilt: int) -> Component:
        elevation_deg = self.tilts[tilt].elevation_deg
        return min(self.cell.components, key=lambda component: abs(component.elevation_deg - elevation_deg))

    def flow(self, tilt: int) -> Flow | None:
        """None where the tilt has no velocity for most of the storm's echo."""
        if tilt not in self._flows:
            self._flows[tilt] = self._measure_flow(tilt)
        return self._flows[tilt]

    def _measure_flow(self, index: int) -> Flow | None:
        tilt = self.tilts[index]
        doppler = tilt.moments.get("velocity")
        if doppler is None:
            return None
        component = self.component_near(index)
        azimuth_deg, ground_km = map(float, to_polar(component.x_km, component.y_km))
        fine = doppler.around(azimuth_deg, ground_km, _FLOW_RADIUS_KM, _FLOW_GATE_KM / 2)
        stride = max(1, round(_FLOW_GATE_KM / fine.gate_km))
        window = Window(fine.azimuths_deg, fine.slant_km[::stride], fine.step_deg, fine.gate_km * stride)
        distances_km = window.distances_km(azimuth_deg, float(slant_range_km(ground_km, tilt.elevation_deg)))
        dbz = tilt.dbz.window(window.azimuths_deg, window.slant_km)
        weak_dbz = self.thresholds.number("velocity.min_dbz")
        interval_m_s = 2 * float(tilt.nyquist_m_s or _NEVER_ALIASED_M_S)
        raw = doppler.window(fine.azimuths_deg, fine.slant_km)
        velocity = mend(raw, interval_m_s / 2, max(1, round(_MEND_KM / fine.gate_km)), stride)
        moved_m_s = np.abs(raw[:, ::stride] - velocity)
        mended = np.minimum(moved_m_s, np.abs(interval_m_s - moved_m_s)) > ALIKE_M_S
        velocity[~(dbz >= weak_dbz) | (distances_km > _FLOW_RADIUS_KM)] = np.nan
        if tilt.nyquist_m_s:
            velocity = dealias(velocity, float(tilt.nyquist_m_s))
        heart = (distances_km <= _HEART_KM) & ~(dbz < weak_dbz)
        gates, missing = max(int(heart.sum()), 1), np.isnan(velocity[heart])
        if 1 - np.count_nonzero(missing) / gates < _MIN_COVER:
            return None
        sound = 1 - float((missing | mended[heart]).sum()) / gates
        return Flow(window, velocity, distances_km, sound, bool(heart.any()))
