"""Echo that is not weather: ground clutter, interference and speckle."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from radar.simulator.beams import Beams
from radar.simulator.echoes import Patch
from radar.simulator.scene import Scene
from radar.simulator.texture import noise

_CLUTTER_RANGE_KM = 35.0


def artefact_patches(scene: Scene, beams: Beams, azimuths_deg: Any, lowest: bool, rng: Any) -> Iterator[Patch]:
    every_row, every_gate = np.arange(len(azimuths_deg)), slice(0, len(beams.slant_km))
    if scene.clutter and lowest:
        gates = slice(0, np.searchsorted(beams.slant_km, _CLUTTER_RANGE_KM))
        near = beams.part(every_row, gates)
        hills = noise(scene.seed, *near.positions_km(), 0 * near.height_km, 0)[0] > 0.3 + near.slant_km / 25
        yield _incoherent(every_row, gates, np.where(hills, rng.uniform(20, 65, hills.shape), -np.inf), 0.3, rng)
    if scene.spoke_deg is not None and lowest:
        row = np.argmin(np.abs((azimuths_deg - scene.spoke_deg + 180) % 360 - 180), keepdims=True)
        # Steady received power, which the radar's range correction turns into echo that grows outward.
        dbz = 20 * np.log10(np.maximum(beams.slant_km, 1)) - 8 + rng.normal(0, 1, (1, len(beams.slant_km)))
        yield _incoherent(row, every_gate, dbz, 30, rng)
    if scene.speckle_share:
        draws = rng.random((len(every_row), len(beams.slant_km)), np.float32) / scene.speckle_share
        yield _incoherent(every_row, every_gate, np.where(draws < 1, 10 + 45 * draws, -np.inf), 30, rng)


def _incoherent(rows: Any, gates: slice, dbz: Any, fastest_m_s: float, rng: Any) -> Patch:
    speed, zdr, rhohv, phase = rng.random((4, *dbz.shape), np.float32)
    return Patch(
        rows,
        gates,
        {
            "dbz": dbz,
            "velocity": (2 * speed - 1) * fastest_m_s,
            "width": fastest_m_s / 3,
            "zdr": 10 * zdr - 5,
            "rhohv": 0.3 + 0.5 * rhohv,
            "phidp": 360 * phase,
            "kdp": 0,
        },
    )
