"""What ODIM and CfRadial share: the container's checks, and turning stored arrays into moments."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radar.formats import limits
from radar.formats.scan import GateBudget, Moment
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


@dataclass(frozen=True)
class Stored:
    """One quantity of one sweep, as the file keeps it. Value = stored number × gain + offset."""

    name: str
    load: Callable[[], NDArray[Any]]  # (radials, gates)
    shape: tuple[int, int]
    first_gate_km: float
    gate_km: float
    gain: float = 1.0
    offset: float = 0.0
    no_data: Sequence[float] = ()
    no_echo: float | None = None
    standard_name: str = ""


def moments_of(quantities: Sequence[Stored], budget: GateBudget) -> Mapping[MomentName, Moment]:
    usable = [stored for stored in reversed(quantities) if stored.name.lower() not in _UNFILTERED]
    tables = {stored.name.lower(): stored for stored in usable}, {stored.standard_name: stored for stored in usable}
    moments = {}
    for name, (scale, aliases) in _MOMENTS.items():
        if stored := next((table[alias] for table in tables for alias in aliases.split() if alias in table), None):
            budget.take(*stored.shape)
            gates_km = round(stored.first_gate_km, 6), round(stored.gate_km, 6)
            moments[name] = Moment(_codes(stored, scale), scale, _ZERO_CODE, *gates_km)
    return moments


def _codes(stored: Stored, scale: int) -> NDArray[np.uint16]:
    """Where a file does not tell "no echo" from "no data", an empty gate is taken as clear air."""
    numbers = stored.load()
    values = numbers * np.float32(stored.gain) + np.float32(stored.offset)
    codes = np.clip(np.nan_to_num(np.rint(values * scale)) + _ZERO_CODE, 2, 65535).astype(np.uint16)
    empty = ~np.isfinite(values)
    for mark in stored.no_data:
        empty |= numbers == mark
    codes[empty] = NO_ECHO_CODE if stored.no_echo is None else UNKNOWN_CODE
    if stored.no_echo is not None:
        codes[numbers == stored.no_echo] = NO_ECHO_CODE
    return codes
