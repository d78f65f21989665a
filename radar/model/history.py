"""What a track remembers. These records are stored as JSON, so a field added later needs a default."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

# The methods were made for volumes of 4 to 6 minutes. A faster radar's scans count as one volume in this time.
SHORTEST_VOLUME = timedelta(minutes=4)


class Step(NamedTuple):
    """A cell in one volume. Stored as a bare array, so a new field goes last and has a default."""

    time: datetime
    x_km: float
    y_km: float
    max_dbz: float
    max_dbz_height_km: float
    echo_top_km: float | None
    strong_top_km: float | None
    aloft_dbz: float | None  # peak above the 0 °C level; None where the cell does not reach it
    top_unseen: bool  # the other values are lower bounds
    zdr_column_km: float | None = None
    vil_kg_m2: float | None = None  # None also where it is only a lower bound


# Best first. The last two are the wind, which a storm only roughly follows. No stored cell or step has the first.
MotionSource = Literal["forecaster", "track", "echo_field", "neighbours", "wind_profile", "sounding"]


@dataclass(frozen=True)
class Motion:
    east_m_s: float
    north_m_s: float
    source: MotionSource = "track"

    @property
    def speed_m_s(self) -> float:
        return math.hypot(self.east_m_s, self.north_m_s)

    @property
    def toward_deg(self) -> float:
        return math.degrees(math.atan2(self.east_m_s, self.north_m_s)) % 360


@dataclass(frozen=True)
class Position:
    """A forecast position, east and north of the radar."""

    minutes: int
    x_km: float
    y_km: float


@dataclass(frozen=True)
class History:
    """A track up to and including one cell: all that judging it and linking the next volume need."""

    steps: tuple[Step, ...]  # the recent ones, oldest first
    started: datetime
    volumes: int = 1
    motion: Motion | None = None  # None for a new cell, where nothing else shows how storms move
    forecast: tuple[Position, ...] = ()
    error_km: float | None = None  # distance from where the cell was expected
    spike_since: datetime | None = None  # start of the present run of spikes, which an obscured volume does not end
    spike_duration_min: float | None = None  # None where this volume shows no spike
    summed_area_55_km2: float | None = None
    dense_since: datetime | None = None  # start of the present run of high gridded VIL density
    dense_duration_min: float | None = None  # None where this volume does not show a high density

    @property
    def time(self) -> datetime:
        return self.steps[-1].time

    @property
    def spaced_steps(self) -> list[Step]:
        return spaced(self.steps)

    @property
    def zdr_column_trend_km(self) -> float | None:
        """The change since the volume before."""
        return self._change("zdr_column_km")

    @property
    def vil_jump_kg_m2(self) -> float | None:
        """The change since the volume before."""
        return self._change("vil_kg_m2")

    def _change(self, name: str) -> float | None:
        before, now = [None, *(getattr(step, name) for step in self.spaced_steps)][-2:]
        return None if before is None or now is None else round(now - before, 2)


def spaced(steps: Sequence[Step]) -> list[Step]:
    """The newest step, and before it those at least SHORTEST_VOLUME apart. What is counted in volumes counts these."""
    kept = list(steps[-1:])
    for step in reversed(steps):
        if kept[-1].time - step.time >= SHORTEST_VOLUME:
            kept.append(step)
    return kept[::-1]
