"""What is in the sky, and how a radar scans it."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from radar.model.signatures import WindLevel
from radar.simulator.storms import SimulatedStorm
from radar.volume import MomentName, Site

VEERING_WIND = (WindLevel(0, -3, 5), WindLevel(1.5, 3, 9), WindLevel(6, 19, 5), WindLevel(12, 25, 5))


@dataclass(frozen=True)
class Scene:
    storms: tuple[SimulatedStorm, ...] = ()
    start: datetime | None = None  # of the storms' motion and life; without it they stand as given at any time
    origin: Site | None = None  # where x and y are 0; without it, the radar that scans
    wind: tuple[WindLevel, ...] = VEERING_WIND  # lowest first; linear between levels; () is calm
    melting_km: float = 4.0
    texture: bool = False  # ragged outlines and noise, which blur the known answers
    clutter: bool = False  # still, rough echo of up to 65 dBZ near the radar, on the lowest tilt
    speckle_share: float = 0.0  # of all gates
    spoke_deg: float | None = None  # azimuth of interference on the lowest tilt
    seed: int = 0

    def minutes_at(self, time: datetime) -> float:
        return (time - self.start).total_seconds() / 60 if self.start else 0.0

    def storms_at(self, time: datetime) -> tuple[SimulatedStorm, ...]:
        return tuple(storm.after(self.minutes_at(time)) for storm in self.storms) if self.start else self.storms


@dataclass(frozen=True)
class Gates:
    first_km: float  # centre
    step_km: float
    count: int

    @property
    def ranges_km(self) -> NDArray[np.float64]:
        return self.first_km + self.step_km * np.arange(self.count, dtype=np.float64)


@dataclass(frozen=True)
class ScanPattern:
    elevations_deg: tuple[float, ...] = (0.5, 1.45, 2.4, 3.35, 4.3, 6.0, 9.9, 14.6, 19.5)
    gates: Gates = Gates(0.25, 0.5, 460)
    doppler_gates: Gates | None = None  # where velocity and width have gates of their own
    moments: tuple[MomentName, ...] = ("dbz", "velocity")
    nyquist_m_s: float = 27.0
    radials: int = 360
    start_azimuth_deg: float = 0.5
    ceiling_km: float | None = 22.0  # a tilt's gates end this far above the radar
    # The rest shows only in files.
    split_cuts: int = 0  # how many of the lowest tilts are scanned twice, once for velocity and width
    overlap: int = 0  # radials that a sweep repeats at its end
    unfiltered: bool = False  # the standard format then also carries reflectivity before the clutter filter


SMALL = ScanPattern()
DUAL_POL = ScanPattern(gates=Gates(0.125, 0.25, 920), moments=("dbz", "velocity", "zdr", "rhohv"), split_cuts=2)
SA_VCP21 = ScanPattern(
    gates=Gates(0, 1, 460),
    doppler_gates=Gates(-0.375, 0.25, 920),
    moments=("dbz", "velocity", "width"),
    split_cuts=2,
    overlap=4,
)
FULL_SIZE = ScanPattern(
    gates=Gates(0.125, 0.25, 1840),
    moments=("dbz", "velocity", "width", "zdr", "rhohv", "phidp", "kdp"),
    ceiling_km=None,
    split_cuts=2,
    overlap=10,
    unfiltered=True,
)
