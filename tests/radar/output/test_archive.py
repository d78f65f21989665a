from dataclasses import replace

import numpy as np
import pytest

from radar.measure.grids.sampling import cappi
from radar.output.archive import Archive, pack
from radar.simulator import DUAL_POL, Gates, Scene, simulate, supercell
from radar.text import InputError, Text
from tests.radar.painted import SITE, TIME, measured


@pytest.fixture(scope="module")
def volume():
    scan = replace(DUAL_POL, gates=Gates(0.25, 0.5, 200), doppler_gates=Gates(-0.375, 0.25, 300))
    made = simulate(Scene((supercell(30, 40),), clutter=True), SITE, TIME, scan)
    return replace(made, complete=False, notes=(Text("cut short", "不完整"),))


@pytest.fixture(scope="module")
def fields(volume):
    return measured(volume)[1]


@pytest.fixture(scope="module")
def data(volume, fields):
    return pack(volume, fields)


def assert_same(found, expected):
    assert (found.first_gate_km, found.gate_km) == (expected.first_gate_km, expected.gate_km)
    for name in ("codes", "table", "azimuths_deg"):
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name), strict=True)


def test_the_volume_comes_back_as_read(volume, data):
    back = Archive(data).volume()
    assert vars(replace(back, sweeps=())) == vars(replace(volume, sweeps=()))
    for found, expected in zip(back.sweeps, volume.sweeps, strict=True):
        assert (found.elevation_deg, found.nyquist_m_s) == (expected.elevation_deg, expected.nyquist_m_s)
        for name, field in expected.moments.items():
            assert_same(found.moments[name], field)


def test_the_fields_come_back(fields, data):
    for name, field in fields.items():
        assert_same(Archive(data).field(name), field)


def test_cleaned_reflectivity_is_what_was_measured(volume, fields, data):
    archive = Archive(data)
    assert_same(archive.tilt(0, "dbz", cleaned=True), fields.cleaned.sweeps[0].dbz)
    assert (archive.tilt(0, "dbz", cleaned=True).codes != volume.sweeps[0].dbz.codes).sum() > 1000
    assert_same(cappi(archive.volume(cleaned=True, moments=()), 7), fields["cappi"])


def test_the_index_alone_tells_what_there_is(volume, data):
    archive = Archive(data[:-100])
    assert (archive.site, archive.time, archive.elevations_deg[:2]) == (SITE, TIME, (0.5, 1.45))
    assert set(archive.moments[0]) == {"dbz", "velocity", "zdr", "rhohv"}
    assert_same(archive.tilt(1, "zdr"), volume.sweeps[1].moments["zdr"])


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: b"", "not a volume archive"),
        (lambda data: data[:8] + b"\x09" + data[9:], "version 9"),
        (lambda data: data[:200], "damaged"),
        (lambda data: data[:-20], "damaged"),
        (lambda data: data[:-20] + bytes(20), "damaged"),
    ],
)
def test_a_spoilt_archive_is_refused_with_the_cause(data, spoil, message):
    with pytest.raises(InputError, match=message):
        Archive(spoil(data)).field("cappi")


def test_asking_for_what_is_not_there_names_it(data):
    with pytest.raises(InputError, match="'rain', only composite"):
        Archive(data).field("rain")
    for index, moment in [(0, "kdp"), (9, "dbz"), (-1, "dbz")]:
        with pytest.raises(InputError, match=f"no {moment} on tilt {index}"):
            Archive(data).tilt(index, moment)
