"""NEXRAD and TDWR Level II, messages 1 and 31, parsed by xradar.

xradar's data tree puts all moments on one range axis, which misplaces message 1's velocities, so its record
reader is used. That reader unpacks without a bound and fails on a cut file, so it is given whole radials only.
It also takes a sweep's first radial for all, though their lengths differ, so the gates are found radial by radial.
"""

import struct
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radar.formats import limits
from radar.formats.compression import Chunks, expand_one, gather, pieces
from radar.formats.header import clock_of_seconds
from radar.formats.scan import (
    VOLUME_END,
    VOLUME_START,
    Cut,
    GateBudget,
    Moment,
    Scan,
    damaged_as,
    gates_at,
    layout,
    rows_at,
    text_of,
    typical,
)
from radar.volume import MomentName, Site

_VOLUME_HEADER_BYTES = 24
_PLAIN_HEADER = b"AR2V0006.001".ljust(_VOLUME_HEADER_BYTES, b"\0")
_RECORD_BYTES = 2432
_METADATA_RECORDS = 134
_MESSAGE_HEADER = struct.Struct(">12xHxB12x")  # size in 2-byte words, type
_DEGREES_PER_CODE = 180 / 32768
_MOMENTS: dict[str, MomentName] = {
    "REF": "dbz",
    "VEL": "velocity",
    "SW": "width",
    "ZDR": "zdr",
    "RHO": "rhohv",
    "PHI": "phidp",
}
_LEGACY_FIELDS = {
    "dbz": ("sur_pointer", "sur_nbins"),
    "velocity": ("vel_pointer", "doppler_nbins"),
    "width": ("width_pointer", "doppler_nbins"),
}
_BLOCK_HEADER = layout(28, [(1, "name", "S3"), (8, "gates", ">u2")])
_TDWR_PATTERNS = (80, 90)


def read(data: bytes) -> Scan:
    from xradar.io.backends.nexrad_level2 import NEXRADLevel2File

    radials = list(_radial_messages(_messages(data)))
    if not radials:
        return Scan("NEXRAD Level II", Site(None), None, [], cut_short=True)
    plain = b"".join([_PLAIN_HEADER, bytes(_METADATA_RECORDS * _RECORD_BYTES), *radials])
    del radials
    with damaged_as("NEXRAD Level II"):
        return _scan(NEXRADLevel2File(plain), plain, text_of(data[20:24]))


def _messages(data: bytes) -> bytes:
    if not data.startswith(b"BZh", _VOLUME_HEADER_BYTES + 4):
        return data[_VOLUME_HEADER_BYTES:]
    return gather(_expand_records(memoryview(data)))


def _expand_records(data: memoryview) -> Chunks:
    """Each record is a length and a bzip2 stream; the length is negative on the last."""
    position, count = _VOLUME_HEADER_BYTES, 0
    while data[position + 4 : position + 7] == b"BZh":
        count += 1
        limits.STREAMS.check(count)
        end = position + 4 + abs(int.from_bytes(data[position : position + 4], signed=True))
        yield from expand_one(pieces([data[position + 4 : end]]), "bzip2")
        position = end


def _radial_messages(data: bytes) -> Iterator[memoryview]:
    position, count = 0, 0
    while position + _MESSAGE_HEADER.size <= len(data):
        words, kind = _MESSAGE_HEADER.unpack_from(data, position)
        end = position + (12 + 2 * words if kind == 31 else _RECORD_BYTES)
        count += 1
        limits.VOLUME_RADIALS.check(count)
        if kind in (1, 31) and end <= len(data):
            yield memoryview(data)[position:end]
        position = end


def _scan(file: Any, plain: bytes, code: str) -> Scan:
    layouts = {sweep["record_number"]: sweep for sweep in file.msg_31_data_header}
    limits.SWEEPS.check(len(layouts))
    turns = [rays for rays in file.msg_31_header if rays and rays[0]["record_number"] in layouts]
    if not turns:
        return Scan("NEXRAD Level II", Site(None), None, [], cut_short=True)
    budget = GateBudget()
    cuts = [_cut(plain, rays, layouts[rays[0]["record_number"]], budget) for rays in turns]
    first, last = turns[0][0], turns[-1][-1]
    volume = layouts[first["record_number"]]["msg_31_data_header"]["VOL"]
    tdwr = volume["vcp"] in _TDWR_PATTERNS
    site = Site(code, band="C" if tdwr else "S")
    if "id" in first:  # message 1 has no position
        # TDWR repeats the antenna's height in the field for the feed horn's height above the site.
        altitude_m = volume["height"] + (0 if tdwr else volume["feedhorn_height"])
        site = Site(
            code or text_of(first["id"].encode()), "", volume["lat"], volume["lon"], float(altitude_m), site.band
        )
    ended = last["radial_status"] == VOLUME_END
    return Scan(
        format="TDWR Level II" if tdwr else "NEXRAD Level II",
        site=site,
        clock=clock_of_seconds((first["collect_date"] - 1) * 86400 + first["collect_ms"] // 1000),
        cuts=cuts,
        planned_cuts=last["elevation_number"] if ended else None,
        cut_short=not ended,
        part=first["radial_status"] != VOLUME_START and first["elevation_number"] > 1,
        beamwidth_deg=0.55 if tdwr else 0.95,
    )


def _cut(plain: bytes, rays: list[dict[str, Any]], sweep: dict[str, Any], budget: GateBudget) -> Cut:
    limits.RADIALS.check(len(rays))
    legacy, blocks = sweep["msg_type"] == 1, sweep["msg_31_data_header"]
    moments = {}
    for key, block in blocks.items():
        if not (name := _MOMENTS.get(key.strip())):
            continue
        size = {8: 1, 16: 2}[block["word_size"]]
        starts, counts = _legacy_gates(rays, name) if legacy else _generic_gates(plain, rays, key)
        counts[starts + size * counts > len(plain)] = 0
        if not counts.any():
            continue
        budget.take(len(rays), int(counts.max()))
        # xradar has the offset of message 1's width wrong, and its first gate, which can be negative, unsigned.
        offset = 129 if legacy and name == "width" else block["offset"]
        first_km = ((block["first_gate"] + 32768) % 65536 - 32768) / 1000
        codes = gates_at(plain, starts, counts, f">u{size}")
        moments[name] = Moment(codes, block["scale"], offset, first_km, block["gate_spacing"] / 1000)
    unit = _DEGREES_PER_CODE if legacy else 1.0
    elevation_deg = typical((_column(rays, "elevation_angle") * unit + 180) % 360 - 180)
    azimuths_deg = _column(rays, "azimuth_angle") * unit
    nyquist = (rays[0] if legacy else blocks.get("RAD", {})).get("nyquist_vel", 0) / 100
    closed = sweep.get("complete", False)
    return Cut(rays[0]["elevation_number"] - 1, elevation_deg, azimuths_deg, moments, nyquist, closed)


def _column(rays: list[dict[str, Any]], name: str) -> NDArray[Any]:
    return np.array([ray[name] for ray in rays])


def _legacy_gates(rays: list[dict[str, Any]], name: MomentName) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Where each radial's gates start, and how many they are."""
    pointer, count = _LEGACY_FIELDS[name]
    return _column(rays, "filepos") + _MESSAGE_HEADER.size + _column(rays, pointer), _column(rays, count)


def _generic_gates(plain: bytes, rays: list[dict[str, Any]], key: str) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The same for message 31, where any of a radial's pointers may lead to the moment."""
    pointers = np.column_stack([_column(rays, name) for name in rays[0] if name.startswith("block_pointer")])
    at = _column(rays, "filepos")[:, None] + _MESSAGE_HEADER.size + pointers
    at = np.minimum(at, len(plain) - _BLOCK_HEADER.itemsize)
    heads = rows_at(plain, at, _BLOCK_HEADER.itemsize).view(_BLOCK_HEADER)[..., 0]
    found = heads["name"] == key.encode()
    pick = np.arange(len(rays)), found.argmax(axis=1)
    return at[pick] + _BLOCK_HEADER.itemsize, (heads["gates"][pick] * found[pick]).astype(np.intp)
