"""What the ODIM and Climate and Forecast (CF) conventions allow beside the usual layout."""

from datetime import UTC, datetime

import netCDF4
import numpy as np
import pytest

from radar.formats import belong_together, join, read_path, read_volume
from radar.formats.cf_time import time_of
from radar.text import InputError
from tests.radar.formats import files


def mark(volume):
    dbz = volume.sweeps[0].dbz
    radial, gate = np.unravel_index(np.nanargmax(dbz.values), dbz.codes.shape)
    return dbz.values[radial, gate], dbz.azimuths_deg[radial], dbz.ranges_km[gate]


def each_dataset(change):
    return lambda file: [change(file, file[name]) for name in file if name.startswith("dataset")]


def lift_to_the_root(file, sweep):
    for group, names in (("data1/what", ("gain", "offset", "nodata", "undetect", "quantity")), ("where", ("rscale",))):
        for name in names:
            file[group.removeprefix("data1/")].attrs[name] = sweep[group].attrs[name]
            del sweep[group].attrs[name]
    del sweep["data1/what"]


def turn_anticlockwise(file, sweep):
    centres = np.arange(files.RADIALS) * 10.0
    sweep["how"].attrs.update(startazA=(centres + 5) % 360, stopazA=(centres - 5) % 360)


def overrule_the_group_above(file, sweep):
    sweep["what"].attrs.update(gain=1.0, offset=0.0)


def as_velocity(file, sweep):
    sweep["data1/what"].attrs["quantity"] = np.bytes_("VRADH")
    file["what"].attrs["source"] = np.bytes_("WMO:57494")


@pytest.mark.parametrize("change", [lift_to_the_root, turn_anticlockwise, overrule_the_group_above])
def test_odim_attributes_are_inherited_and_the_antenna_may_turn_either_way(change):
    assert mark(read_volume(files.odim(change=each_dataset(change)), "a")) == (57.5, 90, 5.25)


def test_an_odim_sweep_that_lacks_its_gate_length_says_so():
    with pytest.raises(InputError, match="lacks where/rscale"):
        read_volume(files.odim(change=lambda file: file["dataset2/where"].attrs.pop("rscale")), "a")


def test_a_file_of_velocity_joins_its_reflectivity_even_under_another_code():
    dbz, velocity = read_volume(files.odim(), "a"), read_volume(files.odim(change=each_dataset(as_velocity)), "b")
    later = read_volume(files.odim(time="063230", change=each_dataset(as_velocity)), "c")
    assert (belong_together(velocity, dbz), belong_together(dbz, later), belong_together(dbz, dbz)) == (
        True,
        False,
        False,
    )
    whole = join([velocity, dbz])
    assert (whole.site.code, whole.complete, mark(whole)) == ("XXABC", True, (57.5, 90, 5.25))
    assert all(set(sweep.moments) == {"dbz", "velocity"} for sweep in whole.sweeps)


@pytest.mark.parametrize(
    ("count", "units"),
    [
        (0, "seconds since 2024-06-01 06:30:00 0:00"),
        (0, "seconds since 2024-6-1 14:30:00 +08:00"),
        (0, "seconds since 2024-06-01 14:30:00 8:00"),
        (30, "minutes since 2024-06-01T00:00:00-0600"),
        (6.5, "hours since 2024-06-01"),
        (1717223400_000, "milliseconds since 1970-01-01T00:00:00Z"),
        (0.4, "s since 2024-06-01 06:30:00.0 UTC"),
    ],
)
def test_cf_times(count, units):
    assert time_of(count, units) == datetime(2024, 6, 1, 6, 30, tzinfo=UTC)


def ranges_in_km(file):
    file["range"][:], file["range"].units = file["range"][:] / 1000, "km"


def no_fixed_angles(file):
    file["fixed_angle"][:] = 0


def no_list_of_sweeps(file):
    for name in ("sweep_start_ray_index", "sweep_end_ray_index", "sweep_number", "sweep_mode", "fixed_angle"):
        file.renameVariable(name, f"old_{name}")


def time_only_in_the_coverage(file):
    file["time"].units, file.time_coverage_start = "seconds since volume start", "2024-06-01T06:30:00Z"


def rays_of_their_own_length(file):
    file.set_auto_maskandscale(False)
    rays = file["DBZ"][:, :20]
    file.renameVariable("DBZ", "old")
    file.createDimension("n_points", rays.size)
    file.createVariable("ray_n_gates", "i4", ("time",))[:] = 20
    file.createVariable("ray_start_index", "i4", ("time",))[:] = np.arange(len(rays)) * 20
    packed = file.createVariable("DBZ", "i2", ("n_points",), fill_value=-32768)
    packed[:], packed.scale_factor = rays.ravel(), 0.1


@pytest.mark.parametrize(
    "change", [ranges_in_km, no_fixed_angles, no_list_of_sweeps, time_only_in_the_coverage, rays_of_their_own_length]
)
def test_cfradial_is_read_from_what_the_file_does_state(tmp_path, change):
    files.cfradial(path := tmp_path / "a.nc", container="NETCDF3_64BIT")
    with netCDF4.Dataset(path, "a") as file:
        change(file)
    volume = read_path(path)
    assert ([sweep.elevation_deg for sweep in volume.sweeps], f"{volume.time:%R}") == ([0.5, 2.4, 6.0], "06:30")
    assert mark(volume) == (57.5, 90, 5.25)


def test_a_damaged_file_shows_no_python_error():
    with pytest.raises(InputError, match=r"^the HDF5 file is damaged or cut short$"):
        read_volume(files.odim()[:9000], "a")
