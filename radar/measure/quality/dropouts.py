"""Giving back the gates that a radar's own filter cut out of a storm.

Hail has low ρhv and a wide spectrum, so some signal processors blank the heart of a core. Weather cannot go from
strong echo to none and back from one gate to the next.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from radar.model.codes import dbz_code
from radar.volume import UNKNOWN_CODE

_RIM = dbz_code(35)
_LONGEST_KM = 3.0


def fill_dropouts(codes: NDArray[np.uint8], gate_km: float) -> None:
    """Bridges each short empty stretch of a radial that has strong echo at both ends, in place."""
    _bridge(codes, _RIM, round(_LONGEST_KM / gate_km))


@njit(cache=True)
def _bridge(codes: NDArray[np.uint8], rim: int, longest: int) -> None:
    for radial in range(codes.shape[0]):
        row, last = codes[radial], 0
        for gate in range(1, row.size):
            if row[gate] <= UNKNOWN_CODE:
                continue
            if 1 < gate - last <= longest + 1 and min(row[last], row[gate]) >= rim:
                slope = (float(row[gate]) - float(row[last])) / (gate - last)
                for between in range(last + 1, gate):
                    row[between] = round(row[last] + slope * (between - last))
            last = gate
