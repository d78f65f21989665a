"""CINRAD SA/SB, CA/CB and the 3132-byte kind: equal records, one radial each, and no file header."""

import re

import numpy as np
from numpy.typing import NDArray

from radar.formats import limits
from radar.formats.header import clock_of_seconds
from radar.formats.scan import (
    RUNS_ON,
    SWEEP_START,
    VOLUME_END,
    VOLUME_START,
    Cut,
    GateBudget,
    Moment,
    Scan,
    gates_at,
    is_closed,
    layout,
    rows_by_sweep,
    text_of,
    typical,
)
from radar.volume import Band, MomentName, Site

RADIAL_HEADER = layout(
    128,
    [
        (14, "message_type", "<u2"),
        (28, "milliseconds", "<u4"),
        (32, "day", "<u2"),  # 1970-01-01 is day 1
        (34, "unambiguous_range", "<u2"),  # 0.1 km
        (36, "azimuth", "<u2"),
        (38, "radial_number", "<u2"),
        (40, "status", "<u2"),
        (42, "elevation", "<u2"),
        (44, "sweep_number", "<u2"),
        (46, "dbz_first_gate_m", "<i2"),
        (48, "doppler_first_gate_m", "<i2"),
        (50, "dbz_gate_m", "<u2"),
        (52, "doppler_gate_m", "<u2"),
        (54, "dbz_gates", "<u2"),
        (56, "doppler_gates", "<u2"),
        (64, "dbz_pointer", "<u2"),
        (66, "velocity_pointer", "<u2"),
        (68, "width_pointer", "<u2"),
        (70, "velocity_step", "<u2"),  # 2 is 0.5 m/s, 4 is 1 m/s
        (72, "vcp", "<u2"),
        (88, "nyquist", "<u2"),  # 0.01 m/s
        (98, "site_code", "S8"),
        (106, "label", "S22"),
    ],
)
POINTER_BASE = 28
DEGREES_PER_CODE = 180 / 32768
SIMULATED = b"SIMULATED"

# The 3132-byte kind is written by S-band and C-band radars alike.
_KINDS: dict[int, tuple[str, Band | None]] = {
    2432: ("CINRAD SA/SB", "S"),
    4132: ("CINRAD CA/CB", "C"),
    3132: ("CINRAD 3132-byte", None),
}
_PROBED_RECORDS = 16


def record_length(data: bytes) -> int | None:
    """The length at which the first records are radials that count up, if there is one."""
    for length in _KINDS:
        heads = _headers(data, length)[:_PROBED_RECORDS]
        radial = (heads["message_type"] == 1) & (heads["status"] <= VOLUME_END)
        counting = radial[:-1] & radial[1:] & (np.diff(heads["radial_number"].astype(int)) == 1)
        if len(counting) and counting.mean() >= 0.5:
            return length
    return None


def read(data: bytes) -> Scan:
    length = record_length(data)
    assert length, "detection has found the length"
    heads = _headers(data, length)
    limits.VOLUME_RADIALS.check(len(heads))
    index = np.flatnonzero(heads["message_type"] == 1)
    stored = len(index)
    index = index[: _first_volume_length(heads["status"][index])]
    heads = heads[index]
    first = heads[0]
    from_start = first["status"] == VOLUME_START or first["sweep_number"] <= 1
    base = int(first["sweep_number"]) if from_start else 1
    budget = GateBudget()
    cuts = [
        _cut(data, heads[rows], index[rows] * length, length, number - base, budget)
        for number, rows in rows_by_sweep(heads["sweep_number"]).items()
        if len(rows) > 1
    ]
    ended = heads["status"][-1] == VOLUME_END
    name, band = _KINDS[length]
    code = text_of(first["site_code"]) if length != 3132 else ""  # there the field holds the tilts' angles
    return Scan(
        format=name,
        site=Site(code if re.fullmatch(r"[A-Za-z0-9]{4,8}", code) else None, band=band),
        clock=clock_of_seconds((int(first["day"]) - 1) * 86400 + int(first["milliseconds"]) // 1000),
        cuts=cuts,
        planned_cuts=int(heads["sweep_number"][-1]) - base + 1 if ended else None,
        cut_short=not ended or first["status"] not in (VOLUME_START, SWEEP_START),
        part=not from_start,
        beijing_clock=length == 3132,
        simulated=first["label"].startswith(SIMULATED),
        notes=(RUNS_ON,) if len(index) < stored else (),
    )


def _headers(data: bytes, length: int) -> NDArray[np.void]:
    return np.ndarray(len(data) // length, RADIAL_HEADER, data, strides=(length,))


def _first_volume_length(statuses: NDArray[np.integer]) -> int:
    """Some files run on into the first radials of the next scan."""
    ends = np.flatnonzero((statuses[:-1] == VOLUME_END) & (statuses[1:] == VOLUME_START))
    return int(ends[0]) + 1 if len(ends) else len(statuses)


def _cut(
    data: bytes, heads: NDArray[np.void], starts: NDArray[np.intp], length: int, number: int, budget: GateBudget
) -> Cut:
    kinds: tuple[tuple[MomentName, str, float, int], ...] = (
        ("dbz", "dbz", 2, 66),
        ("velocity", "doppler", 1 if typical(heads["velocity_step"]) == 4 else 2, 129),
        ("width", "doppler", 2, 129),
    )
    moments = {}
    for name, gates, scale, offset in kinds:
        counts = heads[f"{gates}_gates"].astype(np.intp)
        begins = POINTER_BASE + heads[f"{name}_pointer"].astype(np.intp)
        counts[(begins < RADIAL_HEADER.itemsize) | (begins + counts > length)] = 0
        if typical(counts):
            budget.take(len(counts), int(counts.max()))
            first_km, gate_km = (typical(heads[f"{gates}_{field}_m"]) / 1000 for field in ("first_gate", "gate"))
            moments[name] = Moment(gates_at(data, starts + begins, counts, "u1"), scale, offset, first_km, gate_km)
    elevation_deg = typical(heads["elevation"].astype(np.int16)) * DEGREES_PER_CODE
    azimuths_deg = heads["azimuth"] * DEGREES_PER_CODE
    return Cut(
        number, elevation_deg, azimuths_deg, moments, typical(heads["nyquist"]) / 100, is_closed(heads["status"])
    )
