"""The equations that a cell's hail index and the gridded one share (Witt et al. 1998)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from radar.model.thresholds import Threshold, Thresholds, number
from radar.text import Text
from radar.volume import Band

MEHS_MM_PER_ROOT_SHI = 2.54  # MEHS = 2.54 √SHI, in mm, with SHI in J/m/s
SHI_PER_ENERGY_KM = 100.0  # SHI = 0.1 ∫ W_T E dh with h in metres, and we count kilometres

# The map's fields are made with these, so they are thresholds of measuring.
THRESHOLDS = (
    number("hda.max_range_km", "Range of the hail index", "冰雹指数的最大距离", 230, "km", 50, 460),
    number(
        "hda.rain_dbz", "Reflectivity that is all rain", "反射率权重下限", 40, "dBZ", 20, 60, not_above="hda.hail_dbz"
    ),
    number("hda.hail_dbz", "Reflectivity that is all hail", "反射率权重上限", 50, "dBZ", 30, 70),
    Threshold(
        "hda.c_band_correction", Text("Correct C-band reflectivity to S band", "将 C 波段反射率订正到 S 波段"), True
    ),
)


def hail_energy_j_m2_s(dbz: ArrayLike, band: Band | None, thresholds: Thresholds) -> Any:
    """The flux of hail kinetic energy: E = 5×10⁻⁶ · 10^(0.084 Z) · W(Z), with Z in dBZ.

    W rises in a straight line from 0 at `hda.rain_dbz` to 1 at `hda.hail_dbz`. Unless a site turns it off, C-band
    reflectivity is first brought to S band by Z = 1.113 Z − 3.929 (Brook et al. 2024).
    """
    dbz = np.asarray(dbz, np.float64)
    if band == "C" and thresholds.switch("hda.c_band_correction"):
        dbz = 1.113 * dbz - 3.929
    rain_dbz, hail_dbz = thresholds.number("hda.rain_dbz"), thresholds.number("hda.hail_dbz")
    return 5e-6 * 10 ** (0.084 * dbz) * np.clip((dbz - rain_dbz) / max(hail_dbz - rain_dbz, 1e-3), 0, 1)
