import csv
import random
import subprocess
import sys
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from radar.formats import group_parts, join, part_info, read_path, read_volume
from radar.text import InputError
from tests.radar.formats.checks import assert_same_sweeps, assert_sound
from tests.real_data import ROOT, real

SHENYANG = "cinrad/Z_RADR_I_Z9240_20190703101340_O_DOR_SC_CAP.bin.bz2"


def angles(volume):
    return [round(sweep.elevation_deg, 1) for sweep in volume.sweeps]


def peak_dbz(volume):
    return max(np.nanmax(sweep.dbz.values) for sweep in volume.sweeps)


def test_every_cinrad_volume_matches_three_other_decoders():
    rows = list(csv.DictReader(real("cinrad/expected.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        volume = read_path(real("cinrad") / row["file"])
        assert_sound(volume)
        strong = sum(int((sweep.dbz.values >= 55).sum()) for sweep in volume.sweeps)
        assert (volume.site.code, volume.time, peak_dbz(volume), strong, volume.complete, volume.part) == (
            row["site"],
            datetime.fromisoformat(row["start_utc"]),
            float(row["max_dbz"]),
            int(row["gates_55_dbz_or_more"]),
            row["complete"] == "1",
            False,
        ), row["file"]


def test_split_cuts_keep_the_long_range_reflectivity():
    volume = read_path(real("cinrad/Z9396_BASE_SB_20180724_055400.bin.bz2"))
    assert angles(volume) == [0.5, 1.4, 2.4, 3.3, 4.3, 6.0, 9.9, 14.6, 19.5]
    assert all("velocity" in sweep.moments for sweep in volume.sweeps)
    lowest = volume.sweeps[0].dbz
    assert (lowest.values[:, 288:298] > 10).any() and lowest.ranges_km[293] == 293


def test_a_real_stream_cut_inside_its_compression():
    data = real(SHENYANG).read_bytes()
    whole, cut = read_volume(data, "a"), read_volume(data[: len(data) * 3 // 4], "a")
    assert not cut.complete and 2 <= len(cut.sweeps) < 9
    assert cut.time == whole.time == datetime.fromisoformat("2019-07-03T10:06:33Z")
    assert_same_sweeps(cut.sweeps, whole.sweeps[: len(cut.sweeps)])


def test_cinrad_needs_no_heavy_library():
    heavy = "{'xradar', 'xarray', 'h5py', 'netCDF4', 'scipy', 'numba'}"
    script = "import sys, pathlib, radar.formats as f; f.read_path(pathlib.Path(sys.argv[1]))"
    script += f"; print({heavy} & set(sys.modules))"
    done = subprocess.run([sys.executable, "-c", script, real(SHENYANG)], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout == "set()\n"


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("not-volumes/20110916.000001.00.58.200", "product .storm tracks"),
        ("not-volumes/NUIST.20170323.142921.AR2.bz2", "RHI"),
        ("not-volumes/RD00100051201703121558.PRH.bz2", "model 714XDP"),
        ("not-volumes/Z9757_20161021060126Z_HI_00_default", "product .*hail index"),
        ("ktlx-2013-05-20-level3/KOUN_SDUS54_N0QTLX_201305202016", "Level III"),
        ("soundings/06062808.000", "MICAPS sounding"),
    ],
)
def test_other_files_are_refused_as_what_they_are(name, cause):
    with pytest.raises(InputError, match=cause):
        read_path(real(name))


@pytest.mark.parametrize(
    "name",
    [
        "khtx-2008-04-11/KHTX20080411_181643.gz",
        "tdal-2019-10-21/TDAL20191021021543V08.raw.gz",
    ],
)
def test_level_ii_agrees_with_metpy_gate_by_gate(name):
    from metpy.io import Level2File

    volume, peer = read_path(real(name)), Level2File(str(real(name)))
    assert_sound(volume)
    sweep = min(volume.sweeps, key=lambda sweep: abs(sweep.elevation_deg - 6.2))
    rays = min(peer.sweeps, key=lambda rays: abs(rays[9][0].el_angle - 6.2))
    for ray in rays[5:300:37]:
        blocks = {key.decode() if isinstance(key, bytes) else key: block for key, block in ray[-1].items()}
        for moment, key in (("dbz", "REF"), ("velocity", "VEL"), ("width", "SW")):
            field, (head, values) = sweep.moments[moment], blocks[key]
            ours = field.values[np.abs(field.azimuths_deg - ray[0].az_angle).argmin()]
            np.testing.assert_allclose(np.where(np.isfinite(ours), ours, np.nan)[: len(values)], values)
            assert np.isnan(ours[len(values) :]).all()  # radials of one sweep differ in length
            assert (field.first_gate_km, field.gate_km) == pytest.approx((head.first_gate, head.gate_width))


def test_tdwr_cut_short_with_repeated_tilts_and_a_scaled_position():
    volume = read_path(real("tdal-2019-10-21/TDAL20191021021543V08.raw.gz"))
    site = volume.site
    assert (site.code, site.latitude, site.longitude, site.altitude_m, site.band) == ("TDAL", 32.926, -96.968, 189, "C")
    assert (angles(volume), volume.complete) == ([0.5, 1.0, 3.1, 6.3, 9.5, 13.5, 18.1], False)


def test_nexrad_dual_pol_that_ends_its_scan_early_by_design():
    volume = read_path(real("kftg-2015-04-30/Level2_KFTG_20150430_1419.ar2v"))
    assert_sound(volume)
    assert (volume.complete, volume.site.altitude_m, peak_dbz(volume), len(volume.sweeps)) == (True, 1709, 68.5, 9)
    assert set(volume.sweeps[0].moments) == {"dbz", "velocity", "width", "zdr", "rhohv", "phidp"}
    assert [len(sweep.dbz.azimuths_deg) for sweep in volume.sweeps] == [720] * 3 + [360] * 6


def test_twenty_cfradial_files_are_one_volume():
    parts = [read_path(path) for path in sorted(real("lema-2022-06-28").glob("*.nc"))]
    volume = join(parts[::-1])
    assert_sound(volume)
    assert (len(volume.sweeps), volume.complete, volume.site.band, volume.site.located) == (20, True, "C", True)
    assert not join(parts[:5] + parts[6:]).complete and not join(parts[:10]).complete
    # Also with the next scan beside it, and under names that do not tell the scans apart.
    infos = [replace(part_info(part), scan_id=None) for part in parts]
    infos += [replace(info, start_s=info.start_s + 300) for info in infos]
    assert list(map(sorted, group_parts(infos))) == [list(range(20)), list(range(20, 40))]
    assert len(group_parts([part_info(part) for part in parts])) == 1


def test_only_the_split_odim_volume_is_joined():
    volumes = [read_path(path) for path in sorted(real("marburg-2005-11-27").glob("*.h5"))[-4:]]
    random.Random(0).shuffle(volumes)
    groups = group_parts([part_info(volume) for volume in volumes])
    assert list(map(len, groups)) == [1, 1, 2]
    before, last = (join([volumes[index] for index in group]) for group in groups[1:])
    assert (before.complete, before.site.code, before.site.located, len(before.sweeps)) == (True, "AU50", False, 15)
    assert (angles(last), last.complete, last.site.band) == ([0.5, 1.2, 1.9, 2.7, 20, 25, 32], False, "S")
    # The first half also holds an empty 0.5° sweep from another radar.
    assert last.sweeps[0].dbz.gate_km == 1 and np.nanmax(last.sweeps[0].dbz.values) > 55
