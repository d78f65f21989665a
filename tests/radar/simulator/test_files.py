import struct
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from radar.formats import join, read_volume
from radar.simulator import (
    DUAL_POL,
    FULL_SIZE,
    SA_VCP21,
    SMALL,
    Scene,
    simulate,
    supercell,
    volume_file,
    write_sa,
    write_standard,
    write_standard_sweeps,
)
from radar.volume import Site

SITE = Site("Z9999", "北山", 37.5, 115.25, 500, "C")
TIME = datetime(2024, 5, 3, 23, 58, tzinfo=UTC)
SCENE = Scene((supercell(0, 60),), texture=True)


def assert_same_sweeps(read, written):
    assert (read.time, read.complete) == (TIME, True)
    for ours, theirs in zip(written.sweeps, read.sweeps, strict=True):
        assert (theirs.elevation_deg, theirs.nyquist_m_s) == pytest.approx((ours.elevation_deg, 27), abs=0.01)
        assert theirs.moments.keys() == ours.moments.keys()
        for name, field in ours.moments.items():
            other = theirs.moments[name]
            np.testing.assert_allclose(other.azimuths_deg, field.azimuths_deg, atol=0.01)
            np.testing.assert_allclose(other.ranges_km, field.ranges_km, atol=1e-6)
            np.testing.assert_array_equal(other.table[other.codes], field.table[field.codes])


@pytest.mark.parametrize(
    ("write", "scan"),
    [
        (write_sa, replace(SA_VCP21, start_azimuth_deg=217.3)),
        (write_standard, SMALL),
        (write_standard, replace(DUAL_POL, start_azimuth_deg=359.7)),
    ],
)
def test_a_file_reads_back_as_the_volume_that_was_written(write, scan):
    volume = simulate(SCENE, SITE, TIME, scan)
    assert_same_sweeps(read_volume(write(volume, scan), "volume"), volume)


def test_the_full_size_file_has_11_sweeps_of_1840_gates_in_75_mb():
    volume = simulate(SCENE, SITE, TIME, FULL_SIZE)
    data = write_standard(volume, FULL_SIZE)
    assert len(data) == pytest.approx(75e6, rel=0.02)
    assert struct.unpack_from("<i", data, 336) == (11,)
    assert {sweep.dbz.codes.shape[1] for sweep in volume.sweeps} == {1840}
    assert_same_sweeps(read_volume(data, "volume"), volume)


def test_one_file_a_sweep_joins_into_the_volume():
    volume = simulate(SCENE, SITE, TIME)
    parts = [read_volume(data, "sweep") for data in write_standard_sweeps(volume)]
    assert [part.part for part in parts] == [True] * 9
    assert_same_sweeps(join(parts), volume)


def test_sa_has_split_cuts_and_starts_at_the_azimuth_asked_for():
    data = volume_file(Site("Z9999"), TIME, scan=replace(SA_VCP21, start_azimuth_deg=90))
    assert len(data) == 11 * 364 * 2432
    assert struct.unpack_from("<H", data, 36) == (16384,)
    assert [struct.unpack_from("<2H", data, sweep * 364 * 2432 + 54) for sweep in (0, 1)] == [(460, 0), (0, 920)]


@pytest.mark.parametrize(("site", "mark_at"), [(SITE, 160), (Site("Z9999", band="S"), 106)])
@pytest.mark.parametrize("marked", [True, False])
def test_a_file_carries_its_site_and_says_that_it_is_simulated_unless_told_not_to(site, mark_at, marked):
    data = volume_file(site, TIME, [supercell(40, 50)], marked=marked)
    volume = read_volume(data, "volume")
    assert (volume.site, volume.simulated, data.startswith(b"SIMULATED", mark_at)) == (site, marked, marked)


def test_a_scan_that_a_format_cannot_hold_is_refused():
    with pytest.raises(ValueError, match="more gates than an SA record"):
        volume_file(Site("Z9999"), TIME, scan=FULL_SIZE)
    with pytest.raises(ValueError, match="start together"):
        volume_file(SITE, TIME, scan=replace(SA_VCP21, gates=SMALL.gates))
