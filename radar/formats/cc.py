"""CINRAD CC/CCJ (3830): a header, then radials that have none of their own."""

import numpy as np

from radar.formats.header import clock_of
from radar.formats.scan import Cut, GateBudget, Moment, Scan, layout, records, rhi_refusal, text_of
from radar.text import InputError
from radar.volume import MomentName, Site

SWEEP_ENTRY = layout(
    22,
    [
        (0, "nyquist_cm_s", "<u2"),
        (2, "max_range_10m", "<u2"),
        (4, "half_gate_m", "<u2"),
        (6, "gates", "<u2"),
        (8, "radials", "<u2"),
        (18, "elevation", "<i2"),  # 0.01°
    ],
)
HEADER = layout(
    1024,
    [
        (66, "site_name", "S40"),
        (106, "site_code", "S10"),
        (116, "model", "S20"),
        (168, "longitude", "<i4"),  # 1/3,600,000°
        (172, "latitude", "<i4"),
        (176, "altitude_mm", "<i4"),
        (184, "start", "7u1"),  # century, year, month, day, hour, minute, second
        (199, "scan_type", "u1"),
        (218, "sweeps", (SWEEP_ENTRY, 30)),
        (892, "beamwidth_v", "<u2"),  # 0.01°
    ],
)
GATES = 500
_MOMENTS: tuple[MomentName, ...] = ("dbz", "velocity", "width")
_RADIAL_BYTES = len(_MOMENTS) * GATES * 2


def sweep_count(scan_type: int) -> int:
    """CC, SC and CD headers share this field: 1 is an RHI, 10 a single PPI, 100 + n a volume of n sweeps."""
    if scan_type == 1:
        raise rhi_refusal()
    if scan_type == 10:
        return 1
    if not 100 < scan_type <= 130:
        raise InputError(
            f"the header gives an unknown scan type ({scan_type})", f"文件头中的扫描方式未知（{scan_type}）"
        )
    return scan_type - 100


def read(data: bytes) -> Scan:
    head = records(data, HEADER)[0]
    count = sweep_count(int(head["scan_type"]))
    position, cuts, budget = HEADER.itemsize, [], GateBudget()
    for number, entry in enumerate(head["sweeps"][:count]):
        radials = int(entry["radials"])
        budget.take(radials, GATES * len(_MOMENTS))
        if position + radials * _RADIAL_BYTES > len(data):
            break
        stored = np.frombuffer(data, "<u2", radials * len(_MOMENTS) * GATES, position)
        position += stored.nbytes
        # Flipping the sign bit turns "no data" (-32768) into code 0 and keeps the values in order.
        codes = (stored ^ 0x8000).view(np.uint16).reshape(radials, len(_MOMENTS), GATES)[:, :, : int(entry["gates"])]
        gate_km = 2 * int(entry["half_gate_m"]) / 1000
        moments = {name: Moment(codes[:, i], 10, 32768, gate_km / 2, gate_km) for i, name in enumerate(_MOMENTS)}
        azimuths_deg = np.linspace(0, 360, radials, endpoint=False)
        cuts.append(Cut(number, entry["elevation"] / 100, azimuths_deg, moments, int(entry["nyquist_cm_s"]) / 100))
    if len(cuts) == count and len(data) - position >= _RADIAL_BYTES and data[position:].strip(b"\0"):
        # The radials have no angles of their own, so with a wrong count every one would point the wrong way.
        raise InputError(
            f"the file has {len(data):,} bytes, but its header says {position:,}, so its azimuths are not known",
            f"文件有 {len(data):,} 字节，而文件头所列各层只需 {position:,} 字节，无法确定方位角",
        )
    century, year, *rest = head["start"].tolist()
    latitude, longitude = (int(head[field]) / 3_600_000 for field in ("latitude", "longitude"))
    altitude_m = int(head["altitude_mm"]) / 1000
    return Scan(
        format="CINRAD CC",
        site=Site(text_of(head["site_code"]), text_of(head["site_name"]), latitude, longitude, altitude_m, "C"),
        clock=clock_of(century * 100 + year, *rest),
        cuts=cuts,
        planned_cuts=count if count > 1 else None,
        cut_short=len(cuts) < count,
        beijing_clock=True,
        beamwidth_deg=int(head["beamwidth_v"]) / 100,
    )
