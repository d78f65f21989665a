"""ODIM HDF5 polar volumes and scans.

An attribute holds for every group below it, unless that group has its own. Any of what, where and how may be absent.
"""

import re
from collections import ChainMap
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radar.formats import limits
from radar.formats.header import band_of, band_of_wavelength
from radar.formats.netcdf import Stored, moments_of
from radar.formats.scan import Cut, GateBudget, Scan, not_a_volume, rhi_refusal, text_of
from radar.formats.tilts import SAME_TILT_DEG
from radar.text import InputError, Text
from radar.volume import Band, Site

Attributes = Mapping[str, Any]

_STRAY = Text("A sweep of an earlier scan was in the file and is left out", "文件中混入了更早一次扫描的数据，已舍弃")
_FARTHEST_START_KM = 50


def is_odim(file: Any) -> bool:
    return "what" in file and "object" in file["what"].attrs


def read(file: Any) -> Scan:
    """`file` is open in h5py."""
    root = _attributes(file)
    if root["object"] in ("ELEV", "RHI"):
        raise rhi_refusal()
    if root["object"] not in ("PVOL", "SCAN"):
        kind = str(root["object"])[:20]
        raise not_a_volume(f"a derived ODIM product ({kind})", f"ODIM 雷达产品（{kind}）")
    datasets = _numbered(file, "dataset")
    limits.SWEEPS.check(len(datasets))
    version = re.search(r"V(\d+)_(\d+)", str(_plain(file.attrs.get("Conventions", ""))))
    in_metres = bool(version and (int(version[1]), int(version[2])) >= (2, 4))
    nominal, budget = _time(root, ""), GateBudget()
    cuts, starts, stray, first = list[Cut](), list[datetime](), False, root
    for group in datasets:
        above = ChainMap(_attributes(group), root)
        arrays = [
            (data["data"], above.new_child(_attributes(data))) for data in _numbered(group, "data") if "data" in data
        ]
        own = arrays[0][1] if arrays else above
        cut, start = _cut(arrays, own, in_metres, budget), _time(own, "start")
        repeats = any(abs(cut.elevation_deg - other.elevation_deg) <= SAME_TILT_DEG for other in cuts)
        if repeats and start and nominal and starts and start < nominal <= min(starts):
            stray = True
            continue
        first = first if cuts else dict(own)
        cuts.append(cut)
        starts += [start] if start else []
    return Scan(
        format="ODIM",
        # A stray sweep may be another radar's, and the wavelength with it.
        site=_site(first, None if stray else _band(first)),
        clock=min(starts, default=nominal),
        cuts=cuts,
        part=root["object"] == "SCAN" or len(datasets) == 1 or not any("dbz" in cut.moments for cut in cuts),
        beamwidth_deg=_number(first, "beamwV", 0) or _number(first, "beamwidth", 0),
        notes=(_STRAY,) if stray else (),
    )


def _cut(arrays: list[tuple[Any, Any]], own: Attributes, in_metres: bool, budget: GateBudget) -> Cut:
    limits.RADIALS.check(_number(own, "nrays", 0))
    limits.GATES.check(_number(own, "nbins", 0))
    elevation_deg = _number(own, "elangle", _number(own, "angle", np.nan))
    if np.isnan(elevation_deg) and np.size(own.get("elangles", ())):
        elevation_deg = float(np.median(own["elangles"]))
    if not arrays:
        return Cut(None, elevation_deg, np.empty(0), {})
    if np.isnan(elevation_deg) or any("rscale" not in attributes for _, attributes in arrays):
        lacking = "elangle" if np.isnan(elevation_deg) else "rscale"
        raise InputError(f"a sweep of the ODIM file lacks where/{lacking}", f"ODIM 文件的某层扫描缺少 where/{lacking}")
    radials = arrays[0][0].shape[0]
    limits.RADIALS.check(radials)
    quantities = [_stored(array, attributes, in_metres) for array, attributes in arrays if array.shape[0] == radials]
    nyquist_m_s = next((_number(attributes, "NI", 0) for _, attributes in arrays[::-1] if "NI" in attributes), None)
    return Cut(None, elevation_deg, _azimuths_deg(own, radials), moments_of(quantities, budget), nyquist_m_s)


def _stored(array: Any, own: Attributes, in_metres: bool) -> Stored:
    start, gate_km = _number(own, "rstart", 0), _number(own, "rscale", 0) / 1000
    start_km = start / 1000 if in_metres or start > _FARTHEST_START_KM else start  # it is in km up to version 2.3
    no_echo = _number(own, "undetect", 0) if "undetect" in own or array.dtype.kind == "u" else None
    return Stored(
        str(own.get("quantity", "")),
        lambda: array[()],
        array.shape,
        start_km + gate_km / 2,
        gate_km,
        gain=_number(own, "gain", 1),
        offset=_number(own, "offset", 0),
        no_data=[_number(own, "nodata", np.nan)],
        no_echo=no_echo,
    )


def _azimuths_deg(own: Attributes, radials: int) -> NDArray[np.float64]:
    starts, stops = (np.asarray(own.get(name, ())) for name in ("startazA", "stopazA"))
    if starts.shape != (radials,) or starts.dtype.kind not in "fiu" or not np.ptp(starts):
        # The rays then run clockwise from north, whichever way the antenna turned.
        return _number(own, "astart", 0) + (np.arange(radials) + 0.5) * 360 / radials
    ends = stops if stops.shape == starts.shape else np.roll(starts, -1)
    turn_deg = (ends.astype(float) - starts + 180) % 360 - 180  # the short way, which is negative when anticlockwise
    return (starts + turn_deg / 2) % 360


def _site(own: Attributes, band: Band | None) -> Site:
    source = dict(item.split(":", 1) for item in re.split("[,;]", str(own.get("source", ""))) if ":" in item)
    source.setdefault("WMO", str(own.get("WMO", "")).zfill(5))
    code = next((source[key].strip() for key in ("RAD", "NOD", "WMO") if source.get(key, "").strip("0 ")), None)
    latitude, longitude, altitude_m = (_number(own, key, np.nan) for key in ("lat", "lon", "height"))
    return Site(code, source.get("PLC", "").strip(), latitude, longitude, altitude_m, band)


def _band(own: Attributes) -> Band | None:
    return band_of_wavelength(_number(own, "wavelength", 0)) or band_of(_number(own, "frequency", 0))


def _numbered(parent: Any, stem: str) -> list[Any]:
    names = [name for name in parent if re.fullmatch(rf"{stem}\d+", name)]
    return [parent[name] for name in sorted(names, key=lambda name: int(name[len(stem) :]))]


def _attributes(parent: Any) -> dict[str, Any]:
    groups = (parent[name] for name in ("how", "where", "what") if name in parent)
    return {name: _plain(value) for group in groups for name, value in group.attrs.items()}


def _plain(value: Any) -> Any:
    """Some writers store a single value as an array of one."""
    single = np.ravel(value).tolist()[0] if np.size(value) == 1 else value
    return text_of(single) if isinstance(single, bytes) else single


def _number(own: Attributes, name: str, default: float) -> float:
    with suppress(KeyError, TypeError, ValueError):
        return float(own[name])
    return default


def _time(own: Attributes, prefix: str) -> datetime | None:
    with suppress(KeyError, ValueError):
        stamp = f"{own[f'{prefix}date']}{own[f'{prefix}time']:0>6}"
        return datetime.strptime(stamp, "%Y%m%d%H%M%S").replace(tzinfo=UTC)
    return None
