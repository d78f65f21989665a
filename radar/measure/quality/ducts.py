"""Gridded hail that rests on one tilt.

A beam that is bent down to the ground far away is taken to be above 0 °C, so the ground's echo would be hail.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from radar.measure.grids.sampling import sample
from radar.model.geometry import to_xy
from radar.model.measurements import Cell
from radar.model.thresholds import Thresholds
from radar.volume import UNKNOWN_CODE, PolarField, Volume

_NEXT_TILT_DEG = 0.7  # a nearer tilt sees the same ground
_CELL_KM = 10.0  # a leaning storm's flank may show on one tilt only


def without_lone_hail(
    fields: Mapping[str, PolarField], volume: Volume, cells: Sequence[Cell], thresholds: Thresholds
) -> dict[str, PolarField]:
    """SHI and MEHS, unknown where the strong echo has no depth and no cell is near."""
    mehs = fields["mehs"]
    radials, gates = np.divmod(np.flatnonzero(mehs.codes > UNKNOWN_CODE), mehs.codes.shape[1])
    azimuths_deg, ground_km = mehs.azimuths_deg[radials], mehs.ranges_km[gates]
    x_km, y_km = to_xy(azimuths_deg, ground_km)
    far = np.arange(radials.size)
    for cell in cells:
        far = far[(x_km[far] - cell.x_km) ** 2 + (y_km[far] - cell.y_km) ** 2 > _CELL_KM**2]
    if not far.size:
        return {}
    lowest_deg, highest_deg = np.full(far.size, np.inf), np.full(far.size, -np.inf)
    for sweep in volume.sweeps:
        dbz = sweep.dbz.table[sample(sweep.dbz, azimuths_deg[far], ground_km[far], sweep.elevation_deg)]
        strong = dbz >= thresholds.number("cells.lowest_dbz")
        lowest_deg[strong], highest_deg[strong] = (
            np.minimum(lowest_deg[strong], sweep.elevation_deg),
            sweep.elevation_deg,
        )
    lone = far[highest_deg - lowest_deg < _NEXT_TILT_DEG]
    codes = mehs.codes.copy()  # which SHI shares
    codes[radials[lone], gates[lone]] = UNKNOWN_CODE
    return {name: replace(fields[name], codes=codes) for name in ("shi", "mehs")}
