"""Writing files in the CMA standard format."""

import math

import numpy as np

from radar.formats import standard
from radar.simulator.scanning import CODINGS
from radar.simulator.scene import SMALL, ScanPattern
from radar.simulator.turns import Turn, turns_of
from radar.volume import MomentName, Volume

_FREQUENCIES_MHZ = {"S": 2850, "C": 5430, "X": 9400, None: 2850}
_UNFILTERED_TYPE = 1
_SURVEILLANCE, _DOPPLER, _BATCH = 0, 1, 4
_HORIZONTAL, _SIMULTANEOUS = 1, 3


def write_standard(volume: Volume, scan: ScanPattern = SMALL, *, marked: bool = True) -> bytes:
    """The file of a volume that was simulated with `scan`."""
    turns = turns_of(volume, scan)
    return b"".join([_header(volume, scan, turns, marked), *(_radials(turn, scan) for turn in turns)])


def write_standard_sweeps(volume: Volume, scan: ScanPattern = SMALL, *, marked: bool = True) -> list[bytes]:
    """One file a sweep, each with the whole volume's header."""
    turns = turns_of(volume, scan)
    header = _header(volume, scan, turns, marked)
    return [header + _radials(turn, scan) for turn in turns]


def _header(volume: Volume, scan: ScanPattern, turns: list[Turn], marked: bool) -> bytes:
    site, dual, doppler_gates = volume.site, "zdr" in scan.moments, scan.doppler_gates or scan.gates
    start_km = scan.gates.first_km - scan.gates.step_km / 2
    if not math.isclose(start_km, doppler_gates.first_km - doppler_gates.step_km / 2, abs_tol=1e-6):
        raise ValueError("in the standard format the first gates of all moments must start together")
    head = np.zeros((), standard.FILE_HEADER)
    head["magic"], head["major_version"], head["file_type"] = standard.MAGIC, 1, standard.BASE_DATA
    head["site_code"], head["site_name"] = (site.code or "").encode(), site.name.encode("gb18030")
    head["latitude"], head["longitude"] = site.latitude or 0, site.longitude or 0
    head["antenna_height_m"] = round(site.altitude_m or 0)
    head["frequency_mhz"], head["polarisation"] = _FREQUENCIES_MHZ[site.band], _SIMULTANEOUS if dual else _HORIZONTAL
    head["beamwidth_h_deg"] = head["beamwidth_v_deg"] = volume.beamwidth_deg
    head["task_name"] = b"SIMULATED " * marked + (b"VCP21D" if dual else b"VCP21")
    head["start_seconds"], head["sweep_count"] = int(volume.time.timestamp()), len(turns)
    blocks = np.zeros(len(turns), standard.SWEEP_BLOCK)
    blocks["waveform"] = [_waveform(turn) for turn in turns]
    blocks["elevation_deg"] = [turn.elevation_deg for turn in turns]
    blocks["moment_mask"] = [sum(1 << kind for kind in _moment_types(turn, scan)) for turn in turns]
    blocks["step_deg"], blocks["nyquist_m_s"] = 360 / scan.radials, scan.nyquist_m_s
    blocks["dbz_gate_m"], blocks["doppler_gate_m"] = (round(g.step_km * 1000) for g in (scan.gates, doppler_gates))
    blocks["start_range_m"], blocks["max_range_m"] = round(start_km * 1000), round(scan.gates.ranges_km[-1] * 1000)
    return head.tobytes() + blocks.tobytes()


def _waveform(turn: Turn) -> int:
    if "dbz" not in turn.moments:
        return _DOPPLER
    return _BATCH if "velocity" in turn.moments else _SURVEILLANCE


def _moment_types(turn: Turn, scan: ScanPattern) -> dict[int, MomentName]:
    types = {standard.MOMENT_TYPES[name]: name for name in turn.moments}
    if scan.unfiltered and "dbz" in turn.moments:
        types[_UNFILTERED_TYPE] = "dbz"
    return dict(sorted(types.items()))


def _radials(turn: Turn, scan: ScanPattern) -> bytes:
    count, types = len(turn.rows), _moment_types(turn, scan)
    parts = []
    for kind, name in types.items():
        codes, coding = turn.moments[name].codes, CODINGS[name]
        moment = np.zeros(count, standard.MOMENT_HEADER)
        moment["type"], moment["scale"], moment["offset"] = kind, coding.scale, coding.offset
        moment["gate_bytes"], moment["length"] = codes.itemsize, codes[0].nbytes
        parts += [moment, codes[turn.rows].astype(f"<u{codes.itemsize}", copy=False)]
    heads = np.zeros(count, standard.RADIAL_HEADER)
    heads["status"], heads["sweep_number"], heads["seconds"] = turn.statuses, turn.number, turn.seconds
    heads["radial_number"] = np.arange(count) + 1
    heads["sequence_number"] = heads["radial_number"] + (turn.number - 1) * count
    heads["azimuth_deg"], heads["elevation_deg"] = turn.azimuths_deg, turn.elevation_deg
    heads["length"], heads["moment_count"] = sum(part.nbytes for part in parts) // count, len(types)
    return np.hstack([part.view(np.uint8).reshape(count, -1) for part in (heads, *parts)]).tobytes()
