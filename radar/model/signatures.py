"""What the signature detectors give. Heights are above sea level. None is unknown."""

from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Spike:
    """A three-body scatter spike on one tilt."""

    cell: int | None  # index into the measurement's cells
    elevation_deg: float
    azimuth_deg: float
    start_km: float
    end_km: float
    length_km: float
    width_km: float
    height_km: float
    max_dbz: float
    core_dbz: float
    geometry: dict[str, Any]  # GeoJSON Polygon, WGS84


@dataclass(frozen=True)
class Signatures:
    """One cell's signatures. Directions are compass bearings that point from the lowest component outward."""

    spike_state: Literal["present", "absent", "obscured", "unknown"] = "unknown"
    spike_length_km: float | None = None  # of the longest
    spike_elevation_deg: float | None = None
    spike_tilts: int | None = None  # how many tilts show one
    spike_polarimetric: bool | None = None  # whether ρhv or ZDR marks one of them as a spike
    echo_width_km: float | None = None
    tilt_deg: float | None = None
    tilt_toward_deg: float | None = None
    tilt_offset_km: float | None = None  # horizontal distance from the lowest centre to the mid-level centre
    overhang_km: float | None = None
    overhang_toward_deg: float | None = None
    overhang_by_direction_km: tuple[float, ...] | None = None  # equal steps clockwise, the first due north
    top_above_overhang: bool | None = None
    wer: bool | None = None
    bwer: bool | None = None
    top_divergence_m_s: float | None = None
    mesocyclone: bool | None = None
    rotation_m_s: float | None = None  # half the largest velocity difference across the vortex
    hdr_db: float | None = None  # largest below the melting level
    rotation_azimuth_deg: float | None = None  # where the vortex is, from the radar
    rotation_range_km: float | None = None
    zdr_column_km: float | None = None  # its top above 0 °C; 0 where there is none
    spike_width_km: float | None = None  # of the widest


@dataclass(frozen=True)
class WindLevel:
    height_km: float
    east_m_s: float
    north_m_s: float


@dataclass(frozen=True)
class WindProfile:
    """The radar's own VAD winds."""

    levels: tuple[WindLevel, ...]  # lowest first
    shear_0_6_m_s: float | None = None
    veering_deg: float | None = None  # clockwise turn with height; negative when backing
