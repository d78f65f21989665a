"""Ready-made storms. Any field of `SimulatedStorm` can be changed by keyword."""

import math
from dataclasses import replace
from typing import Any

from radar.simulator.storms import SimulatedStorm, Stage, Vault, Vortex


def hail_core(x_km: float, y_km: float, core_area_km2: float = 50.0, **changes: Any) -> SimulatedStorm:
    """An upright hailstorm whose echo of 55 dBZ or more covers `core_area_km2` at every height of its core."""
    storm = replace(
        SimulatedStorm(x_km, y_km, peak_dbz=65, core_top_km=9.5, top_km=14, sharpness=2.5, hail_mm=35), **changes
    )
    unscaled_km2 = storm.area_km2(55, storm.core_top_km)
    if not unscaled_km2:
        raise ValueError(f"a peak of {storm.peak_dbz:g} dBZ leaves no core above 55 dBZ")
    return replace(storm, radius_km=storm.radius_km * math.sqrt(core_area_km2 / unscaled_km2))


def supercell(x_km: float, y_km: float, core_area_km2: float = 130.0, **changes: Any) -> SimulatedStorm:
    """A severe storm that moves east, with an overhang to the south, a vault, a vortex, outflow and a spike."""
    features = {
        "peak_dbz": 67,
        "lean_km": (0, -6),
        "vault": Vault(0, -7.5, radius_km=2.2),
        "vortex": Vortex(0, -5),
        "divergence_m_s": 56,
        "spike_km": 15,
        "hail_mm": 50,
        "motion_m_s": (12, 0),
    }
    return hail_core(x_km, y_km, core_area_km2, **features | changes)


def pulse_storm(x_km: float, y_km: float, **changes: Any) -> SimulatedStorm:
    """Forms aloft, peaks 30 minutes after the scene's start, drops its hail, and has rained out after 60."""
    life = (
        Stage(0, loss_db=32, height_share=0.55, ground_loss_db=30),
        Stage(12, loss_db=17, height_share=0.72, ground_loss_db=24),
        Stage(24, loss_db=2, height_share=0.95, ground_loss_db=16),
        Stage(30, ground_loss_db=8),
        Stage(36, loss_db=1, height_share=0.85),
        Stage(42, loss_db=5, height_share=0.62),
        Stage(60, loss_db=27, height_share=0.45),
    )
    storm = SimulatedStorm(
        x_km, y_km, peak_dbz=61, radius_km=5.5, core_base_km=5, core_top_km=7.5, top_km=12.5, hail_mm=16
    )
    return replace(replace(storm, divergence_m_s=26, motion_m_s=(6, 2), life=life), **changes)


def heavy_rain(x_km: float, y_km: float, **changes: Any) -> SimulatedStorm:
    """A strong cell whose echo lies mostly below the melting level."""
    storm = SimulatedStorm(
        x_km, y_km, peak_dbz=50, radius_km=9, core_base_km=1, core_top_km=3, top_km=8.5, motion_m_s=(7, 4)
    )
    return replace(storm, **changes)


def rain_shield(x_km: float, y_km: float, **changes: Any) -> SimulatedStorm:
    """Wide, even rain. Over the radar it gives the rings of velocity that a wind profile needs."""
    storm = SimulatedStorm(x_km, y_km, peak_dbz=27, radius_km=80, core_top_km=4, top_km=8, sharpness=4)
    return replace(replace(storm, texture_db=4, ragged_km=5), **changes)
