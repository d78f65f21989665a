"""A sweep made ready for finding cells: gates of about 1 km, which the algorithm was designed for."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from radar.model.codes import DBZ, FIRST_VALUE_CODE, in_dbz_codes
from radar.model.geometry import radial_spacing_deg
from radar.volume import NO_ECHO_CODE, UNKNOWN_CODE, PolarField, Sweep

Codes = NDArray[np.uint8]

_LINEAR_Z = np.nan_to_num(10 ** (DBZ.table.astype(np.float64) / 10))
_LOWEST_DBZ, _PER_DB = DBZ.lowest, 1 / DBZ.step


@dataclass(frozen=True, eq=False)
class CoarseTilt:
    elevation_deg: float
    dbz: PolarField
    spacing_deg: float

    @classmethod
    def of(cls, sweep: Sweep) -> "CoarseTilt":
        field = in_dbz_codes(sweep.dbz)
        joined = round(1 / field.gate_km)
        if joined > 1:
            codes = _join_gates(field.codes.astype(np.uint8, copy=False), joined, _LINEAR_Z)
            first_km = field.first_gate_km + field.gate_km * (joined - 1) / 2
            field = PolarField(codes, field.table, field.azimuths_deg, first_km, field.gate_km * joined)
        return cls(sweep.elevation_deg, field, radial_spacing_deg(field.azimuths_deg))

    @property
    def codes(self) -> Codes:
        return self.dbz.codes.astype(np.uint8, copy=False)

    def median(self, width_km: float, floor_code: int) -> Codes:
        """The median in a square about each gate. What is weaker than the floor comes back as no echo."""
        arcs_km = np.maximum(self.dbz.ranges_km, 1) * np.radians(self.spacing_deg)
        half_radials = np.minimum(width_km / arcs_km // 2, (self.codes.shape[0] - 1) // 2).astype(np.intp)
        half_gates = int(width_km / self.dbz.gate_km // 2)
        return _median(self.codes, half_radials, half_gates, floor_code) if width_km else self.codes


@njit(cache=True)
def _join_gates(codes: Codes, joined: int, linear_z: NDArray[np.float64]) -> Codes:
    """Mean linear Z of each run of gates, as a longer pulse would have measured it."""
    radials, gates = codes.shape
    out = np.empty((radials, (gates + joined - 1) // joined), np.uint8)
    for radial in range(radials):
        for run in range(out.shape[1]):
            total, count = 0.0, 0
            for gate in range(run * joined, min((run + 1) * joined, gates)):
                total += linear_z[codes[radial, gate]]
                count += codes[radial, gate] != UNKNOWN_CODE
            if total > 0:
                steps = int((10 * np.log10(np.float32(total / count)) - _LOWEST_DBZ) * _PER_DB + 0.5)
                out[radial, run] = FIRST_VALUE_CODE + max(steps, 0)
            else:
                out[radial, run] = NO_ECHO_CODE if count else UNKNOWN_CODE
    return out


@njit(cache=True)
def _median(codes: Codes, half_radials: NDArray[np.intp], half_gates: int, floor: int) -> Codes:
    """Slides a histogram round each range ring, so the cost does not grow with the window's many near radials."""
    radials, gates = codes.shape
    out = np.zeros((radials, gates), np.uint8)
    strongest = np.zeros(gates, np.uint8)
    for radial in range(radials):
        for gate in range(gates):
            strongest[gate] = max(strongest[gate], codes[radial, gate])
    counts = np.zeros(256, np.int64)
    for gate in range(gates):
        near, far, half = max(gate - half_gates, 0), min(gate + half_gates + 1, gates), half_radials[gate]
        if strongest[near:far].max() < floor:
            continue
        majority = (2 * half + 1) * (far - near) // 2 + 1
        counts[:] = 0
        median, at_least = floor, 0  # how many in the window are at least `median`
        for radial in range(-2 * half, radials):
            entering = radial + half - (radials if radial + half >= radials else 0)
            for at in range(near, far):
                code = codes[entering, at]
                counts[code] += 1
                at_least += code >= median
            if radial < 0:
                continue
            while at_least - counts[median] >= majority:
                at_least -= counts[median]
                median += 1
            while at_least < majority and median > floor:
                median -= 1
                at_least += counts[median]
            if at_least >= majority:
                out[radial, gate] = median
            for at in range(near, far):
                code = codes[radial - half, at]
                counts[code] -= 1
                at_least -= code >= median
    return out
