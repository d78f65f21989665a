"""Loads, and at the first start compiles, the radar code, so that the first real volume is as quick as the rest."""

import gc
from datetime import UTC, datetime

import products.storms.volumes.processing  # noqa: F401
from radar.formats import read_volume
from radar.measure.measuring import measure
from radar.measure.quality.phase import phase_rises
from radar.output import archive
from radar.simulator import DUAL_POL, supercell, volume_file
from radar.simulator.demo import DEMO_ENVIRONMENT, DEMO_SITES
from radar.thresholds import thresholds_for


def warm_up() -> None:
    data = volume_file(DEMO_SITES[0], datetime(2020, 6, 1, tzinfo=UTC), [supercell(40, 40)], scan=DUAL_POL)
    volume = read_volume(data, "simulated")
    archive.pack(volume, measure(volume, DEMO_ENVIRONMENT, thresholds_for("S"))[1])
    phase_rises(volume.sweeps[:1])  # for C and X band
    del data, volume
    gc.collect()
    gc.freeze()  # what is loaded now stays, and need not be walked or copied by each process
