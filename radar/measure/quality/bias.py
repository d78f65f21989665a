"""Taking off the biases that an administrator has entered for a radar."""

from dataclasses import replace

import numpy as np

from radar.model.thresholds import Thresholds
from radar.volume import MomentName, Sweep, Volume


def without_bias(volume: Volume, thresholds: Thresholds) -> Volume:
    biases_db: dict[MomentName, float] = {name: thresholds.number(f"bias.{name}_db") for name in ("dbz", "zdr")}
    if thresholds.switch("bias.velocity_reversed"):
        volume = replace(volume, sweeps=tuple(map(_reversed, volume.sweeps)))
    if not any(biases_db.values()):
        return volume
    return replace(volume, sweeps=tuple(shifted(sweep, biases_db) for sweep in volume.sweeps))


def shifted(sweep: Sweep, biases_db: dict[MomentName, float]) -> Sweep:
    own = {name: field for name, field in sweep.moments.items() if biases_db.get(name)}
    moved = {name: replace(field, table=field.table - np.float32(biases_db[name])) for name, field in own.items()}
    return replace(sweep, moments={**sweep.moments, **moved})


def _reversed(sweep: Sweep) -> Sweep:
    if (field := sweep.moments.get("velocity")) is None:
        return sweep
    return replace(sweep, moments={**sweep.moments, "velocity": replace(field, table=-field.table)})
