"""An hour of simulated weather over the North China Plain, seen by two simulated radars."""

import gzip
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np

from radar.model.environment import Environment
from radar.model.geometry import xy_to_lonlat
from radar.simulator.demo_weather import PULSE_STORM, RAIN, SUPERCELL
from radar.simulator.scanning import simulate
from radar.simulator.scene import DUAL_POL, SMALL, Scene
from radar.simulator.standard_writer import write_standard
from radar.volume import Site

DEMO_SITES = (
    Site("SIM01", "模拟 Simulated S", 37.7, 114.95, 70.0, "S"),
    Site("SIM02", "模拟 Simulated C", 37.42, 115.9, 55.0, "C"),
)
DEMO_ENVIRONMENT = Environment(3.9, 6.9, "manual", wet_bulb_zero_km=3.3, cape_j_kg=2400.0, shear_0_6_m_s=22.0)

_SCANS = (DUAL_POL, replace(SMALL, nyquist_m_s=24.0))
_MINUTES = 60
_VOLUME_MINUTES = 6
_SMALLEST_HAIL_MM = 5
_NOTICED_RAIN_DBZ = 42
_OBSERVER_OFFSET_KM = 1.6


class Hailfall(NamedTuple):
    time: datetime
    latitude: float
    longitude: float
    diameter_mm: float  # 0 is rain without hail


def demo_scene(end: datetime) -> Scene:
    start = end.astimezone(UTC).replace(microsecond=0) - timedelta(minutes=_MINUTES)
    storms = (SUPERCELL, PULSE_STORM, *RAIN)
    return Scene(storms, start, DEMO_SITES[0], melting_km=DEMO_ENVIRONMENT.h0_km, texture=True, seed=3)


def demo_files(end: datetime) -> Iterator[tuple[str, bytes]]:
    """Names and contents of both radars' volumes, oldest first. The last two start at `end`."""
    scene = demo_scene(end)
    for time in _times(scene, range(0, _MINUTES + 1, _VOLUME_MINUTES)):
        for site, scan in zip(DEMO_SITES, _SCANS, strict=True):
            data = write_standard(simulate(scene, site, time, scan), scan)
            yield (
                f"Z_RADR_I_{site.code}_{time:%Y%m%d%H%M%S}_O_DOR_SIMULATED_CAP_FMT.bin.gz",
                gzip.compress(data, 1, mtime=0),
            )


def demo_hailfall(end: datetime) -> list[Hailfall]:
    """What simulated observers near the storms' centres see, oldest first."""
    scene = demo_scene(end)
    rng = np.random.default_rng(scene.seed)
    seen = []
    for step, time in enumerate(_times(scene, range(2, _MINUTES, _VOLUME_MINUTES))):
        for number, (mature, storm) in enumerate(zip(scene.storms, scene.storms_at(time), strict=True)):
            x_km, y_km = rng.uniform(-_OBSERVER_OFFSET_KM, _OBSERVER_OFFSET_KM, 2) + np.array([storm.x_km, storm.y_km])
            diameter_mm = round(storm.hailfall_mm(x_km, y_km))
            only_rain = not mature.hail_mm and storm.column_dbz(x_km, y_km, 0.0) >= _NOTICED_RAIN_DBZ
            if diameter_mm >= _SMALLEST_HAIL_MM or (only_rain and (step + number) % 3 == 0):  # few report rain
                longitude, latitude = xy_to_lonlat(DEMO_SITES[0], x_km, y_km)
                seen.append(Hailfall(time, round(float(latitude), 4), round(float(longitude), 4), float(diameter_mm)))
    return seen


def _times(scene: Scene, minutes: range) -> list[datetime]:
    assert scene.start
    return [scene.start + timedelta(minutes=minute) for minute in minutes]
