"""The one place where a PolarField is made from a file, and so where its invariants are kept."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from radar.formats import limits
from radar.formats.scan import Moment, typical
from radar.volume import UNKNOWN_CODE, MomentName, PolarField

FEWEST_RADIALS = 8
FEWEST_GATES = 4
_GATE_KM = (0.005, 5.0)
_FIRST_GATE_KM = (-5.0, 50.0)
_FARTHEST_KM = 1000.0
_HIGHEST_DBZ = 100.0
_COARSEST_STEP_DEG = 12.0
_GAP_STEPS = 2.5  # one lost radial is bridged by its neighbours; two are a gap


@dataclass(frozen=True, eq=False)
class Circle:
    """A cut's radials in order round the circle."""

    azimuths_deg: NDArray[np.float32]
    rows: NDArray[np.intp]  # the stored radial for each azimuth; -1 in a gap
    missing_deg: float


def circle_of(stored_deg: NDArray[np.floating]) -> Circle | None:
    """Sort the radials, drop the overlap and fill gaps. None if they are too few to be a sweep."""
    limits.RADIALS.check(len(stored_deg))
    rows = np.flatnonzero(np.abs(stored_deg) <= 720)
    if len(rows) < FEWEST_RADIALS:
        return None
    rows = rows[: _one_turn(stored_deg[rows].astype(np.float64))]
    # The second modulo catches what rounds up to 360.
    azimuths, first = np.unique((stored_deg[rows] % 360).astype(np.float32) % np.float32(360), return_index=True)
    if len(azimuths) < FEWEST_RADIALS:
        return None
    rows = rows[first]
    gaps = np.diff(azimuths.astype(np.float64), append=float(azimuths[0]) + 360)
    step = max(typical(gaps), 360 / limits.RADIALS.most)
    if step > _COARSEST_STEP_DEG:
        return None
    wide = np.flatnonzero(gaps > _GAP_STEPS * step)
    if len(wide):
        fill = [azimuths[i] + np.linspace(0, gaps[i], round(gaps[i] / step) + 1)[1:-1] for i in wide]
        filled = np.concatenate([azimuths, *fill]).astype(np.float32) % np.float32(360)
        rows = np.concatenate([rows, np.full(len(filled) - len(rows), -1)])
        azimuths, first = np.unique(filled, return_index=True)
        rows = rows[first]
        limits.RADIALS.check(len(rows))
    return Circle(azimuths, rows, float((gaps[wide] - step).sum()))


def _one_turn(azimuths_deg: NDArray[np.float64]) -> int:
    """How many radials pass before the antenna is back where it began."""
    steps = (np.diff(azimuths_deg) + 180) % 360 - 180
    step = typical(steps)
    if np.mean(steps * step > 0) < 0.9:  # not stored in the order of scanning
        return len(azimuths_deg)
    # From the end, so that a damaged azimuth on the way does not end the turn.
    inside = np.flatnonzero(np.abs(np.cumsum(steps)) < 360 - abs(step) / 2)
    return int(inside[-1]) + 2 if len(inside) else 1


def field_of(name: MomentName, moment: Moment, circle: Circle) -> PolarField | None:
    """None if the moment's gates or scaling make no sense."""
    gates = moment.codes.shape[1]
    limits.GATES.check(gates)
    if not (
        _GATE_KM[0] <= moment.gate_km <= _GATE_KM[1]
        and _FIRST_GATE_KM[0] <= moment.first_gate_km <= _FIRST_GATE_KM[1]
        and 1e-3 <= moment.scale <= 1e6
        and abs(moment.offset) <= 1e6
    ):
        return None
    gates = min(gates, int(_FARTHEST_KM / moment.gate_km))
    if gates < FEWEST_GATES or moment.first_gate_km + (gates - 1) * moment.gate_km <= 0:
        return None
    dtype = np.uint8 if moment.codes.itemsize == 1 else np.uint16
    codes: NDArray[np.unsignedinteger] = np.ascontiguousarray(moment.codes[circle.rows, :gates], dtype)
    codes[circle.rows < 0] = UNKNOWN_CODE
    table = ((np.arange(np.iinfo(dtype).max + 1) - moment.offset) / moment.scale).astype(np.float32)
    table[:2] = (-np.inf if name == "dbz" else np.nan), np.nan
    if name == "dbz" and table[codes.max()] > _HIGHEST_DBZ:
        codes[table[codes] > _HIGHEST_DBZ] = UNKNOWN_CODE
    return PolarField(codes, table, circle.azimuths_deg, round(moment.first_gate_km, 6), float(moment.gate_km))
