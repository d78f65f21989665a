"""A volume and its column products in one file, from which the map reads one field at a time.

Layout: the magic bytes, the version and the index's length (little-endian 2 and 4 bytes), the index as JSON, then
zstd frames. A field is two frames: its table and azimuths as float32, and its codes. Cleaned reflectivity is stored
as its exclusive-or with the reflectivity as read, which is nearly all zeros.

Version 2 leaves out the tilts as read. They are most of the size, and the radar file can give them again.
"""

import struct
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import msgspec
import numpy as np
import zstandard
from numpy.typing import NDArray

from radar.model.codes import in_dbz_codes
from radar.model.fields import ColumnFields
from radar.text import InputError, Text
from radar.volume import NO_ECHO_CODE, UNKNOWN_CODE, MomentName, PolarField, Site, Sweep, Volume

MAGIC = b"HAILSITE"
WHOLE, WITHOUT_TILTS = 1, 2  # versions
_HEADER = struct.Struct("<8sHI")
_DAMAGED = ("the volume archive is damaged or cut short", "体扫存档已损坏或不完整")
_NO_TILTS = ("the radar file no longer gives these tilts; process it again", "雷达文件已无法给出这些仰角，请重新处理")

_Frame = tuple[int, int]  # start after the index, and length


@dataclass(frozen=True)
class _Field:
    dtype: str
    radials: int
    first_gate_km: float
    gate_km: float
    axes: _Frame
    codes: _Frame


@dataclass(frozen=True)
class _Sweep:
    elevation_deg: float
    nyquist_m_s: float | None
    moments: dict[MomentName, _Field | None]
    cleaning: _Frame | None


@dataclass(frozen=True)
class _Index:
    site: Site
    time: datetime
    format: str
    beamwidth_deg: float
    complete: bool
    simulated: bool
    notes: tuple[Text, ...]
    sweeps: tuple[_Sweep, ...]
    fields: dict[str, _Field]


class _Writer:
    def __init__(self) -> None:
        self.body = bytearray()
        self._compressor = zstandard.ZstdCompressor(level=1, write_checksum=True)

    def frame(self, array: NDArray[np.generic]) -> _Frame:
        start = len(self.body)
        self.body += self._compressor.compress(np.ascontiguousarray(array).data)
        return start, len(self.body) - start

    def field(self, field: PolarField) -> _Field:
        axes = self.frame(np.concatenate((field.table, field.azimuths_deg), dtype="<f4"))
        radials, first_km, gate_km = len(field.codes), float(field.first_gate_km), float(field.gate_km)
        return _Field(field.codes.dtype.str, radials, first_km, gate_km, axes, self.frame(field.codes))

    def sweep(self, sweep: Sweep, cleaned: Sweep | None, with_tilts: bool) -> _Sweep:
        cleaning = self.frame(in_dbz_codes(sweep.dbz).codes ^ in_dbz_codes(cleaned.dbz).codes) if cleaned else None
        moments = {name: self.field(field) if with_tilts else None for name, field in sweep.moments.items()}
        return _Sweep(sweep.elevation_deg, sweep.nyquist_m_s, moments, cleaning)


def pack(volume: Volume, fields: Mapping[str, PolarField], version: int = WHOLE) -> bytes:
    """The volume as read, with the fields that measuring it gave."""
    cleaned = fields.cleaned.sweeps if isinstance(fields, ColumnFields) else [None] * len(volume.sweeps)
    return _pack(volume, fields, cleaned, version)


def _pack(volume: Volume, fields: Mapping[str, PolarField], cleaned: Sequence[Sweep | None], version: int) -> bytes:
    writer = _Writer()
    index = _Index(
        site=volume.site,
        time=volume.time,
        format=volume.format,
        beamwidth_deg=volume.beamwidth_deg,
        complete=volume.complete,
        simulated=volume.simulated,
        notes=volume.notes,
        sweeps=tuple(writer.sweep(*pair, version == WHOLE) for pair in zip(volume.sweeps, cleaned, strict=True)),
        fields={name: writer.field(field) for name, field in fields.items()},
    )
    listed = msgspec.json.encode(index, enc_hook=lambda numpy_scalar: numpy_scalar.item())
    return b"".join((_HEADER.pack(MAGIC, version, len(listed)), listed, writer.body))


class Archive:
    """Reads what `pack` wrote. Nothing decoded is kept, so one archive can serve many threads."""

    def __init__(self, data: bytes, tilts: Callable[[], "Archive"] | None = None) -> None:
        """`tilts` is asked for a whole archive of the same volume, if this one lacks the tilts and one is read."""
        if len(data) < _HEADER.size or data[: len(MAGIC)] != MAGIC:
            raise InputError("this is not a volume archive", "这不是体扫存档")
        _, version, length = _HEADER.unpack_from(data)
        if version not in (WHOLE, WITHOUT_TILTS):
            raise InputError(
                f"the volume archive has version {version}, and this Hailsite reads up to version {WITHOUT_TILTS}",
                f"体扫存档的版本为 {version}，本程序最高只能读取版本 {WITHOUT_TILTS}",
            )
        self._data, self._version, self._find_tilts = data, version, tilts
        try:
            self._index = msgspec.json.decode(data[_HEADER.size : _HEADER.size + length], type=_Index)
        except (msgspec.DecodeError, UnicodeDecodeError):
            raise InputError(*_DAMAGED) from None
        self._body = memoryview(data)[_HEADER.size + length :]
        self.site = self._index.site
        self.time = self._index.time
        self.beamwidth_deg = self._index.beamwidth_deg
        self.elevations_deg = tuple(sweep.elevation_deg for sweep in self._index.sweeps)
        self.moments = tuple(tuple(sweep.moments) for sweep in self._index.sweeps)  # of each tilt
        self.field_names = tuple(self._index.fields)

    def field(self, name: str) -> PolarField:
        """A column product, on ground range."""
        if name not in self._index.fields:
            known = ", ".join(self.field_names)
            raise InputError(f"there is no field {name!r}, only {known}", f"没有产品 {name!r}，只有 {known}")
        return self._field(self._index.fields[name])

    def tilt(self, index: int, moment: MomentName, cleaned: bool = False) -> PolarField:
        """One moment of one tilt as read, or reflectivity without clutter, interference and spikes."""
        if not 0 <= index < len(self.moments) or moment not in self.moments[index]:
            raise InputError(f"this volume has no {moment} on tilt {index}", f"该体扫的第 {index} 层没有 {moment} 数据")
        sweep = self._index.sweeps[index]
        field = self._field(stored) if (stored := sweep.moments[moment]) else self._tilts.tilt(index, moment)
        if not (cleaned and moment == "dbz" and sweep.cleaning):
            return field
        field = in_dbz_codes(field)
        if (cleaning := self._array(sweep.cleaning, "u1")).size != field.codes.size:
            raise InputError(*_NO_TILTS)
        return replace(field, codes=field.codes ^ cleaning.reshape(field.codes.shape))

    def as_seen(self, index: int) -> PolarField:
        """Reflectivity as read, but unknown where it is empty because the beam was blocked or had died."""
        read, cleaned = self.tilt(index, "dbz"), self.tilt(index, "dbz", cleaned=True)
        hidden = (read.codes == NO_ECHO_CODE) & (cleaned.codes == UNKNOWN_CODE)
        return replace(read, codes=read.codes + hidden)

    def sweep(self, index: int, cleaned: bool = False, moments: tuple[MomentName, ...] | None = None) -> Sweep:
        """With all its moments, or only its reflectivity and those named."""
        stored = self._index.sweeps[index]
        names = [name for name in stored.moments if moments is None or name in ("dbz", *moments)]
        return Sweep(
            stored.elevation_deg, {name: self.tilt(index, name, cleaned) for name in names}, stored.nyquist_m_s
        )

    def volume(self, cleaned: bool = False, moments: tuple[MomentName, ...] | None = None) -> Volume:
        """The whole volume, or only its reflectivity and the `moments` named."""
        index = self._index
        sweeps = tuple(self.sweep(number, cleaned, moments) for number in range(len(index.sweeps)))
        return Volume(
            site=index.site,
            time=index.time,
            sweeps=sweeps,
            format=index.format,
            beamwidth_deg=index.beamwidth_deg,
            complete=index.complete,
            simulated=index.simulated,
            notes=index.notes,
        )

    def reflectivity_as_seen(self) -> Volume:
        """With `as_seen` on each tilt, and no other moment."""
        volume = self.volume(moments=())
        sweeps = (replace(sweep, moments={"dbz": self.as_seen(index)}) for index, sweep in enumerate(volume.sweeps))
        return replace(volume, sweeps=tuple(sweeps))

    def whole(self) -> bytes:
        """An archive that needs no other file."""
        if self._version == WHOLE:
            return bytes(self._data)
        fields = {name: self.field(name) for name in self.field_names}
        return _pack(self.volume(), fields, self.volume(cleaned=True, moments=()).sweeps, WHOLE)

    @cached_property
    def _tilts(self) -> "Archive":
        if not self._find_tilts or (tilts := self._find_tilts()).elevations_deg != self.elevations_deg:
            raise InputError(*_NO_TILTS)
        return tilts

    def _field(self, stored: _Field) -> PolarField:
        table, azimuths_deg = np.split(self._array(stored.axes, "<f4"), [-stored.radials])
        codes = self._array(stored.codes, stored.dtype).reshape(stored.radials, -1)
        return PolarField(codes, table, azimuths_deg, stored.first_gate_km, stored.gate_km)

    def _array(self, frame: _Frame, dtype: str) -> NDArray:
        start, length = frame
        try:
            return np.frombuffer(zstandard.decompress(self._body[start : start + length]), dtype)
        except zstandard.ZstdError:
            raise InputError(*_DAMAGED) from None
