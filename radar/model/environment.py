"""The air that a storm stands in."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal


@dataclass(frozen=True)
class Environment:
    """Heights are above sea level."""

    h0_km: float
    h20_km: float
    source: Literal["manual", "sounding", "model", "assumed"]
    station: str | None = None  # of the sounding, or the model's name
    time: datetime | None = None  # of the sounding or the entry, or when the model's fields are valid
    wet_bulb_zero_km: float | None = None
    cape_j_kg: float | None = None
    shear_0_6_m_s: float | None = None
    steering_east_m_s: float | None = None  # the sounding's mean wind in the layer that carries storms
    steering_north_m_s: float | None = None
    run: datetime | None = None  # when the model started
