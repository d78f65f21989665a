"""What ODIM and CfRadial share: the container's checks, and turning xradar's sweeps into cuts."""

from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radar.formats import limits
from radar.formats.header import clock_of_seconds
from radar.formats.scan import Cut, GateBudget, Moment, rhi_refusal, typical
from radar.text import InputError
from radar.volume import NO_ECHO_CODE, UNKNOWN_CODE, MomentName

# Codes per unit, then the names and CF standard names, best first. Unfiltered reflectivity is no stand-in.
_MOMENTS: dict[MomentName, tuple[int, str]] = {
    "dbz": (100, "dbzh dbz dbzv corrected_reflectivity reflectivity ref equivalent_reflectivity_factor"),
    "velocity": (100, "vradh vrad vel velocity vradv radial_velocity_of_scatterers_away_from_instrument"),
    "width": (100, "wradh wrad width spectrum_width doppler_spectrum_width"),
    "zdr": (1000, "zdr differential_reflectivity log_differential_reflectivity_hv"),
    "rhohv": (10_000, "rhohv cross_correlation_ratio cross_correlation_ratio_hv uncorrected_cross_correlation_ratio"),
    "phidp": (50, "phidp differential_phase differential_phase_hv uncorrected_differential_phase"),
    "kdp": (500, "kdp specific_differential_phase specific_differential_phase_hv"),
}
_UNFILTERED = ("th", "tv", "dbth", "dbtv", "total_power")
_ZERO_CODE = 32768


def check_container(file: Any) -> None:
    """Refuse an HDF5 file that points at other files, or whose small size hides huge arrays."""
    import h5py

    links: list[tuple[str, Any]] = []

    def note(path: str, link: Any) -> bool | None:
        links.append((path, link))
        return len(links) > limits.MEMBERS.most or None

    file.visititems_links(note)
    limits.MEMBERS.check(len(links))
    for path, link in links:
        item = file[path] if isinstance(link, h5py.HardLink) else None
        array = isinstance(item, h5py.Dataset)
        if isinstance(link, h5py.ExternalLink) or (item is not None and array and (item.external or item.is_virtual)):
            raise InputError("the HDF5 file keeps its data in other files", "该 HDF5 文件的数据存放在其他文件中")
        if item is not None and array and item.shape:
            limits.FILE_BYTES.check(item.nbytes)


def cut_of(sweep: Any, number: int | None, budget: GateBudget) -> Cut:
    """`sweep` is an xarray Dataset opened without masking or scaling."""
    if "rhi" in str(sweep["sweep_mode"].values):
        raise rhi_refusal()
    ranges_km = sweep["range"].values.astype(np.float64) / 1000
    steps_km = np.diff(ranges_km)
    if len(steps_km) and np.ptp(steps_km) > 0.02 * abs(steps_km[0]):
        raise InputError("gates of uneven length are not supported", "不支持库长不均匀的数据")
    moments = {}
    for name, (scale, aliases) in _MOMENTS.items():
        if len(steps_km) and (variable := _find(sweep, aliases.split())) is not None:
            budget.take(*variable.shape)
            gate_km = round(float(steps_km.mean()), 6)
            moments[name] = Moment(_codes(variable, scale), scale, _ZERO_CODE, round(float(ranges_km[0]), 6), gate_km)
    elevation_deg = float(sweep["sweep_fixed_angle"].values)
    if not abs(elevation_deg) <= 90:
        elevation_deg = typical(sweep["elevation"].values)
    return Cut(number, elevation_deg, sweep["azimuth"].values, moments, number_in(sweep, "nyquist_velocity"))


def number_in(dataset: Any, name: str) -> float | None:
    """The variable's first value, if it has one."""
    if name not in dataset.variables or not dataset[name].size or dataset[name].dtype.kind not in "fiu":
        return None
    return float(dataset[name].values.flat[0])


def start_of(sweep: Any) -> datetime | None:
    times = sweep["time"].values
    if times.dtype.kind != "M" or np.isnat(times).all():
        return None
    return clock_of_seconds(int(np.nanmin(times).astype("datetime64[s]").astype(np.int64)))


def _find(sweep: Any, aliases: list[str]) -> Any:
    fields = {
        str(name).lower(): variable
        for name, variable in sweep.data_vars.items()
        if variable.ndim == 2 and variable.dims[1] == "range" and str(name).lower() not in _UNFILTERED
    }
    standard = {str(variable.attrs.get("standard_name")): variable for variable in reversed(fields.values())}
    return next((found[alias] for found in (fields, standard) for alias in aliases if alias in found), None)


def _codes(variable: Any, scale: int) -> NDArray[np.uint16]:
    """Where a file does not tell "no echo" from "no data", an empty gate is taken as clear air."""
    stored, attributes = variable.values, variable.attrs
    if str(attributes.get("_Unsigned")).lower() == "true" and stored.dtype.kind == "i":
        numbers = stored.astype(stored.dtype.str.replace("i", "u"))
    else:
        numbers = stored
    values = numbers * np.float32(attributes.get("scale_factor", 1)) + np.float32(attributes.get("add_offset", 0))
    codes = np.clip(np.nan_to_num(np.rint(values * scale)) + _ZERO_CODE, 2, 65535).astype(np.uint16)
    empty = ~np.isfinite(values)
    for key in ("_FillValue", "missing_value"):
        if attributes.get(key) is not None:
            empty |= stored == attributes[key]
    undetect = attributes.get("_Undetect")
    codes[empty] = NO_ECHO_CODE if undetect is None else UNKNOWN_CODE
    if undetect is not None:
        codes[stored == undetect] = NO_ECHO_CODE
    return codes
