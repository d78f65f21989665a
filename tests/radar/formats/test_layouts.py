import gc
import struct

import numpy as np
import pytest

from radar.formats import read_path, read_volume
from radar.text import InputError
from radar.volume import Site
from tests.radar.formats import files
from tests.radar.formats.checks import assert_same, assert_same_sweeps, assert_sound


def marked(field):
    """Azimuth, range and value of the one gate with data."""
    (radial,), (gate,) = np.nonzero(np.isfinite(field.values))
    return pytest.approx((field.azimuths_deg[radial], field.ranges_km[gate], field.values[radial, gate]), abs=0.01)


def patched(data, offset, code, *values):
    raw = bytearray(data)
    struct.pack_into(code, raw, offset, *values)
    return bytes(raw)


@pytest.mark.parametrize(
    ("layout", "code", "band", "located", "dbz_km", "velocity_km"),
    [
        ("SA", "Z9999", "S", False, 10, 2.125),
        ("CB", "Z9999", "C", False, 10, 2.125),
        ("3132", None, None, False, 10, 2.125),
        ("CCJ", "Z9871", "C", True, 3.15, 3.15),
        ("SC", "Z9280", "S", True, 3.15, 3.15),
        ("CD", "Z9280", "C", True, 3.15, 3.15),
        ("standard", "Z9270", "S", True, 2.625, 2.625),
        ("array", "Z9270", "S", True, 2.625, 2.625),
        ("early array", "Z9270", "X", True, 2.625, 2.625),
        ("NEXRAD", "KXYZ", "S", False, 10, 2.125),
        ("compressed NEXRAD", "KXYZ", "S", False, 10, 2.125),
        ("ODIM", "XXABC", "C", True, 5.25, None),
    ],
)
def test_each_layout_puts_a_known_gate_in_its_place(layout, code, band, located, dbz_km, velocity_km):
    volume = read_volume(files.LAYOUTS[layout](), "雷达资料.TXT")
    assert_sound(volume)
    site = volume.site
    assert (site.code, site.band, volume.time, volume.complete, volume.part) == (code, band, files.START, True, False)
    assert (site.latitude, site.longitude, site.altitude_m) == ((30.5, 114.25, 120) if located else (None,) * 3)
    assert [sweep.elevation_deg for sweep in volume.sweeps] == pytest.approx([0.5, 2.4, 6.0], abs=0.01)
    for sweep in volume.sweeps:
        assert marked(sweep.dbz) == (90, dbz_km, files.MARK_DBZ)
        assert sweep.dbz.values[5, 5] == -np.inf
        if velocity_km:
            assert marked(sweep.moments["velocity"]) == (90, velocity_km, files.MARK_M_S)
            assert 24 <= sweep.nyquist_m_s <= 27
        if "width" in sweep.moments:
            assert marked(sweep.moments["width"]) == (90, velocity_km, 3)


@pytest.mark.parametrize(("version", "container"), [(1, "NETCDF4"), (1, "NETCDF3_CLASSIC"), (2, "NETCDF4")])
def test_cfradial_volume(tmp_path, version, container):
    files.cfradial(tmp_path / "Z9010_a.nc", version, container)
    volume = read_path(tmp_path / "Z9010_a.nc")
    assert (volume.site, volume.time, volume.complete) == (Site("Z9010", "", 30.5, 114.25, 120), files.START, True)
    assert [marked(sweep.dbz) for sweep in volume.sweeps] == [(90, 5.25, files.MARK_DBZ)] * 3


def test_odim_tells_no_data_from_no_echo():
    values = read_volume(files.odim(), "a").sweeps[0].dbz.values
    assert np.isnan(values[0, 0]) and values[0, 1] == -np.inf


def test_coarse_velocity_step_doubles_velocity_but_not_width():
    moments = read_volume(files.sa(step=4), "a").sweeps[0].moments
    assert (np.nanmax(moments["velocity"].values), np.nanmax(moments["width"].values)) == (files.MARK_M_S, 3)


def test_standard_dual_pol_follows_each_moments_own_scaling():
    volume = read_volume(files.standard(), "a")
    assert volume.site.name == "武汉"
    assert marked(volume.sweeps[0].moments["zdr"]) == (90, 2.625, 1.5)
    assert marked(volume.sweeps[0].moments["phidp"]) == (90, 2.625, 300)


@pytest.mark.parametrize("code", [1, 2, 3, 4])
def test_standard_reserved_codes_are_unknown(code):
    assert np.isnan(read_volume(files.standard(fill=code), "a").sweeps[0].dbz.values[5, 5])


def test_standard_gate_length_in_centimetres():
    assert read_volume(files.standard(gate_m=39018), "a").sweeps[0].dbz.gate_km == 0.0625


def test_simulated_files_say_so():
    marked_files = files.sa(label=b"SIMULATED"), files.standard(task=b"SIMULATED VCP21")
    assert [read_volume(data, "a").simulated for data in (*marked_files, files.sa())] == [True, True, False]


def test_repeated_and_unordered_tilts_give_one_ascending_sweep_each():
    cuts = ((-0.2, "ZV"), (0.5, "Z"), (0.7, "V"), (6.0, "ZV"), (0.55, "ZV"), (0.9, "ZV"))
    volume = read_volume(files.sa(cuts), "a")
    assert [sweep.elevation_deg for sweep in volume.sweeps] == pytest.approx([-0.2, 0.5, 0.9, 6.0], abs=0.01)
    assert volume.complete


def test_lost_radials_become_unknown_rather_than_clear():
    data = files.sa()
    volume = read_volume(data[: 20 * 2432] + data[25 * 2432 :], "a")
    field = volume.sweeps[0].dbz
    assert field.azimuths_deg[np.isnan(field.values).all(axis=1)] == pytest.approx([200, 210, 220, 230, 240], abs=0.1)
    assert "azimuths" in volume.notes[0].en


def test_a_lost_sweep_makes_the_volume_incomplete():
    assert not read_volume(files.sa(only=[0, 1, 3]), "a").complete
    assert not read_volume(files.standard(only=[0, 1, 3]), "a").complete


def test_records_that_are_not_radials_are_skipped():
    assert_same(read_volume(bytes(2432) + files.sa() + bytes(2432), "a"), read_volume(files.sa(), "a"))


@pytest.mark.parametrize("build", [files.sa, files.standard])
def test_a_file_that_runs_on_gives_its_first_scan_and_says_so(build):
    volume = read_volume(build() + build(start_s=files.START_S + 360), "a")
    assert_same(volume, read_volume(build(), "a"))
    assert "another scan" in volume.notes[0].en


@pytest.mark.parametrize("layout", ["SA", "CB", "CCJ", "SC", "standard", "NEXRAD"])
def test_a_file_cut_anywhere_gives_its_whole_sweeps(layout):
    data = files.LAYOUTS[layout]()
    whole = read_volume(data, "a")
    for share, sweeps in ((0.68, 1 if whole.planned_cuts == 4 else 2), (0.85, 2), (0.97, 2)):
        volume = read_volume(data[: int(len(data) * share)], "a")
        assert not volume.complete and "Incomplete" in volume.notes[0].en
        assert_same_sweeps(volume.sweeps, whole.sweeps[:sweeps])
    for length in (200, 1500, len(data) // 8):
        with pytest.raises(InputError, match="cut short"):
            read_volume(data[:length], "a")


@pytest.mark.parametrize(
    ("ahead_h", "name", "note"),
    [
        (0, "Z_RADR_I_Z9999_20240601063000_O_DOR_SA_CAP.bin", None),
        (0, "Z_RADR_I_Z9999_20240601143000_O_DOR_SA_CAP.bin", "name is in Beijing time"),
        (0, "2024060114.36A", "name is in Beijing time"),
        (8, "Z9999_BASE_SA_20240601_063000.bin", "converted from Beijing time"),
        (0, "Z_RADR_I_Z9999_20240601093000_O_DOR_SA_CAP.bin", None),
        (-files.START_S // 3600 + 1, "Z9999.20240601.063000.AR2", "no valid time"),
    ],
)
def test_clock_is_set_against_the_name(ahead_h, name, note):
    volume = read_volume(files.sa(start_s=files.START_S + ahead_h * 3600), name)
    assert volume.time == files.START
    assert [note in text.en for text in volume.notes] == ([True] if note else [])


@pytest.mark.parametrize(
    ("stored", "read"),
    [
        ((0, 0, 0), (None, None, None)),
        ((-999, -999, -999), (None, None, None)),
        ((-9999, -9999, 10), (None, None, None)),
        ((-999999, -999999, 10), (None, None, None)),
        ((float("nan"), 114, 10), (None, None, None)),
        ((114.25, 30.5, 120), (None, None, None)),
        ((30500, 114250, 120), (30.5, 114.25, 120)),
        ((30.5, 114.25, -999), (30.5, 114.25, None)),
        ((30.5, 114.25, 0), (30.5, 114.25, None)),
    ],
)
def test_a_doubtful_header_position_is_never_guessed(stored, read):
    volume = read_volume(files.standard(position=stored), "a")
    assert (volume.site.latitude, volume.site.longitude, volume.site.altitude_m) == read
    assert "header" in volume.notes[0].en


@pytest.mark.parametrize(
    ("number", "text", "latitude"), [(305000, "N30°30′00″", 30.5), (3050, "", 30.5), (4150, "N30°30′00″", None)]
)
def test_sc_position_is_checked_against_its_text(number, text, latitude):
    assert read_volume(files.sc(latitude=number, latitude_text=text), "a").site.latitude == latitude


@pytest.mark.parametrize(
    ("stored", "name", "code"),
    [
        (b"Z9571", "Z_RADR_I_Z9576_x.bin", "Z9571"),
        (b"RADAR", "z_radr_i_z9576_x.bin", "Z9576"),
        (b"", "RADA_CHN_DOR_L2_O-Z9010-SA-CAP-20240601063000.bin", "Z9010"),
        (b"", "台州Z9576雷达.bin", "Z9576"),
        (b"", "Z9576/2024060106.30A", "Z9576"),
        (b"<b>x", "2024060106.30A", None),
    ],
)
def test_site_code_comes_from_the_content_else_the_name(stored, name, code):
    assert read_volume(files.sa(code=stored), name).site.code == code


@pytest.mark.parametrize("stored", [b"\0\0\0\0", b"Z921", b"9210"])
def test_nexrad_under_an_sa_name(stored):
    volume = read_volume(files.nexrad(code=stored), "Z_RADR_I_Z9210_20240601063000_O_DOR_SA_CAP.bin")
    assert (volume.format, volume.site.code) == ("NEXRAD Level II", "Z9210")


def _set(path, **values):
    return lambda file: file[path].attrs.update(values)


def _huge_array(file):
    file.create_dataset("dataset1/data2/data", (100_000, 100_000), "u1", chunks=True)


def test_reading_odim_leaves_no_file_open():
    import h5py

    data = files.odim()
    gc.disable()
    try:
        read_volume(data, "a")
        assert h5py.h5f.get_obj_count(types=h5py.h5f.OBJ_FILE) == 0
    finally:
        gc.enable()


def _link_out(file):
    import h5py

    file["dataset1/data2"] = h5py.ExternalLink("missing.h5", "/data")


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: b"", "empty"),
        (lambda: bytes(9000), "no known radar format"),
        (lambda: b"<!DOCTYPE html><p>404", "web page"),
        (lambda: b"Rar!\x1a\x07\0" + bytes(99), "RAR"),
        (lambda: b"MOC" + bytes(300), "mosaic"),
        (lambda: b"RD\0\0" + struct.pack("<fi", 2, 2060) + bytes(3000), "CC 2.0"),
        (lambda: files.cc(scan_type=1), "RHI"),
        (lambda: files.sc(scan_type=1), "RHI"),
        (lambda: files.sc(model=b"CINRAD/XX"), "model CINRAD/XX"),
        (lambda: files.sa(((0.5, "V"), (1.5, "V"))), "no clutter-filtered reflectivity"),
        (lambda: files.standard(((0.5, ""), (1.5, ""))), "no clutter-filtered reflectivity"),
        (lambda: files.standard(gate_m=0), "make no sense"),
        (lambda: files.sa(start_s=0), "valid time"),
        (lambda: patched(files.standard(), 336, "<i", 2**31 - 1), "limit of 128 sweeps"),
        (lambda: patched(files.cc(), 226, "<H", 60_000), "limit of 4,000 radials"),
        (lambda: files.odim(kind="COMP"), "ODIM product"),
        (lambda: files.odim()[:9000], "damaged or cut short"),
        (lambda: files.odim(change=_set("dataset1/where", nbins=2**31)), "limit of 10,000 gates"),
        (lambda: files.odim(change=_huge_array), "limit of 400,000,000 bytes"),
        (lambda: files.odim(change=_link_out), "other files"),
    ],
)
def test_refusals_name_the_cause(build, cause):
    with pytest.raises(InputError, match=cause):
        read_volume(build(), "a")


def test_cfradial_rhi_is_refused(tmp_path):
    with pytest.raises(InputError, match="RHI"):
        read_volume(files.cfradial(tmp_path / "a.nc", mode="rhi"), "a")


def test_a_missing_file_is_an_input_error(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        read_path(tmp_path / "none")
