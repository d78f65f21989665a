"""How much echo a radar got in one volume, clutter included, and what a comparison with its last volumes showed."""

from dataclasses import dataclass
from datetime import datetime

from radar.text import Text


@dataclass(frozen=True)
class Returns:
    time: datetime
    elevation_deg: float  # of the lowest tilt
    max_range_km: float
    echo_km: bytes  # for each degree from north: how much of the low tilts' range has any echo, up to 255
    strong_km2: float  # of the composite, with the next: where it has 40 dBZ, and 34 dBZ
    moderate_km2: float


@dataclass(frozen=True)
class Break:
    """Echo has vanished or appeared in a way that weather cannot."""

    reason: Text
    before: Returns  # the last that were trusted. Later volumes are compared with these, until the break is over
    sectors_deg: tuple[tuple[int, int], ...] = ()  # the first degree and the width of each. With none, it is everywhere
