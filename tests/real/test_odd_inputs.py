"""Odd radar files and soundings, against the answers that come with them."""

import numpy as np
import pytest

from radar.batch.sequence import Analysis, analyse
from radar.batch.setting import Setting
from radar.environment import environment_of, manual_environment, read_soundings
from radar.formats import read_path
from radar.text import InputError
from tests.real_data import real


def odd(name):
    return real(f"odd-radar-files/{name}")


def peak(sweep):
    values = np.nan_to_num(sweep.dbz.values, nan=-99, neginf=-99)
    radial, gate = np.unravel_index(values.argmax(), values.shape)
    return values.max(), sweep.dbz.azimuths_deg[radial], sweep.dbz.ranges_km[gate]


@pytest.mark.parametrize("name", ["odim-gain-at-dataset-level.h5", "odim-anticlockwise.h5"])
def test_altered_files_give_what_their_original_gives(name):
    original, altered = read_path(real("marburg-2005-11-27/50_20051127_035145.h5")), read_path(odd(name))
    for one, other in zip(original.sweeps, altered.sweeps, strict=True):
        assert np.array_equal(one.dbz.codes, other.dbz.codes)
        assert one.dbz.azimuths_deg == pytest.approx(other.dbz.azimuths_deg)


@pytest.mark.parametrize(
    "name",
    [
        *("odim-what-only-at-dataset-level.h5", "odim-counts-as-floats.h5", "cfradial-no-sweep-number.nc"),
        *("cfradial-time-units-offset.nc", "cfradial-fixed-angle-zero.nc"),
    ],
)
def test_built_files_have_their_time_tilts_and_mark(name):
    volume = read_path(odd(name))
    assert (f"{volume.time:%T}", [sweep.elevation_deg for sweep in volume.sweeps]) == ("06:30:00", [0.5, 2.4, 6.0])
    assert peak(volume.sweeps[0]) == (57.5, 90, 5.25)


def test_files_of_other_writers_are_read():
    assert max(peak(sweep)[0] for sweep in read_path(odd("cfradial-one-sweep-declared.nc")).sweeps) == 65
    angles = [sweep.elevation_deg for sweep in read_path(odd("searl_qcvol_20120131T0000Z.h5")).sweeps]
    assert (len(angles), angles[0], angles[-1]) == (10, 0.5, 40)
    assert read_path(odd("dkrom_pvol_20151010T0000Z.h5")).site.band == "C"
    assert [len(read_path(odd(f"odim-{name}.h5")).sweeps) for name in ("written-by-biorad", "no-rstart")] == [3, 10]


@pytest.mark.parametrize(("name", "tilts"), [("odim-one-file-a-moment", 2), ("behel-one-file-a-moment", 12)])
def test_files_of_one_moment_each_are_one_volume(name, tilts):
    (result,) = analyse([odd(name)], Setting(heights=manual_environment(4, 7)))
    assert isinstance(result, Analysis) and len(result.files) == len(list(odd(name).iterdir()))
    assert [set(sweep.moments) for sweep in result.measurement.scan.sweeps] == [{"dbz", "velocity"}] * tilts


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("cc-size-disagrees-with-header.48V.bz2", "azimuths are not known"),
        ("Level2_KLBB_single_chunk", "one chunk of a NEXRAD Level II"),
        ("2013051000000600dBZ.vol", "Rainbow"),
    ],
)
def test_what_cannot_be_read_is_named(name, cause):
    with pytest.raises(InputError, match=cause):
        read_path(odd(name))


def test_wyomings_csv():
    (sounding,) = read_soundings(real("soundings/wyoming-csv-OUN-1999050400.csv").read_bytes())
    heights = environment_of(sounding)
    assert (heights.h0_km, heights.h20_km) == pytest.approx((3.81, 6.47), abs=0.01)
    assert (sounding.latitude, sounding.longitude, f"{sounding.time:%F %R}") == (35.18, -97.44, "1999-05-03 23:02")


def crossings_km(levels):
    """By plain interpolation between the levels that state both a height in metres and a temperature."""
    heights_m, celsius = np.array(sorted(level for level in levels if 2500 < level[0] < 10_000)).T
    return np.interp([0, 20], -celsius, heights_m / 1000)


def test_the_cma_table_and_igra_agree_with_a_separate_interpolation():
    text = real("soundings/cma-upar-table.txt").read_text()
    rows = [line.split() for line in text.splitlines() if line.startswith("45004 2020 5 30 0 ")]
    cma = crossings_km((float(row[11]), float(row[14])) for row in rows if "null" not in (row[11], row[14]))
    igra_text = real("soundings/igra2-03808.txt").read_text()
    lines = igra_text.split("#")[1].splitlines()[1:]
    igra = crossings_km((int(line[16:21]), int(line[22:27]) / 10) for line in lines if "-9999" not in line[16:27])
    for content, wanted, station, within_km in ((text, cma, "45004", 0.02), (igra_text, igra, "03808", 0.35)):
        first = read_soundings(content.encode())[0]
        heights = environment_of(first)
        assert (first.station, first.time.hour) == (station, 0)
        assert (heights.h0_km, heights.h20_km) == pytest.approx(wanted, abs=within_km)
