"""CfRadial 1, with all rays in one list, and CfRadial 2, with a group for each sweep."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radar.formats import cf_time, limits
from radar.formats.fields import FEWEST_RADIALS
from radar.formats.header import band_of
from radar.formats.names import base_name
from radar.formats.netcdf import Stored, moments_of
from radar.formats.scan import Cut, GateBudget, Scan, not_a_volume, rhi_refusal, text_of, typical
from radar.text import InputError, Text
from radar.volume import Site

Floats = NDArray[np.float64]
Rays = NDArray[np.intp]

_ONE_TILT_DEG = 0.2  # an antenna wobbles by less
_OFF_TARGET_DEG = 0.5
_OWN_ANGLES = Text(
    "The file's list of sweeps disagrees with its rays, so the tilts are taken from the rays' own angles",
    "文件中的仰角层表与各径向的仰角不符，已按径向的实际仰角分层",
)


@dataclass(frozen=True)
class _Declared:
    """A sweep as the file lists it."""

    group: Any
    index: int  # among the group's sweeps
    rays: Rays


def read(data: bytes, name: str) -> Scan:
    import netCDF4

    with netCDF4.Dataset("volume", memory=data) as file:
        file.set_auto_maskandscale(False)
        groups = [group for group in (file, *file.groups.values()) if {"azimuth", "range"} <= group.variables.keys()]
        if not groups:
            raise not_a_volume("an HDF5 or NetCDF file with no radar sweeps", "不含雷达扫描的 HDF5 或 NetCDF 文件")
        limits.SWEEPS.check(len(groups))
        for group in groups:
            limits.VOLUME_RADIALS.check(group["azimuth"].size)
            limits.GATES.check(group["range"].shape[-1])
            limits.FILE_BYTES.check(max(variable.size for variable in group.variables.values()))
        return _scan(file, [sweep for group in groups for sweep in _declared(group)], name)


def _declared(group: Any) -> Iterator[_Declared]:
    starts, ends = _numbers(group, "sweep_start_ray_index"), _numbers(group, "sweep_end_ray_index")
    limits.SWEEPS.check(starts.size)
    rays = np.arange(group["azimuth"].size)
    if not starts.size or not np.isfinite(starts).all():
        starts = np.zeros(1)
    if ends.size != starts.size or not np.isfinite(ends).all():
        ends = np.append(starts[1:], rays.size) - 1
    for index, (start, end) in enumerate(zip(starts, ends, strict=True)):
        yield _Declared(group, index, rays[max(int(start), 0) : int(end) + 1])


def _scan(file: Any, sweeps: list[_Declared], name: str) -> Scan:
    tilts = [(sweep, *tilt) for sweep in sweeps if sweep.rays.size for tilt in _tilts(sweep)]
    limits.SWEEPS.check(len(tilts))
    budget, alone = GateBudget(), len(tilts) == 1
    number = _first(sweeps[0].group, "sweep_number") if alone else None
    place = int(number) if number is not None and 0 <= number < limits.SWEEPS.most else None
    cuts = [_cut(sweep, rays, elevation_deg, place, budget) for sweep, rays, elevation_deg, _ in tilts]
    holders = [file, *file.groups.values()]  # version 2 keeps some of the radar's facts in groups

    def fact(key: str) -> float | None:
        return next((value for holder in holders if (value := _first(holder, key)) is not None), None)

    instrument, site_name = (str(getattr(file, key, "")).strip()[:60] for key in ("instrument_name", "site_name"))
    code = re.sub(r"[^A-Za-z0-9_]+", "-", instrument if instrument not in ("", "None") else site_name)[:16].strip("-")
    # Files of one scan that differ only in a running number, such as MLL2217907250U.003.nc.
    numbered = re.fullmatch(r"(.*\d{6}.*)\.(\d{3})(\.\w+)?", base_name(name))
    names_scan = numbered and place is not None and int(numbered[2]) - place in (0, 1)
    altitude = fact("altitude")
    in_km = altitude is not None and "altitude" in file.variables and _in_km(file["altitude"])
    return Scan(
        format="CfRadial",
        site=Site(
            code if code != "None" else None,
            "".join(filter(str.isprintable, site_name)),
            fact("latitude"),
            fact("longitude"),
            altitude and altitude * (1000 if in_km else 1),
            band_of(fact("frequency") or 0),
        ),
        clock=min(filter(None, map(_start, sweeps)), default=None) or _coverage_start(file),
        cuts=cuts,
        part=alone or not any("dbz" in cut.moments for cut in cuts),
        scan_id=numbered[1] if numbered and names_scan else None,
        beamwidth_deg=fact("radar_beam_width_v") or fact("radar_beam_width_h"),
        notes=(_OWN_ANGLES,) if any(corrected for *_, corrected in tilts) else (),
    )


def _tilts(sweep: _Declared) -> list[tuple[Rays, float, bool]]:
    """The rays and elevation of each tilt in it, and whether that is against what the file declares."""
    group, rays = sweep.group, sweep.rays
    if "rhi" in _word(group, "sweep_mode", sweep.index):
        raise rhi_refusal()
    moving = _numbers(group, "antenna_transition")
    if moving.size > rays[-1] and (moving[rays] != 1).any():
        rays = rays[moving[rays] != 1]
    targets = np.concatenate([_numbers(group, name) for name in ("sweep_fixed_angle", "fixed_angle")])
    target_deg = float(targets[sweep.index]) if sweep.index < targets.size else np.nan
    elevations, azimuths = _numbers(group, "elevation"), _numbers(group, "azimuth")
    if elevations.size != azimuths.size or not np.nan_to_num(elevations[rays]).any():
        return [(rays, target_deg, False)]
    if np.ptp(azimuths[rays]) < 2 and np.ptp(elevations[rays]) > 10:
        raise rhi_refusal()
    if len(turns := _turns(rays, elevations, azimuths)) > 1:
        return [(turn, typical(elevations[turn]), True) for turn in turns]
    own_deg = float(np.nanmedian(elevations[rays]))
    if abs(own_deg - target_deg) <= (_OFF_TARGET_DEG if target_deg else _ONE_TILT_DEG):
        return [(rays, target_deg, False)]
    return [(rays, own_deg, bool(abs(target_deg) <= 90))]


def _turns(rays: Rays, elevations: Floats, azimuths: Floats) -> list[Rays]:
    """Sets of rays at one elevation that each go most of the way round."""
    turns: list[Rays] = []
    left = rays[np.isfinite(elevations[rays]) & np.isfinite(azimuths[rays])]
    while left.size >= FEWEST_RADIALS and len(turns) <= limits.SWEEPS.most:
        tenths, counts = np.unique(elevations[left].round(1), return_counts=True)
        near = np.abs(elevations[left] - tenths[counts.argmax()]) <= _ONE_TILT_DEG
        if np.unique(azimuths[left[near]] % 360 // 15).size < 20:
            break
        turns.append(left[near])
        left = left[~near]
    return sorted(turns, key=lambda turn: turn[0])


def _cut(sweep: _Declared, rays: Rays, elevation_deg: float, number: int | None, budget: GateBudget) -> Cut:
    group = sweep.group
    ranges_km = _numbers(group, "range").reshape(-1, group["range"].shape[-1]) / (1 if _in_km(group["range"]) else 1000)
    ranges_km = ranges_km[min(sweep.index, len(ranges_km) - 1)]
    gates, ranges_km = ranges_km.size, ranges_km[np.isfinite(ranges_km)]
    steps_km = np.diff(ranges_km)
    if len(steps_km) and np.ptp(steps_km) > 0.02 * abs(steps_km[0]):
        raise InputError("gates of uneven length are not supported", "不支持库长不均匀的数据")
    on_gates = (*group["azimuth"].dimensions, group["range"].dimensions[-1])
    quantities = [
        _stored(name, variable, group, rays, gates, (float(ranges_km[0]), float(steps_km.mean())))
        for name, variable in group.variables.items()
        if len(steps_km) and variable.dimensions in (on_gates, on_gates[::-1], ("n_points",))
    ]
    nyquists = _numbers(group, "nyquist_velocity")
    by_ray = nyquists.size == group["azimuth"].size
    nyquist_m_s = float(nyquists[rays[0] if by_ray else min(sweep.index, nyquists.size - 1)]) if nyquists.size else None
    return Cut(number, elevation_deg, _numbers(group, "azimuth")[rays], moments_of(quantities, budget), nyquist_m_s)


def _stored(name: str, variable: Any, group: Any, rays: Rays, gates: int, gates_km: tuple[float, float]) -> Stored:
    attributes = vars(variable)
    unsigned = str(attributes.get("_Unsigned")).lower() == "true" and variable.dtype.kind == "i"
    marks = np.array(_missing_marks(variable), variable.dtype if unsigned else None)
    return Stored(
        name,
        partial(_rays_of, variable, group, rays, gates, unsigned),
        (rays.size, gates),
        *gates_km,
        gain=float(np.ravel(attributes.get("scale_factor", 1))[0]),
        offset=float(np.ravel(attributes.get("add_offset", 0))[0]),
        no_data=list(_as_unsigned(marks) if unsigned else marks),
        no_echo=attributes.get("_Undetect"),
        standard_name=str(attributes.get("standard_name", "")),
    )


def _rays_of(variable: Any, group: Any, rays: Rays, gates: int, unsigned: bool) -> NDArray[Any]:
    span = slice(rays[0], rays[-1] + 1)
    if variable.ndim == 1:  # each ray has its own number of gates
        starts, counts = (_numbers(group, name)[rays].astype(int) for name in ("ray_start_index", "ray_n_gates"))
        stored = variable[starts.min() : (starts + counts).max()]
        stored = _as_unsigned(stored) if unsigned else stored
        places = np.minimum((starts - starts.min())[:, None] + np.arange(gates), stored.size - 1)
        return np.where(np.arange(gates) < counts[:, None], stored[places], np.nan)
    along_rays = variable.dimensions[0] == group["azimuth"].dimensions[0]
    stored = (variable[span] if along_rays else variable[:, span].T)[rays - rays[0]]
    return _as_unsigned(stored) if unsigned else stored


def _as_unsigned(numbers: NDArray[Any]) -> NDArray[Any]:
    return numbers.astype(numbers.dtype.str.replace("i", "u"))


def _missing_marks(variable: Any) -> list[Any]:
    """With no `_FillValue`, NetCDF's default one marks what was never written. Bytes have no default."""
    import netCDF4

    attributes = vars(variable)
    default = netCDF4.default_fillvals.get(variable.dtype.str[1:]) if variable.dtype.itemsize > 1 else None
    marks = [attributes.get("_FillValue", default), *np.ravel(attributes.get("missing_value", []))]
    return [variable.dtype.type(mark) if variable.dtype.kind == "f" else mark for mark in marks if mark is not None]


def _numbers(group: Any, name: str) -> Floats:
    """A variable's values in one row, with NaN for the missing. Empty where there is no such variable."""
    variable = group.variables.get(name)
    if variable is None or np.dtype(variable.dtype).kind not in "fiu":
        return np.empty(0)
    stored = np.ravel(variable[...])
    values = stored * np.float64(getattr(variable, "scale_factor", 1)) + getattr(variable, "add_offset", 0)
    return np.where(np.isin(stored, _missing_marks(variable)), np.nan, values)


def _first(group: Any, name: str) -> float | None:
    values = _numbers(group, name)
    return next(iter(values[np.isfinite(values)].tolist()), None)


def _word(group: Any, name: str, index: int = 0) -> str:
    """A text that may be stored as characters, as a string, or as either for each sweep."""
    if name not in group.variables:
        return ""
    stored = np.asarray(group[name][...])
    rows = stored.reshape(-1, stored.shape[-1]) if stored.dtype == "S1" and stored.ndim else stored.reshape(-1, 1)
    with suppress(IndexError):
        return text_of(rows[index].tobytes()) if stored.dtype.kind == "S" else str(rows[index][0])
    return ""


def _in_km(variable: Any) -> bool:
    return str(getattr(variable, "units", "")).strip().lower().startswith(("km", "kilom"))


def _start(sweep: _Declared) -> datetime | None:
    counts = _numbers(sweep.group, "time")
    counts = counts[sweep.rays] if counts.size == sweep.group["azimuth"].size else counts
    if not np.isfinite(counts).any():
        return None
    return cf_time.time_of(float(np.nanmin(counts)), str(getattr(sweep.group["time"], "units", "")))


def _coverage_start(file: Any) -> datetime | None:
    return cf_time.moment_of(_word(file, "time_coverage_start") or str(getattr(file, "time_coverage_start", "")))
