"""A radar's view of a scene."""

from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any

import numpy as np

from radar.formats.standard import FIRST_VALUE_CODE
from radar.model.geometry import beam_height_km
from radar.simulator.artefacts import artefact_patches
from radar.simulator.beams import Beams
from radar.simulator.echoes import Patch, storm_patch
from radar.simulator.scene import SMALL, Gates, ScanPattern, Scene
from radar.volume import MomentName, PolarField, Site, Sweep, Volume

DOPPLER_MOMENTS: tuple[MomentName, ...] = ("velocity", "width")
_WEAKEST_AT_100_KM_DBZ = 0.0
_WEAKEST_DBZ = -5.0


@dataclass(frozen=True)
class Coding:
    """value = (code − offset) / scale, as the files have it."""

    scale: int
    offset: int
    dtype: type[np.unsignedinteger]


CODINGS: dict[MomentName, Coding] = {
    "dbz": Coding(2, 66, np.uint8),
    "velocity": Coding(2, 129, np.uint8),
    "width": Coding(2, 129, np.uint8),
    "zdr": Coding(16, 130, np.uint16),
    "rhohv": Coding(200, 5, np.uint16),
    "phidp": Coding(100, 50, np.uint16),
    "kdp": Coding(10, 50, np.uint16),
}


def simulate(scene: Scene, site: Site, time: datetime, scan: ScanPattern = SMALL) -> Volume:
    """Each gate has the value at its centre at `time`: there is no beam smoothing and no attenuation."""
    azimuths_deg = np.sort(np.float32(scan.start_azimuth_deg + np.arange(scan.radials) * 360 / scan.radials) % 360)
    groups: dict[Gates, list[MomentName]] = {}
    for name in scan.moments:
        groups.setdefault((name in DOPPLER_MOMENTS and scan.doppler_gates) or scan.gates, []).append(name)
    rng = np.random.default_rng([scene.seed, abs(int(time.timestamp()))])
    storms, minutes = scene.storms_at(time), scene.minutes_at(time)
    sweeps: list[Sweep] = []
    for elevation_deg in sorted(scan.elevations_deg):
        fields: dict[MomentName, PolarField] = {}
        for gates, names in groups.items():
            slant_km = gates.ranges_km
            slant_km = slant_km[beam_height_km(slant_km, elevation_deg) <= (scan.ceiling_km or np.inf)]
            beams = Beams.of(site, scene.origin, elevation_deg, azimuths_deg, slant_km)
            patches = [
                *(storm_patch(scene, *numbered, minutes, beams, set(names), rng) for numbered in enumerate(storms)),
                *artefact_patches(scene, beams, azimuths_deg, lowest=not sweeps, rng=rng),
            ]
            for name, codes in _paint(list(filter(None, patches)), beams, names, scan.nyquist_m_s).items():
                fields[name] = PolarField(codes, _table(name), azimuths_deg, gates.first_km, gates.step_km)
        sweeps.append(Sweep(elevation_deg, fields, scan.nyquist_m_s if "velocity" in fields else None))
    return Volume(site, time, tuple(sweeps), format="simulated", simulated=True)


def _paint(patches: list[Patch], beams: Beams, names: list[MomentName], nyquist_m_s: float) -> dict[MomentName, Any]:
    """Codes of each moment. Where patches overlap, the strongest echo gives all of a gate's values."""
    shape = (len(beams.bearings_deg), len(beams.slant_km))
    codes = {name: np.zeros(shape, CODINGS[name].dtype) for name in ("dbz", *names)}
    weakest_dbz = np.maximum(_WEAKEST_AT_100_KM_DBZ + 20 * np.log10(np.maximum(beams.slant_km, 1) / 100), _WEAKEST_DBZ)
    for patch in patches:
        window, dbz = (patch.rows, patch.gates), patch.values["dbz"]
        seen = (dbz >= weakest_dbz[patch.gates]) & (_encode("dbz", dbz) > codes["dbz"][window])
        for name, field in codes.items():
            values = np.broadcast_to(patch.values[name], dbz.shape)[seen]
            if name == "velocity":
                values = values - 2 * nyquist_m_s * np.rint(values / (2 * nyquist_m_s))
            block = field[window]
            block[seen] = _encode(name, values)
            field[window] = block
    return {name: codes[name] for name in names}


def _encode(name: MomentName, values: Any) -> Any:
    coding = CODINGS[name]
    codes = np.rint(values * coding.scale + coding.offset)
    return np.clip(codes, FIRST_VALUE_CODE, np.iinfo(coding.dtype).max).astype(coding.dtype)


@cache
def _table(name: MomentName) -> Any:
    coding = CODINGS[name]
    table = (np.arange(np.iinfo(coding.dtype).max + 1, dtype=np.float32) - coding.offset) / coding.scale
    table[:FIRST_VALUE_CODE] = np.nan
    if name == "dbz":
        table[0] = -np.inf
    return table
