"""What measuring a volume gives. These records are stored as JSON, so a field added later needs a default.

Heights are above sea level. None is unknown.
"""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal, NamedTuple

import numpy as np

from radar.model.environment import Environment
from radar.model.returns import Break, Returns
from radar.model.signatures import Signatures, Spike, WindProfile
from radar.text import Text
from radar.volume import Site

HailClass = Literal["none", "small", "large", "giant"]


@dataclass(frozen=True)
class Component:
    """A cell's innermost core on one tilt."""

    elevation_deg: float
    x_km: float
    y_km: float
    height_km: float
    max_dbz: float
    threshold_dbz: float
    area_km2: float


class TiltPeak(NamedTuple):
    """A cell's strongest echo on one tilt. Stored as a bare array."""

    height_km: float
    dbz: float


@dataclass(frozen=True)
class Cell:
    x_km: float
    y_km: float
    latitude: float
    longitude: float
    azimuth_deg: float
    range_km: float
    components: tuple[Component, ...]  # lowest first
    max_dbz: float
    max_dbz_height_km: float
    echo_top_km: float | None = None  # 18 dBZ
    strong_top_km: float | None = None  # 30 dBZ
    h45_km: float | None = None  # also None where the cell has no 45 dBZ, which max_dbz tells
    lower_bounds: tuple[str, ...] = ()  # names of the fields here whose true value may be higher than the scan saw
    ceiling_km: float | None = None  # height of the highest tilt over the cell
    vil_kg_m2: float | None = None
    vil_density_g_m3: float | None = None
    area_55_km2: float | None = None
    signatures: Signatures = field(default_factory=Signatures)
    profile: tuple[TiltPeak, ...] = ()  # lowest first; empty in cells that the first release stored
    attenuation_db: float | None = None
    hail_class: HailClass | None = None
    ground_km: float | None = None  # the terrain under it
    grid_vil_density_g_m3: float | None = None  # gridded VIL over the echo top above sea level
    volume_km3: float | None = None  # of its strong echo
    max_spectrum_width_m_s: float | None = None
    max_spectrum_width_height_km: float | None = None
    max_low_velocity_m_s: float | None = None  # radial speed on the lowest tilt, as measured
    # Its own isotherms, where a model gives them. Read them through `air`.
    h0_km: float | None = None
    h20_km: float | None = None

    @property
    def peaks(self) -> tuple[TiltPeak, ...]:
        return self.profile or tuple(TiltPeak(part.height_km, part.max_dbz) for part in self.components)

    def air(self, over_radar: Environment) -> Environment:
        """The air that this cell stands in."""
        if self.h0_km is None or self.h20_km is None:
            return over_radar
        return over_radar.with_isotherms(self.h0_km, self.h20_km)

    def dbz_from(self, height_km: float) -> float:
        """The strongest echo at this height or above it. At the height itself, it is taken between two tilts."""
        heights_km, peaks_dbz = zip(*self.peaks, strict=True)
        at_it = float(np.interp(height_km, heights_km, peaks_dbz, right=0))
        return max([at_it, *(peak.dbz for peak in self.peaks if peak.height_km >= height_km)])

    def ground_or_radar_km(self, scan: "Scan") -> float:
        """Where the terrain is not known, the ground is taken to be at the radar's altitude."""
        return (scan.site.altitude_m or 0) / 1000 if self.ground_km is None else self.ground_km


@dataclass(frozen=True)
class Core:
    """One connected region of 55 dBZ or more on the −20 °C CAPPI."""

    cell: int | None  # index into the measurement's cells
    area_km2: float
    azimuth_deg: float
    range_km: float
    height_km: float
    max_dbz: float
    geometry: dict[str, Any]  # GeoJSON Polygon, WGS84


@dataclass(frozen=True)
class SweepSummary:
    """A sweep as read, before quality control."""

    elevation_deg: float
    max_dbz: float | None
    moments: tuple[str, ...] = ()


@dataclass(frozen=True)
class Scan:
    """What holds for every cell of one volume."""

    site: Site
    time: datetime
    environment: Environment
    sweeps: tuple[SweepSummary, ...]
    max_range_km: float
    complete: bool = True
    simulated: bool = False
    notes: tuple[Text, ...] = ()
    wind_profile: WindProfile | None = None
    cappi_interpolation: str = "dbz"  # or "linear_z", which makes the cores larger
    echo: bytes | None = None  # a coarse picture of the composite, as `radar.model.echo_picture` packs it
    # For equal sectors from north, the ranges between which hail can be judged. Empty in the first release.
    view_km: tuple[tuple[int, int], ...] = ()
    dbz_bias_db: float = 0.0  # as entered for the radar, and taken off
    zdr_bias_db: float = 0.0
    # Why the whole volume must not be trusted. It then ends no storm, and nothing is issued or lifted on it by itself.
    doubt: Text | None = None
    returns: Returns | None = None
    broken: Break | None = None  # set when it is linked, as it needs the radar's last volume

    @property
    def fault(self) -> Text | None:
        """What is wrong with its radar, in the whole volume or in a sector."""
        return self.doubt or (self.broken.reason if self.broken else None)

    @property
    def distrust(self) -> bool:
        return self.doubt is not None or (self.broken is not None and not self.broken.sectors_deg)

    @property
    def all_notes(self) -> tuple[Text, ...]:
        return tuple(dict.fromkeys(filter(None, (self.fault, *self.notes))))


@dataclass(frozen=True)
class Measurement:
    scan: Scan
    cells: tuple[Cell, ...]  # highest VIL first
    cores: tuple[Core, ...] = ()
    spikes: tuple[Spike, ...] = ()
