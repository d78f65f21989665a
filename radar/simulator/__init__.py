"""Simulated storms with known answers, as volumes or as real CINRAD files."""

from radar.simulator.files import volume_file
from radar.simulator.presets import hail_core, heavy_rain, pulse_storm, rain_shield, supercell
from radar.simulator.sa_writer import write_sa
from radar.simulator.scanning import simulate
from radar.simulator.scene import DUAL_POL, FULL_SIZE, SA_VCP21, SMALL, Gates, ScanPattern, Scene
from radar.simulator.standard_writer import write_standard, write_standard_sweeps
from radar.simulator.storms import Lobe, SimulatedStorm, Stage, Vault, Vortex

Storm = SimulatedStorm  # its name in the first release

__all__ = [
    "DUAL_POL",
    "FULL_SIZE",
    "SA_VCP21",
    "SMALL",
    "Gates",
    "Lobe",
    "ScanPattern",
    "Scene",
    "SimulatedStorm",
    "Stage",
    "Storm",
    "Vault",
    "Vortex",
    "hail_core",
    "heavy_rain",
    "pulse_storm",
    "rain_shield",
    "simulate",
    "supercell",
    "volume_file",
    "write_sa",
    "write_standard",
    "write_standard_sweeps",
]
