"""CINRAD SC/CD: a header, then 4000-byte radials whose moments are interleaved gate by gate."""

import re

import numpy as np
from numpy.typing import NDArray

from radar.formats.cc import sweep_count
from radar.formats.header import clock_of
from radar.formats.scan import Cut, GateBudget, Moment, Scan, layout, records, text_of
from radar.text import Text
from radar.volume import MomentName, Site

SWEEP_ENTRY = layout(
    21,
    [
        (9, "nyquist_cm_s", "<u2"),
        (11, "max_range_10m", "<u2"),
        (13, "gate_dm", "<u2"),
        (15, "gates", "<u2"),
        (17, "radials", "<u2"),
        (19, "elevation", "<i2"),  # 0.01°
    ],
)
HEADER = layout(
    1024,
    [
        (50, "site_name", "S40"),
        (90, "site_code", "S10"),
        (100, "model", "S20"),
        (120, "longitude_text", "S16"),
        (136, "latitude_text", "S16"),
        (152, "longitude", "<i4"),  # 0.01°
        (156, "latitude", "<i4"),
        (160, "altitude_mm", "<i4"),
        (201, "scan_type", "u1"),
        (202, "year", "<u2"),
        (204, "start", "5u1"),  # month, day, hour, minute, second
        (217, "sweeps", (SWEEP_ENTRY, 30)),
    ],
)
GATES = 998
RADIAL = layout(4000, [(0, "start_azimuth", "<u2"), (4, "end_azimuth", "<u2"), (8, "gates", ("u1", (GATES, 4)))])
_DBZ, _VELOCITY, _WIDTH = 0, 1, 3

_UNCHECKED = Text(
    "The SC/CD layout has not been checked on a real file: compare the ranges with the radar's own display",
    "SC/CD 格式尚未经实测文件验证，请与雷达自带显示核对距离",
)


def read(data: bytes) -> Scan:
    head = records(data, HEADER)[0]
    count = sweep_count(int(head["scan_type"]))
    position, cuts, budget = HEADER.itemsize, [], GateBudget()
    for number, entry in enumerate(head["sweeps"][:count]):
        radials = int(entry["radials"])
        budget.take(radials, 3 * GATES)
        if position + radials * RADIAL.itemsize > len(data):
            break
        cuts.append(_cut(number, entry, records(data, RADIAL, position, radials)))
        position += radials * RADIAL.itemsize
    return Scan(
        format="CINRAD SC/CD",
        site=Site(
            text_of(head["site_code"]),
            text_of(head["site_name"]),
            _degrees(int(head["latitude"]), text_of(head["latitude_text"])),
            _degrees(int(head["longitude"]), text_of(head["longitude_text"])),
            int(head["altitude_mm"]) / 1000,
            "S" if head["model"].startswith(b"CINRAD/SC") else "C",
        ),
        clock=clock_of(head["year"], *head["start"]),
        cuts=cuts,
        planned_cuts=count if count > 1 else None,
        cut_short=len(cuts) < count,
        beijing_clock=True,
        notes=(_UNCHECKED,),
    )


def _cut(number: int, entry: np.void, radials: NDArray[np.void]) -> Cut:
    gate_km, reach_km = int(entry["gate_dm"]) / 10_000, int(entry["max_range_10m"]) / 100
    gates = min(int(entry["gates"]), GATES)
    if gate_km and reach_km:
        gates = min(gates, round(reach_km / gate_km))
    elif gates:
        gate_km = gate_km or reach_km / gates
    nyquist = int(entry["nyquist_cm_s"]) / 100

    def moment(byte: int, scale: float, offset: int) -> Moment:
        codes = radials["gates"][:, :gates, byte]
        # Here code 1 is the lowest value rather than "unknown", so it moves up one step.
        return Moment(codes + (codes == 1), scale, offset, gate_km / 2, gate_km)

    moments: dict[MomentName, Moment] = {"dbz": moment(_DBZ, 2, 64)}
    if nyquist:
        moments |= {"velocity": moment(_VELOCITY, 128 / nyquist, 128), "width": moment(_WIDTH, 256 / nyquist, 0)}
    return Cut(number, entry["elevation"] / 100, _azimuths_deg(radials), moments, nyquist)


def _azimuths_deg(radials: NDArray[np.void]) -> NDArray[np.float64]:
    """The middle of each radial; evenly from north if the radar left the angles unset."""
    start = radials["start_azimuth"]
    if len(np.unique(start)) < len(start) / 2:
        return np.linspace(0, 360, len(start), endpoint=False)
    turned = (radials["end_azimuth"] - start).astype(np.int16) * (360 / 65536)
    return start * (360 / 65536) + np.where(np.abs(turned) < 5, turned / 2, 0)


def _degrees(hundredths: int, text: str) -> float:
    """The text (like E118°12′13″) is finer than the number, and shows the number's unit. They must agree."""
    found = re.fullmatch(r"[EN]?\s*(\d+)[^\d.]+(\d+)[^\d.]+(\d+(?:\.\d+)?)\D*", text)
    if not found:
        return hundredths / 100
    written = sum(float(part) / 60**place for place, part in enumerate(found.groups()))
    agree = hundredths == 0 or any(abs(hundredths / unit - written) < 0.05 for unit in (100, 1000, 10_000))
    return written if agree else float("nan")
