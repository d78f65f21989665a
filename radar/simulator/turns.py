"""A volume in the order that an antenna scans it, which is the order of both file formats."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from radar.formats.scan import SWEEP_END, SWEEP_START, VOLUME_END, VOLUME_START
from radar.simulator.scanning import DOPPLER_MOMENTS
from radar.simulator.scene import ScanPattern
from radar.volume import MomentName, PolarField, Volume

_INSIDE = 1
_SWEEP_SECONDS = 30
_TURN_BETWEEN_SWEEPS = 11  # radials, while the antenna climbs


@dataclass(frozen=True, eq=False)
class Turn:
    """One turn of the antenna. The arrays have an entry for each radial, in the order scanned."""

    number: int  # from 1
    elevation_deg: float
    moments: Mapping[MomentName, PolarField]
    rows: Any  # into the moments' codes
    azimuths_deg: Any
    statuses: Any
    seconds: Any  # since 1970


def turns_of(volume: Volume, scan: ScanPattern) -> list[Turn]:
    halves = []
    for index, sweep in enumerate(volume.sweeps):
        doppler = {name: field for name, field in sweep.moments.items() if name in DOPPLER_MOMENTS}
        if doppler and index < scan.split_cuts:
            halves += [(sweep, {name: field for name, field in sweep.moments.items() if name not in doppler})]
            halves += [(sweep, doppler)]
        else:
            halves += [(sweep, dict(sweep.moments))]
    turns = []
    for index, (sweep, moments) in enumerate(halves):
        azimuths_deg = sweep.dbz.azimuths_deg
        first = np.argmin(np.abs(azimuths_deg - scan.start_azimuth_deg % 360)) + index * _TURN_BETWEEN_SWEEPS
        steps = np.arange(len(azimuths_deg) + scan.overlap)
        rows = (first + steps) % len(azimuths_deg)
        statuses = np.full(len(rows), _INSIDE)
        statuses[0] = SWEEP_START if index else VOLUME_START
        statuses[-1] = SWEEP_END if index < len(halves) - 1 else VOLUME_END
        seconds = int(volume.time.timestamp()) + _SWEEP_SECONDS * (index + steps / len(rows))
        turns.append(Turn(index + 1, sweep.elevation_deg, moments, rows, azimuths_deg[rows], statuses, seconds))
    return turns
