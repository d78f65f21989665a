"""The demo's storms, placed from its first radar at the start of the hour."""

from radar.simulator.presets import heavy_rain, pulse_storm, rain_shield, supercell
from radar.simulator.storms import Lobe, Stage, Vault, Vortex


def _low(x_km: float, y_km: float, peak_dbz: float, radius_km: float, elongation: float, toward_deg: float) -> Lobe:
    """Rain that is strongest below the melting level."""
    return Lobe(x_km, y_km, peak_dbz, radius_km, 0.5, 2.8, 7.5, elongation=elongation, toward_deg=toward_deg)


_HOOK = (
    _low(-5, -4, 57, 5.2, 1.8, 25),
    _low(-8, -9, 53, 4.4, 1.8, 10),
    _low(-7.4, -13.2, 52, 3.7, 1.6, 150),
    _low(-3.8, -15.4, 53, 3.6, 1.4, 90),
    _low(-1.2, -14, 48, 2.4, 1.3, 30),
)
_FORWARD_FLANK = (
    Lobe(6, 2.5, 56, 14, 0.5, 4, 11.5, elongation=1.8, toward_deg=76, sharpness=2.3),
    Lobe(19, 0.5, 46, 13, 0.5, 3.5, 10, elongation=3, toward_deg=92, sharpness=1.7),
    Lobe(14, 11, 44, 14, 0.5, 3.5, 10, elongation=2.6, toward_deg=54, sharpness=1.7),
    Lobe(24, 8, 33, 27, 0.5, 5, 10, elongation=1.9, toward_deg=72),
)
_ANVIL = Lobe(32, 5, 26, 31, 6.5, 9.5, 12, ground_loss_db=24, elongation=2.5, toward_deg=78, sharpness=2.4)
_FLANKING_LINE = (Lobe(-15, -4, 33, 4.5, 2, 4, 6.5, 5, elongation=1.6), Lobe(-22, -5, 26, 4, 2, 3.5, 5.5, 6))

SUPERCELL = supercell(
    -44,
    -50,
    core_area_km2=118,
    peak_dbz=68,
    ground_loss_db=6,
    core_base_km=7.2,
    core_top_km=9.2,
    top_km=14.5,
    sharpness=2.0,
    elongation=1.5,
    toward_deg=62,
    lean_km=(0.5, -6.5),
    lobes=(*_HOOK, *_FORWARD_FLANK, _ANVIL, *_FLANKING_LINE),
    vault=Vault(-1.2, -9.8, radius_km=2.6, top_km=6.2, depth_db=30),
    vortex=Vortex(-2, -10),
    spike_km=17,
    motion_m_s=(11, -3.5),
    life=(Stage(0, 11, 0.78, 4), Stage(18, 3.5, 0.93, 2), Stage(36), Stage(60, 0.5)),
    ragged_km=1.1,
    texture_db=3,
)

PULSE_STORM = pulse_storm(
    36,
    22,
    lobes=(Lobe(5, 2, 38, 11, 4, 7, 10.5, 6, elongation=1.8, toward_deg=70), Lobe(-5, -4, 45, 5, 3, 5, 9, 3)),
    ragged_km=1,
    texture_db=2.6,
)

_RAIN_DRIFT_M_S = (8, 1)
_SHIELD = rain_shield(
    -56,
    62,
    peak_dbz=28,
    radius_km=56,
    core_top_km=3.7,
    top_km=7.5,
    sharpness=2.4,
    elongation=2.4,
    toward_deg=52,
    lobes=(_low(9, -19, 36, 25, 6, 54), _low(64, 36, 25, 32, 1.8, 62)),
    motion_m_s=_RAIN_DRIFT_M_S,
    ragged_km=3,
    texture_db=3.6,
)
_RAIN_CELLS = tuple(
    heavy_rain(
        x_km,
        y_km,
        peak_dbz=peak_dbz,
        radius_km=radius_km,
        elongation=elongation,
        toward_deg=toward_deg,
        sharpness=1.7,
        motion_m_s=_RAIN_DRIFT_M_S,
        ragged_km=1.7,
        texture_db=3,
    )
    for x_km, y_km, peak_dbz, radius_km, elongation, toward_deg in (
        (-99, -3, 40, 7, 1.4, 70),
        (-78, 20, 45, 9, 2.2, 35),
        (-63, 29, 50, 10, 1.5, 65),
        (-38, 47, 49, 12, 2.6, 50),
        (-12, 58, 44, 8, 1.8, 80),
    )
)
RAIN = (_SHIELD, *_RAIN_CELLS)
