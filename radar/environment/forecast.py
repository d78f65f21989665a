"""A weather model's fields at one time, and the column of air that they give over a place."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

import msgspec
import numpy as np
import zstandard
from numpy.typing import ArrayLike, NDArray

Quantity = Literal["temperature_c", "height_km", "humidity_percent", "east_m_s", "north_m_s", "ground_km"]

# Finer grids are averaged to about 50 km, so that a storm in the model does not set the heights.
FINEST_DEG = 0.5
LOWEST_HPA = 100


@dataclass(frozen=True, eq=False)
class Field:
    """On a grid of longitude and latitude, with the southern row first. NaN is missing."""

    quantity: Quantity
    pressure_hpa: float  # 0 for the ground
    west: float
    south: float
    step_east: float
    step_north: float
    values: NDArray[np.floating]

    def at(self, longitude: ArrayLike, latitude: ArrayLike) -> NDArray[np.float64]:
        """Bilinear. NaN outside the grid."""
        rows, columns = self.values.shape
        x = np.subtract(longitude, self.west) % 360 / self.step_east
        y = np.subtract(latitude, self.south) / self.step_north
        inside = (y >= 0) & (y <= rows - 1) & ((x <= columns - 1) | self._circles)
        column, row = x.astype(np.intp), y.astype(np.intp)
        total = np.zeros(x.shape)
        for up, north in ((0, 1 - y % 1), (1, y % 1)):
            for along, east in ((0, 1 - x % 1), (1, x % 1)):
                corner = self.values[np.clip(row + up, 0, rows - 1), (column + along) % columns]
                total += np.where(north * east > 0, north * east * corner, 0)
        return np.where(inside, total, np.nan)

    @property
    def _circles(self) -> bool:
        return self.values.shape[1] * self.step_east >= 360 - 1e-3

    def coarse(self) -> "Field":
        up, along = (max(1, round(FINEST_DEG / step)) for step in (self.step_north, self.step_east))
        rows, columns = self.values.shape[0] // up, self.values.shape[1] // along
        if min(rows, columns) < 2:
            return self
        blocks = self.values[: rows * up, : columns * along].reshape(rows, up, columns, along)
        return replace(
            self,
            west=self.west + self.step_east * (along - 1) / 2,
            south=self.south + self.step_north * (up - 1) / 2,
            step_east=self.step_east * along,
            step_north=self.step_north * up,
            values=blocks.mean(axis=(1, 3), dtype=np.float32),
        )

    def within(self, west: float, south: float, east: float, north: float) -> "Field":
        """Cut to a box. Only a grid that goes round the earth is cut, since only those are large."""
        if not self._circles:
            return self
        first_row = max(math.floor((south - self.south) / self.step_north), 0)
        last_row = max(math.ceil((north - self.south) / self.step_north), first_row + 1)
        first, last = (math.floor((edge - self.west) / self.step_east) for edge in (west, east))
        columns = np.arange(first, last + 2) % round(360 / self.step_east)
        return replace(
            self,
            west=self.west + first * self.step_east,
            south=self.south + first_row * self.step_north,
            values=self.values[first_row : last_row + 1, columns],
        )


@dataclass(frozen=True, eq=False)
class Forecast:
    model: str
    run: datetime
    valid: datetime
    fields: tuple[Field, ...]

    def column(self, longitude: float, latitude: float) -> "Column":
        found = {(one.quantity, one.pressure_hpa): float(one.at(longitude, latitude)) for one in self.fields}
        return Column(self.model, self.run, self.valid, {key: v for key, v in found.items() if not math.isnan(v)})


@dataclass(frozen=True, eq=False)
class Column:
    """Empty where the place is outside the grid."""

    model: str
    run: datetime
    valid: datetime
    values: dict[tuple[Quantity, float], float]
    rises_km: Callable[[], NDArray[np.float64]] | None = None  # of the isotherms around it, worked out if it is used


def gathered(parts: Iterable[Forecast]) -> list[Forecast]:
    """One for each model, run and time. A field that comes again replaces the earlier one."""
    found: dict[tuple[str, datetime, datetime], dict[tuple[str, float], Field]] = {}
    for part in parts:
        own = found.setdefault((part.model, part.run, part.valid), {})
        own.update({(field.quantity, field.pressure_hpa): field for field in part.fields})
    return [Forecast(*key, tuple(fields.values())) for key, fields in found.items()]


def pack_fields(fields: Sequence[Field]) -> bytes:
    """Values are 16-bit floats, which hold a height to 4 m and a temperature to 0.02 °C."""
    rows = [vars(one) | {"values": (len(one.values), one.values.astype("<f2").tobytes())} for one in fields]
    return zstandard.compress(msgspec.msgpack.encode(rows))


def unpack_fields(data: bytes) -> tuple[Field, ...]:
    return tuple(
        Field(**row | {"values": np.frombuffer(row["values"][1], "<f2").reshape(row["values"][0], -1)})
        for row in msgspec.msgpack.decode(zstandard.decompress(data))
    )
