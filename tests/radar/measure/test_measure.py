from dataclasses import replace

import msgspec
import numpy as np
import pytest

from radar.formats import part_info
from radar.measure.grids.sampling import section
from radar.model.codes import DBZ
from radar.model.measurements import Measurement
from radar.output.archive import Archive, pack
from radar.simulator import Scene, simulate, supercell
from radar.text import InputError
from radar.volume import PolarField, Sweep, Volume
from tests.radar.painted import SITE, TIME, measured, painted, repainted, tower, value


@pytest.mark.parametrize("missing", ["latitude", "longitude", "altitude_m"])
def test_a_radar_with_no_position_is_refused(missing):
    with pytest.raises(InputError, match="radar Z0001 is not known"):
        measured(replace(painted(tower(60, 0), (0.5,)), site=replace(SITE, **{missing: None})))


def test_a_volume_without_sweeps_is_refused():
    with pytest.raises(InputError, match="no sweep"):
        measured(painted(tower(60, 0), ()))


def test_sweeps_are_summarised_as_read():
    volume = repainted(painted(lambda x, y, z: -1, (0.5, 1.5)), 0, np.s_[3, 20], 66)
    measurement, fields = measured(volume)
    assert [(sweep.elevation_deg, sweep.max_dbz) for sweep in measurement.scan.sweeps] == [(0.5, 66), (1.5, None)]
    assert np.nanmax(fields["composite"].values) == -np.inf
    assert measurement.scan.max_range_km == pytest.approx(150, abs=0.5)


def test_a_spike_is_reported_and_kept_out_of_the_fields():
    volume = simulate(Scene((supercell(0, 80),)), SITE, TIME)
    measurement, fields = measured(volume)
    spike = max(measurement.spikes, key=lambda spike: spike.length_km)
    assert measurement.cells[spike.cell].signatures.spike_state == "present"
    assert value(fields["composite"], spike.azimuth_deg, spike.end_km - 3) == -np.inf
    assert msgspec.json.decode(msgspec.json.encode(measurement), type=Measurement) == measurement


def test_sixteen_bit_reflectivity_gives_the_same_cells():
    volume = painted(tower(60, 0))
    table = np.float32([-np.inf, np.nan, *(np.arange(65534) / 100 - 32)])
    sweeps = []
    for sweep in volume.sweeps:
        codes = sweep.dbz.codes.astype(np.uint16)
        wide = replace(sweep.dbz, codes=np.where(codes < 2, codes, (codes - 2) * 50 + 2), table=table)
        sweeps.append(Sweep(sweep.elevation_deg, {"dbz": wide}))
    (wide_cell,), (cell,) = measured(replace(volume, sweeps=tuple(sweeps)))[0].cells, measured(volume)[0].cells
    assert (wide_cell.components, wide_cell.area_55_km2) == (cell.components, cell.area_55_km2)


def odd_field(rng):
    radials, gates = rng.choice([1, 2, 3, 17, 120]), rng.choice([1, 2, 5, 90])
    azimuths_deg = np.sort(np.float32(rng.uniform(0, 360) + np.arange(radials) * rng.choice([0.5, 1, 3])) % 360)
    codes = rng.choice([0, 1, 100, 180, 200, 255], (radials, gates), p=rng.dirichlet(np.full(6, 0.3))).astype(np.uint8)
    return PolarField(codes, DBZ.table, azimuths_deg, rng.choice([-0.375, 0, 2.125]), rng.choice([0.03, 0.25, 1, 2]))


@pytest.mark.filterwarnings(r"error::RuntimeWarning:radar\.(cells|grids|quality|geometry)")
@pytest.mark.parametrize("seed", range(40))
def test_odd_small_volumes_give_finite_cells_and_whole_fields(seed):
    rng = np.random.default_rng(seed)
    shared = odd_field(rng)
    elevations_deg = np.sort(rng.choice([-0.5, 0, 0.5, 1.5, 4, 9, 12, 45, 90], rng.integers(1, 8), replace=False))
    sweeps = tuple(
        Sweep(float(angle), {"dbz": shared if seed % 2 else odd_field(rng), "velocity": odd_field(rng)}, 27.0)
        for angle in elevations_deg
    )
    volume = Volume(SITE, TIME, sweeps, "odd")
    if part_info(volume).lacks_reflectivity:
        with pytest.raises(InputError, match="no sweep with reflectivity"):
            measured(volume)
        return
    measurement, fields = measured(volume, quality__refuse_impossible=False)
    for cell in measurement.cells:
        assert np.isfinite([cell.latitude, cell.vil_kg_m2, cell.ceiling_km, cell.echo_top_km or 0]).all()
    assert len({field.codes.shape for field in fields.values()}) == 1
    assert section(Archive(pack(volume, fields)).volume(), "dbz", (-9, 0), (50, 9), rows=5).values.shape == (5, 400)
