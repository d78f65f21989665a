"""ODIM HDF5 polar volumes and scans: sweeps through xradar, and what it leaves out from the attributes."""

import re
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import numpy as np

from radar.formats import limits
from radar.formats.header import band_of, band_of_wavelength
from radar.formats.netcdf import cut_of
from radar.formats.scan import Cut, GateBudget, Scan, not_a_volume, rhi_refusal, text_of
from radar.formats.tilts import SAME_TILT_DEG
from radar.text import Text
from radar.volume import Site

_STRAY = Text("A sweep of an earlier scan was in the file and is left out", "文件中混入了更早一次扫描的数据，已舍弃")


def is_odim(file: Any) -> bool:
    return "what" in file and "object" in file["what"].attrs


def read(file: Any) -> Scan:
    """`file` is open in h5py. A file that xradar opened itself would stay open, and crash Python as it exits."""
    import xarray
    from xradar.io.backends.odim import OdimBackendEntrypoint

    what, where, how = (_attributes(file, group) for group in ("what", "where", "how"))
    if what["object"] in ("ELEV", "RHI"):
        raise rhi_refusal()
    if what["object"] not in ("PVOL", "SCAN"):
        kind = str(what["object"])[:20]
        raise not_a_volume(f"a derived ODIM product ({kind})", f"ODIM 雷达产品（{kind}）")
    numbers = sorted(int(name[7:]) for name in file if re.fullmatch(r"dataset\d+", name))
    limits.SWEEPS.check(len(numbers))
    nominal, budget = _time(what, ""), GateBudget()
    cuts, starts, stray = list[Cut](), list[datetime](), False
    for number in numbers:
        group = file[f"dataset{number}"]
        shape = _attributes(group, "where")
        limits.RADIALS.check(shape["nrays"])
        limits.GATES.check(shape["nbins"])
        with xarray.open_dataset(
            file,
            engine=OdimBackendEntrypoint,
            group=f"sweep_{number - 1}",
            mask_and_scale=False,
            decode_times=False,
        ) as sweep:
            cut = cut_of(sweep, None, budget)
        angles = group["how"].attrs if "how" in group else {}
        if "startazA" not in angles:  # xradar then starts the first ray at north, whatever `astart` says
            turn_deg = (how | _attributes(group, "how")).get("astart", 0)
            cut = replace(cut, azimuths_deg=cut.azimuths_deg + turn_deg)
        start = _time(_attributes(group, "what"), "start")
        repeats = any(abs(cut.elevation_deg - other.elevation_deg) <= SAME_TILT_DEG for other in cuts)
        if repeats and start and nominal and starts and start < nominal <= min(starts):
            stray = True
            continue
        cuts.append(replace(cut, nyquist_m_s=cut.nyquist_m_s or how.get("NI")))
        starts += [start] if start else []
    source = dict(item.split(":", 1) for item in re.split("[,;]", what.get("source", "")) if ":" in item)
    code = next((source[key].strip() for key in ("RAD", "NOD", "WMO") if source.get(key, "").strip("0 ")), None)
    band = band_of_wavelength(how.get("wavelength", 0)) or band_of(how.get("frequency", 0))
    latitude, longitude, altitude_m = (float(where.get(key, "nan")) for key in ("lat", "lon", "height"))
    return Scan(
        format="ODIM",
        # A stray sweep may be another radar's, and the wavelength with it.
        site=Site(code, source.get("PLC", "").strip(), latitude, longitude, altitude_m, None if stray else band),
        clock=min(starts, default=nominal),
        cuts=cuts,
        part=what["object"] == "SCAN" or len(numbers) == 1,
        beamwidth_deg=float(how.get("beamwV") or how.get("beamwidth") or 0),
        notes=(_STRAY,) if stray else (),
    )


def _attributes(parent: Any, group: str) -> dict[str, Any]:
    """Some writers store a single value as an array of one."""
    stored = parent[group].attrs.items() if group in parent else ()
    single = {name: np.ravel(value).tolist()[0] for name, value in stored if np.size(value) == 1}
    return {name: text_of(value) if isinstance(value, bytes) else value for name, value in single.items()}


def _time(what: dict[str, Any], prefix: str) -> datetime | None:
    try:
        return datetime.strptime(what[f"{prefix}date"] + what[f"{prefix}time"], "%Y%m%d%H%M%S").replace(tzinfo=UTC)
    except (KeyError, ValueError):
        return None
