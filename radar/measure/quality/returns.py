"""Sums up a volume's echo as it was read, so that the next volume can be compared with it."""

import numpy as np

from radar.model.returns import Returns
from radar.volume import PolarField, Volume

_ANY_DBZ, _MODERATE_DBZ, _STRONG_DBZ = 0, 34, 40
_LOW_TILTS = 2
_DEGREES = np.arange(360)


def returns_of(volume: Volume, composite: PolarField) -> Returns:
    echo_km = np.zeros(360)
    for field in (sweep.dbz for sweep in volume.sweeps[:_LOW_TILTS]):
        lengths_km = np.count_nonzero((field.table >= _ANY_DBZ)[field.codes], axis=1) * field.gate_km
        following = np.searchsorted(field.azimuths_deg, _DEGREES) % len(lengths_km)
        scanned = (field.azimuths_deg[following] - _DEGREES) % 360 <= 2.5 * max(volume.beamwidth_deg, 1)
        echo_km = np.maximum(echo_km, lengths_km[following] * scanned)
    gate_km2 = composite.ranges_km * composite.gate_km * 2 * np.pi / len(composite.codes)
    strong_km2, moderate_km2 = (
        float(np.count_nonzero((composite.table >= dbz)[composite.codes], axis=0) @ gate_km2)
        for dbz in (_STRONG_DBZ, _MODERATE_DBZ)
    )
    return Returns(
        time=volume.time,
        elevation_deg=round(volume.sweeps[0].elevation_deg, 2),
        max_range_km=round(float(composite.ranges_km[-1])),
        echo_km=np.minimum(np.ceil(echo_km), 255).astype(np.uint8).tobytes(),
        strong_km2=round(strong_km2),
        moderate_km2=round(moderate_km2),
    )
