"""Radial velocity less the part of it that is the storm's own motion."""

from dataclasses import replace

import numpy as np

from radar.model.codes import Coding
from radar.volume import UNKNOWN_CODE, PolarField, Sweep

_CODING = Coding(-63.5, 0.5)
_TABLE = np.where(np.isfinite(_CODING.table), _CODING.table, np.float32("nan"))


def storm_relative(sweep: Sweep, east_m_s: float, north_m_s: float) -> PolarField:
    """v − (u sin α + v cos α) cos φ. Aliased velocity is not unfolded."""
    field = sweep.moments["velocity"]
    azimuths = np.radians(field.azimuths_deg)[:, None]
    own_m_s = (east_m_s * np.sin(azimuths) + north_m_s * np.cos(azimuths)) * np.cos(np.radians(sweep.elevation_deg))
    codes = _CODING.encode(field.table[field.codes] - own_m_s.astype(np.float32))
    return replace(
        field, codes=np.where(field.codes <= UNKNOWN_CODE, field.codes, codes).astype(np.uint8), table=_TABLE
    )
