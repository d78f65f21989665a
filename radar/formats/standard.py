"""The CMA standard format (`RSTM`), with dual polarisation and both phased-array variants."""

import struct

import numpy as np
from numpy.typing import NDArray

from radar.formats import limits
from radar.formats.header import band_of, clock_of_seconds
from radar.formats.scan import (
    RUNS_ON,
    SWEEP_END,
    VOLUME_END,
    Cut,
    GateBudget,
    Moment,
    Scan,
    gates_at,
    is_closed,
    layout,
    not_a_volume,
    records,
    rhi_refusal,
    rows_at,
    rows_by_sweep,
    text_of,
    typical,
)
from radar.text import InputError
from radar.volume import NO_ECHO_CODE, UNKNOWN_CODE, MomentName, Site

MAGIC = b"RSTM"
BASE_DATA, PRODUCT, PHASED_ARRAY = 1, 2, 16

_SITE_FIELDS = [
    (0, "magic", "S4"),
    (4, "major_version", "<u2"),
    (6, "minor_version", "<u2"),
    (8, "file_type", "<i4"),
    (12, "product_type", "<i4"),
    (32, "site_code", "S8"),
    (40, "site_name", "S32"),
    (72, "latitude", "<f4"),
    (76, "longitude", "<f4"),
    (80, "antenna_height_m", "<i4"),
    (84, "ground_height_m", "<i4"),
    (88, "frequency_mhz", "<f4"),
    (160, "task_name", "S32"),
    (320, "polarisation", "<i4"),
    (324, "scan_type", "<i4"),
]
FILE_HEADER = layout(
    416,
    [
        *_SITE_FIELDS,
        (92, "beamwidth_h_deg", "<f4"),
        (96, "beamwidth_v_deg", "<f4"),
        (332, "start_seconds", "<i4"),
        (336, "sweep_count", "<i4"),
    ],
)
SWEEP_BLOCK = layout(
    256,
    [
        (4, "waveform", "<i4"),
        (24, "elevation_deg", "<f4"),
        (36, "step_deg", "<f4"),
        (44, "dbz_gate_m", "<i4"),
        (48, "doppler_gate_m", "<i4"),
        (52, "max_range_m", "<i4"),
        (60, "start_range_m", "<i4"),
        (80, "nyquist_m_s", "<f4"),
        (84, "moment_mask", "<i8"),
    ],
)
_RADIAL_FIELDS = [
    (0, "status", "<i4"),
    (4, "blanked", "<i4"),
    (8, "sequence_number", "<i4"),
    (12, "radial_number", "<i4"),
    (16, "sweep_number", "<i4"),
    (20, "azimuth_deg", "<f4"),
    (24, "elevation_deg", "<f4"),
]
RADIAL_HEADER = layout(
    64,
    [
        *_RADIAL_FIELDS,
        (28, "seconds", "<i4"),
        (36, "length", "<i4"),
        (40, "moment_count", "<i4"),
        (50, "compression", "u1"),
    ],
)
MOMENT_HEADER = layout(
    32,
    [(0, "type", "<i4"), (4, "scale", "<i4"), (8, "offset", "<i4"), (12, "gate_bytes", "<i2"), (16, "length", "<i4")],
)

ARRAY_FILE_HEADER = layout(
    416, [*_SITE_FIELDS, (328, "beam_count", "<i4"), (332, "sweep_count", "<i4"), (340, "start_seconds", "<i8")]
)
ARRAY_SWEEP_BLOCK = layout(
    256,
    [
        (4, "elevation_deg", "<f4"),
        (16, "beamwidth_v_deg", "<f4"),
        (72, "dbz_gate_m", "<f4"),
        (76, "doppler_gate_m", "<f4"),
        (88, "start_range_m", "<i4"),
        (108, "nyquist_m_s", "<f4"),
    ],
)
ARRAY_RADIAL_HEADER = layout(
    128, [*_RADIAL_FIELDS, (28, "seconds", "<i8"), (40, "length", "<i4"), (44, "moment_count", "<i4")]
)
BEAM_BLOCK_BYTES, EARLY_BEAM_BLOCK_BYTES = 640, 384

MOMENT_TYPES: dict[MomentName, int] = {
    "dbz": 2,
    "velocity": 3,
    "width": 4,
    "zdr": 7,
    "rhohv": 9,
    "phidp": 10,
    "kdp": 11,
}
FIRST_VALUE_CODE = 5
_SINGLE_PPI, _RHI_SCANS = 1, (2, 5)
_PRODUCTS = {37: ("storm track", "风暴追踪"), 38: ("hail index", "冰雹指数")}


def is_early_phased_array(data: bytes) -> bool:
    return data[:4] == bytes(4) and data[8:12] == struct.pack("<i", PHASED_ARRAY) and data[32:35].isalnum()


def read(data: bytes) -> Scan:
    phased = data[8:12] == struct.pack("<i", PHASED_ARRAY)
    early = not data.startswith(MAGIC)
    head = records(data, ARRAY_FILE_HEADER if phased else FILE_HEADER)[0]
    _refuse_other_content(head)
    count = int(head["sweep_count"])
    beams = int(head["beam_count"]) if phased else 0
    limits.SWEEPS.check(max(count, beams))
    if count < 1 or beams < 0:
        raise InputError("the header is damaged: it plans no sweeps", "文件头已损坏：扫描层数无效")
    position = FILE_HEADER.itemsize + beams * (EARLY_BEAM_BLOCK_BYTES if early else BEAM_BLOCK_BYTES)
    blocks = records(data, ARRAY_SWEEP_BLOCK if phased else SWEEP_BLOCK, position, count)
    dtype = ARRAY_RADIAL_HEADER if phased else RADIAL_HEADER
    starts, end = _find_radials(data, position + blocks.nbytes, dtype)
    radials = rows_at(data, starts, dtype.itemsize).view(dtype)[:, 0]
    if not phased and len(radials) and typical(radials["compression"]) == 1:
        raise InputError("the radials are LZO-compressed, which is not supported", "不支持径向数据经 LZO 压缩的文件")

    numbers = radials["sweep_number"].astype(np.int64)
    base = 0 if len(numbers) > 1 and (numbers == 0).sum() > 1 and count not in numbers else 1
    groups = rows_by_sweep(np.where((numbers >= base) & (numbers < count + base), numbers - base, -1))
    budget = GateBudget()
    cuts = [
        _cut(data, number, blocks[number], radials[rows], starts[rows] + dtype.itemsize, early, budget)
        for number, rows in groups.items()
        if number >= 0
    ]
    ended = bool(cuts) and (radials["status"][-1] == SWEEP_END or VOLUME_END in radials["status"])
    # A lone first sweep that ends cleanly is the first of several files, far more often than a lucky cut.
    part = bool(cuts) and (bool(cuts[0].number) or (len(cuts) == 1 and ended and end == len(data) and count > 1))
    single = count == 1 and head["scan_type"] == _SINGLE_PPI
    start = int(head["start_seconds"])
    # Should each file of a scan carry its own start, that start does not name the scan.
    names_scan = bool(cuts) and (cuts[0].number == 0 or int(radials["seconds"][0]) > start + 5)
    return Scan(
        format="CINRAD phased array" if phased else "CINRAD standard",
        site=_site(head),
        clock=clock_of_seconds(start),
        cuts=cuts,
        planned_cuts=None if single else count,
        cut_short=not ended,
        part=part,
        scan_id=str(start) if names_scan and not single else None,
        beamwidth_deg=float(blocks[0]["beamwidth_v_deg"] if phased else _beamwidth(head)),
        simulated=head["task_name"].startswith(b"SIMULATED"),
        notes=(RUNS_ON,) if data.startswith(MAGIC, end) else (),
    )


def _refuse_other_content(head: np.void) -> None:
    if head["file_type"] == PRODUCT:
        number = int(head["product_type"])
        en, zh = _PRODUCTS.get(number, (f"type {number}", f"类型 {number}"))
        raise not_a_volume(f"a derived product in the standard format ({en})", f"标准格式的雷达产品（{zh}）")
    if (kind := head["file_type"]) not in (BASE_DATA, PHASED_ARRAY):
        raise not_a_volume(f"a standard-format file of type {kind}", f"类型为 {kind} 的标准格式文件")
    if head["scan_type"] in _RHI_SCANS:
        raise rhi_refusal()


def _site(head: np.void) -> Site:
    return Site(
        text_of(head["site_code"]),
        text_of(head["site_name"]),
        float(head["latitude"]),
        float(head["longitude"]),
        float(head["antenna_height_m"]),
        band_of(float(head["frequency_mhz"])),
    )


def _beamwidth(head: np.void) -> float:
    return head["beamwidth_v_deg"] if head["beamwidth_v_deg"] > 0 else head["beamwidth_h_deg"]


def _find_radials(data: bytes, position: int, dtype: np.dtype) -> tuple[NDArray[np.intp], int]:
    """Where each whole radial starts, and where the last one ends."""
    assert dtype.fields
    length_of = struct.Struct(f"<{dtype.fields['length'][1]}xI").unpack_from
    size, starts = dtype.itemsize, list[int]()
    while position + size <= len(data) and len(starts) <= limits.VOLUME_RADIALS.most:
        length = length_of(data, position)[0]
        if position + size + length > len(data) or (length == 0 and not any(data[position : position + size])):
            break
        if data.startswith(MAGIC, position):
            break
        starts.append(position)
        position += size + length
    limits.VOLUME_RADIALS.check(len(starts))
    return np.array(starts, np.intp), position


def _cut(
    data: bytes,
    number: int,
    block: np.void,
    radials: NDArray[np.void],
    starts: NDArray[np.intp],
    early: bool,
    budget: GateBudget,
) -> Cut:
    limits.RADIALS.check(len(radials))
    rows, heads, begins = _find_moments(data, radials, starts)
    moments = {}
    for name, kind in MOMENT_TYPES.items():
        mine = heads["type"] == kind
        if not mine.any():
            continue
        scale, offset, size = (int(typical(heads[field][mine])) for field in ("scale", "offset", "gate_bytes"))
        mine &= (heads["scale"] == scale) & (heads["offset"] == offset) & (heads["gate_bytes"] == size)
        if size not in (1, 2):
            continue
        counts, at = np.zeros((2, len(radials)), np.intp)
        counts[rows[mine]], at[rows[mine]] = heads["length"][mine] // size, begins[mine]
        if not counts.any():
            continue
        budget.take(len(counts), int(counts.max()))
        codes = gates_at(data, at, counts, f"<u{size}")
        if early:
            np.putmask(codes, codes == 4, NO_ECHO_CODE)
        np.putmask(codes, codes - 2 < FIRST_VALUE_CODE - 2, UNKNOWN_CODE)  # unsigned: 0 and 1 wrap round
        codes[radials["blanked"] == 1] = UNKNOWN_CODE
        gate_km = _gate_km(float(block["doppler_gate_m" if name in ("velocity", "width") else "dbz_gate_m"]))
        moments[name] = Moment(codes, scale, offset, int(block["start_range_m"]) / 1000 + gate_km / 2, gate_km)
    planned_deg, measured_deg = float(block["elevation_deg"]), typical(radials["elevation_deg"])
    elevation_deg = planned_deg if abs(planned_deg - measured_deg) <= 0.3 else measured_deg
    closed = is_closed(radials["status"])
    return Cut(number, elevation_deg, radials["azimuth_deg"], moments, float(block["nyquist_m_s"]), closed)


def _find_moments(
    data: bytes, radials: NDArray[np.void], starts: NDArray[np.intp]
) -> tuple[NDArray[np.intp], NDArray[np.void], NDArray[np.intp]]:
    """The radial, header and data offset of every moment, stepping through all radials at once."""
    limits.MOMENTS.check(typical(radials["moment_count"]))
    size = MOMENT_HEADER.itemsize
    rows, at, ends = np.arange(len(radials)), starts, starts + radials["length"]
    found = []
    for slot in range(limits.MOMENTS.most):
        more = (slot < radials["moment_count"][rows]) & (at + size <= ends[rows])
        rows, at = rows[more], at[more] + size
        heads = rows_at(data, at - size, size).view(MOMENT_HEADER)[:, 0]
        fits = (heads["length"] >= 0) & (at + heads["length"] <= ends[rows])
        rows, heads, at = rows[fits], heads[fits], at[fits]
        found.append((rows, heads, at))
        if not len(rows):
            break
        at = at + heads["length"]
    all_rows, all_heads, all_begins = map(np.concatenate, zip(*found, strict=True))
    return all_rows, all_heads, all_begins


def _gate_km(stored: float) -> float:
    """Lengths that are not whole metres are stored in centimetres above 32768."""
    return (stored - 32768) / 100_000 if stored >= 32768 else stored / 1000
