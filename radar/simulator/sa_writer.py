"""Writing CINRAD SA files, which carry no position."""

import numpy as np

from radar.formats import sa
from radar.simulator.scanning import DOPPLER_MOMENTS
from radar.simulator.scene import SA_VCP21, ScanPattern
from radar.simulator.turns import Turn, turns_of
from radar.volume import Volume

_RECORD_BYTES = 2432
_SPARE_BYTES = 4
_HALF_METRE_STEPS = 2


def write_sa(volume: Volume, scan: ScanPattern = SA_VCP21, *, marked: bool = True) -> bytes:
    """The file of a volume that was simulated with `scan`. Dual-pol moments have no place in it."""
    return b"".join(_records(volume, scan, turn, marked) for turn in turns_of(volume, scan))


def _records(volume: Volume, scan: ScanPattern, turn: Turn, marked: bool) -> bytes:
    records = np.zeros((len(turn.rows), _RECORD_BYTES), np.uint8)
    position = sa.RADIAL_HEADER.itemsize
    heads = records[:, :position].view(sa.RADIAL_HEADER)[:, 0]
    days, seconds = np.divmod(turn.seconds, 86400)
    heads["message_type"], heads["vcp"], heads["status"] = 1, 21, turn.statuses
    heads["day"], heads["milliseconds"] = days + 1, seconds * 1000
    heads["sweep_number"], heads["radial_number"] = turn.number, np.arange(len(heads)) + 1
    heads["azimuth"] = np.rint(turn.azimuths_deg / sa.DEGREES_PER_CODE) % 2**16
    heads["elevation"] = round(turn.elevation_deg / sa.DEGREES_PER_CODE) % 2**16
    heads["unambiguous_range"] = round(scan.gates.ranges_km[-1] * 10)
    heads["site_code"], heads["label"] = (volume.site.code or "").encode(), sa.SIMULATED if marked else b""
    if "velocity" in turn.moments:
        heads["velocity_step"], heads["nyquist"] = _HALF_METRE_STEPS, round(scan.nyquist_m_s * 100)
    for name in ("dbz", *DOPPLER_MOMENTS):
        if not (field := turn.moments.get(name)):
            continue
        kind, count = "doppler" if name in DOPPLER_MOMENTS else "dbz", field.codes.shape[1]
        if position + count > _RECORD_BYTES - _SPARE_BYTES:
            raise ValueError("the scan has more gates than an SA record holds")
        heads[f"{kind}_first_gate_m"] = round(field.first_gate_km * 1000)
        heads[f"{kind}_gate_m"], heads[f"{kind}_gates"] = round(field.gate_km * 1000), count
        heads[f"{name}_pointer"] = position - sa.POINTER_BASE
        records[:, position : position + count] = field.codes[turn.rows]
        position += count
    return records.tobytes()
