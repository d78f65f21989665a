from dataclasses import replace

import numpy as np
import pytest

from radar.measure.grids.sampling import cappi, sample, section
from radar.model.geometry import ground_range_km
from radar.text import InputError
from radar.volume import UNKNOWN_CODE, PolarField
from tests.radar.painted import VCP21, painted, tower, value


def lapse(x, y, z):
    return 60 - 3 * z


def numbered(azimuths_deg):
    """Each gate's code is 1000 times its radial, plus its gate, plus 2."""
    codes = (1000 * np.arange(len(azimuths_deg))[:, None] + np.arange(100) + 2).astype(np.uint16)
    return PolarField(codes, np.arange(65536, dtype=np.float32), np.float32(azimuths_deg), 2.5, 1.0)


def test_sampling_takes_the_nearest_gate_across_north_and_keeps_the_shape():
    codes = sample(numbered(np.arange(1, 360, 6)), [[359, 357], [-1, 725]], [[2.1, 3.1], [50.9, 101.9]])
    assert codes.tolist() == [[2, 59003], [50, 1101]]
    assert codes.dtype == np.uint16


@pytest.mark.parametrize(("azimuth_deg", "ground_km"), [(20, 1.9), (20, 102.1), (45, 50), (200, 50), (np.nan, np.nan)])
def test_outside_the_coverage_is_unknown(azimuth_deg, ground_km):
    assert sample(numbered(np.arange(10, 40)), azimuth_deg, ground_km) == UNKNOWN_CODE


def test_a_sweep_is_sampled_along_its_beam():
    assert sample(numbered(np.arange(10, 40)), 10, ground_range_km(82.5, 19.5), 19.5) == 82


@pytest.mark.parametrize("height_km", [3, 6.7, 12])
def test_the_cappi_gives_the_value_at_its_height_above_sea_level(height_km):
    field = cappi(painted(lapse), height_km)
    assert [value(field, 10, km) for km in (40, 70, 110)] == pytest.approx([60 - 3 * height_km] * 3, abs=0.5)


def test_the_cappi_is_unknown_above_below_and_between_distant_tilts():
    field = cappi(painted(lapse), 2)
    assert np.isnan([value(field, 0, 2), value(field, 0, 140)]).all()
    assert np.isnan(cappi(painted(lapse, (0.5, 19.5)), 5).values).all()


def test_the_cappi_passes_over_a_tilt_that_stops_short():
    volume = painted(lapse)
    sweeps = list(volume.sweeps)
    sweeps[2] = painted(lapse, VCP21[2:3], reach_km=50).sweeps[0]
    assert value(cappi(replace(volume, sweeps=tuple(sweeps)), 5), 0, 100) == pytest.approx(45, abs=0.5)


def test_a_section_shows_a_storm_in_its_place():
    cut = section(painted(tower(60, 0)), "dbz", (60, -20), (60, 30), columns=100, rows=40)
    assert cut.values.shape == (40, 100)
    assert cut.distances_km[cut.values[8] >= 30][[0, -1]] == pytest.approx([12, 28], abs=0.7)
    assert cut.heights_km[cut.values[:, 40] >= 45][-1] == pytest.approx(9.9, abs=0.8)
    assert cut.values[8, 90] == -np.inf


def test_a_section_is_unknown_in_the_cone_of_silence_and_under_the_lowest_beam():
    cut = section(painted(lapse), "dbz", (0, 0), (140, 0), columns=140, rows=20)
    assert np.isnan([cut.values[10, 10], cut.values[0, 139]]).all()
    assert cut.values[10, 70] == pytest.approx(60 - 3 * 10.5, abs=0.5)


def test_a_section_does_not_average_velocities():
    volume = painted(lambda x, y, z: np.where(z < 5, 25, 1))
    volume = replace(volume, sweeps=tuple(replace(s, moments={"dbz": s.dbz, "velocity": s.dbz}) for s in volume.sweeps))
    values = section(volume, "velocity", (20, 0), (100, 0)).values
    assert set(values[np.isfinite(values)]) == {1, 25}


def test_a_section_of_a_missing_moment_says_so():
    with pytest.raises(InputError, match="no zdr"):
        section(painted(lapse, (0.5,)), "zdr", (0, 0), (10, 0))


def test_a_section_tells_what_no_beam_saw_and_invents_no_velocity_between_far_tilts():
    volume = painted(lapse, (0.5, 1.5, 9.9, 14.6))
    volume = replace(volume, sweeps=tuple(replace(s, moments={"dbz": s.dbz, "velocity": s.dbz}) for s in volume.sweeps))
    dbz, velocity = (section(volume, name, (0, 0), (80, 0), columns=80, rows=40) for name in ("dbz", "velocity"))
    between = np.argmin(np.abs(dbz.heights_km - dbz.beams_km[2:, 40].mean()))
    assert (dbz.seen[between, 40], velocity.seen[between, 40], dbz.seen[-1, 5]) == (True, False, False)
    assert np.array_equal(np.isnan(dbz.values), ~dbz.seen)
