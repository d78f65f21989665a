"""The one data model that every reader gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from radar.text import Text

Band = Literal["S", "C", "X"]
MomentName = Literal["dbz", "velocity", "width", "zdr", "rhohv", "phidp", "kdp"]

NO_ECHO_CODE = 0
UNKNOWN_CODE = 1


@dataclass(frozen=True, eq=False)
class PolarField:
    """One quantity on radials and gates, kept as integer codes until its values are needed.

    `table[code]` is the value, and the table covers every code of the array's type. Code 0 is "no echo": -inf in
    reflectivity and the fields made from it, NaN in the other moments. Code 1 is "unknown" (range folded, not
    scanned): NaN. Ranges are along the beam in a sweep, and along the ground in a column product.
    """

    codes: NDArray[np.unsignedinteger]  # (radials, gates), uint8 or uint16, C-contiguous
    table: NDArray[np.float32]
    azimuths_deg: NDArray[np.float32]  # radial centres, ascending in [0, 360), without the sweep's overlap
    first_gate_km: float  # centre of gate 0
    gate_km: float

    @cached_property
    def values(self) -> NDArray[np.float32]:
        return self.table[self.codes]

    @property
    def ranges_km(self) -> NDArray[np.float64]:
        return self.first_gate_km + self.gate_km * np.arange(self.codes.shape[1], dtype=np.float64)


@dataclass(frozen=True, eq=False)
class Sweep:
    """One tilt. The halves of a split cut are one sweep, whose moments keep their own azimuths and gates."""

    elevation_deg: float
    moments: Mapping[MomentName, PolarField]  # always has "dbz"
    nyquist_m_s: float | None = None

    @property
    def dbz(self) -> PolarField:
        return self.moments["dbz"]


@dataclass(frozen=True)
class Site:
    """A radar. What neither the file nor a site table says stays None."""

    code: str | None
    name: str = ""
    latitude: float | None = None
    longitude: float | None = None
    altitude_m: float | None = None  # of the antenna, above sea level
    band: Band | None = None

    @property
    def located(self) -> bool:
        return None not in (self.latitude, self.longitude, self.altitude_m)


@dataclass(frozen=True, eq=False)
class Volume:
    site: Site
    time: datetime  # start of the scan, UTC
    sweeps: tuple[Sweep, ...]  # ascending, one an elevation
    format: str
    beamwidth_deg: float = 1.0
    complete: bool = True  # False when tilts of the scan are missing
    part: bool = False  # True for a file that by design holds only some sweeps of its volume
    simulated: bool = False
    notes: tuple[Text, ...] = ()
    # What joining the files of one scan needs. Cuts are the antenna's turns, before split cuts are merged.
    cuts: tuple[int, ...] = ()  # their places in the scan, from 0; empty where the format does not number them
    planned_cuts: int | None = None
    scan_id: str | None = None  # the same in every file of one scan, where the files say
