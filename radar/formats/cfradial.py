"""CfRadial 1 and 2, through xradar."""

import re
from typing import Any

from radar.formats import limits
from radar.formats.header import band_of
from radar.formats.names import base_name
from radar.formats.netcdf import cut_of, number_in, start_of
from radar.formats.scan import GateBudget, Scan, not_a_volume
from radar.volume import Site


def read(data: bytes, name: str) -> Scan:
    import netCDF4
    import xarray
    import xradar

    with netCDF4.Dataset("volume", memory=data) as file:
        flat = "sweep_start_ray_index" in file.variables
        groups = [group for key, group in file.groups.items() if key.startswith("sweep") and "range" in group.variables]
        if not flat and not groups:
            raise not_a_volume("an HDF5 or NetCDF file with no radar sweeps", "不含雷达扫描的 HDF5 或 NetCDF 文件")
        limits.SWEEPS.check(file["sweep_start_ray_index"].size if flat else len(groups))
        for group in [file] if flat else [*groups]:
            rays, gates = group["azimuth"].size, group["range"].size
            limits.VOLUME_RADIALS.check(rays)
            limits.GATES.check(gates)
            limits.FILE_BYTES.check(rays * gates)
            limits.FILE_BYTES.check(max(variable.size for variable in group.variables.values()))
        options: dict[str, Any] = {"mask_and_scale": False, "decode_timedelta": False}
        store = xarray.backends.NetCDF4DataStore(file)
        root = xarray.open_dataset(store, decode_times=False, **options)
        if flat:
            tree = xradar.io.open_cfradial1_datatree(store, engine="store", **options)
            sweeps = [node.to_dataset() for key, node in tree.children.items() if key.startswith("sweep")]
        else:
            stores = (xarray.backends.NetCDF4DataStore(group) for group in groups)
            sweeps = [_fixed_angle_named(xarray.open_dataset(store, **options)) for store in stores]
        return _scan(root, sweeps, name)


def _fixed_angle_named(sweep: Any) -> Any:
    """CfRadial 2 is xradar's own model, but for this name in version 2.0."""
    return sweep if "sweep_fixed_angle" in sweep else sweep.rename(fixed_angle="sweep_fixed_angle")


def _scan(root: Any, sweeps: list[Any], name: str) -> Scan:
    budget, alone = GateBudget(), len(sweeps) == 1
    number = number_in(sweeps[0], "sweep_number") if alone else None
    place = int(number) if number is not None and 0 <= number < limits.SWEEPS.most else None
    latitude, longitude, altitude_m = (number_in(root, key) for key in ("latitude", "longitude", "altitude"))
    instrument, site_name = (str(root.attrs.get(key, "")).strip()[:60] for key in ("instrument_name", "site_name"))
    code = re.sub(r"[^A-Za-z0-9_]+", "-", instrument if instrument not in ("", "None") else site_name)[:16].strip("-")
    # Files of one scan that differ only in a running number, such as MLL2217907250U.003.nc.
    numbered = re.fullmatch(r"(.*\d{6}.*)\.(\d{3})(\.\w+)?", base_name(name))
    names_scan = numbered and place is not None and int(numbered[2]) - place in (0, 1)
    return Scan(
        format="CfRadial",
        site=Site(
            code if code != "None" else None,
            "".join(filter(str.isprintable, site_name)),
            latitude,
            longitude,
            altitude_m,
            band_of(number_in(root, "frequency") or 0),
        ),
        clock=min(filter(None, map(start_of, sweeps)), default=None),
        cuts=[cut_of(sweep, place, budget) for sweep in sweeps],
        part=alone,
        scan_id=numbered[1] if numbered and names_scan else None,
        beamwidth_deg=number_in(root, "radar_beam_width_v") or number_in(root, "radar_beam_width_h"),
    )
