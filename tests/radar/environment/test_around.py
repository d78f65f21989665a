"""Each place has the model's own isotherms."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from radar.batch.sequence import Tracker
from radar.batch.setting import Setting
from radar.environment import manual_environment
from radar.environment.forecast import gathered
from radar.environment.forecast_files import read_forecasts
from radar.environment.modelled import modelled_environment
from radar.model.geometry import xy_to_lonlat
from radar.output.records import CELL
from radar.thresholds import thresholds_for
from radar.volume import Site, Volume
from tests.radar.environment.grids import model_files
from tests.radar.painted import DENSE, measured, painted, together, tower, value
from tests.real_data import real

RUN = datetime(2024, 6, 1, tzinfo=UTC)
SITE = Site("Z0001", "", 35.0, 115.0, 100.0, "S")
DEGREE_KM = 91.3


def forecasts(*sets):
    return gathered(part for files in sets for name, data in files.items() for part in read_forecasts(data, name)[0])


def air_at(site, time, found, **others):
    return Setting(forecasts=found, **others).apply(Volume(site, time, (), "none"))[1]


@pytest.fixture(scope="module")
def forecast():
    return read_forecasts(real("models/gfs.t12z.pgrbf120.2p5deg.grib2").read_bytes(), "gfs")[0][0]


@pytest.mark.parametrize(("latitude", "longitude"), [(25, 102.5), (27, 113), (31, 92)])
def test_a_real_model_gives_a_place_what_a_radar_there_would_have(forecast, latitude, longitude):
    site = replace(SITE, latitude=latitude, longitude=longitude)
    air = air_at(site, forecast.valid, [forecast])
    for place_km in ((0, 0), (0, 200), (-150, -100), (125, 50)):
        own, _ = modelled_environment([forecast.column(*xy_to_lonlat(site, *place_km))], forecast.valid, 0.1)
        assert air.isotherms_km(*place_km) == pytest.approx([own.h0_km, own.h20_km], abs=0.03)


def test_the_slope_is_interpolated_in_time():
    found = forecasts(model_files(), model_files(lead_h=6, eastward=6.5))
    air = air_at(SITE, RUN + timedelta(hours=2), found)
    assert air.isotherms_km(DEGREE_KM, 0)[0] == pytest.approx(4 + 1 / 3, abs=0.02)


def test_beyond_the_grid_of_the_model_its_edge_holds():
    air = air_at(replace(SITE, longitude=119.0), RUN, forecasts(model_files(eastward=1.3)))
    assert air.isotherms_km([200, 400], 0)[0] == pytest.approx([5.0, 5.0], abs=0.06)


def test_entered_heights_are_level():
    air = air_at(SITE, RUN, forecasts(model_files(eastward=6.5)), heights=manual_environment(4.5, 7.5))
    assert air.isotherms_km(200, 0).tolist() == [4.5, 7.5]


def test_twin_storms_across_a_front_are_each_measured_and_judged_in_their_own_air():
    air = air_at(SITE, RUN, forecasts(model_files(eastward=6.5)))
    volume = painted(together(*(tower(side * DEGREE_KM, 0, core_top_km=7) for side in (-1, 1))), DENSE, site=SITE)

    def results(under):
        measurement, fields = measured(volume, under)
        analysis = Tracker().follow((), measurement, thresholds_for("S"))
        views = {view.track: view for view in analysis.look.views}
        for one in sorted(analysis.cells, key=lambda one: one.cell.x_km):
            record, place = CELL.record(one), (one.cell.azimuth_deg, one.cell.range_km)
            yield {
                **{name: record[name] for name in ("h0_km", "h20_km", "shi", "poh", "posh", "area_55_km2")},
                **{name: value(fields[name], *place) for name in ("mehs", "cappi")},
                "melting": record["methods"]["melting"]["threshold"],
                "core_aloft": record["methods"]["core_aloft"]["threshold"],
                "least_mehs_mm": views[one.track].least_mehs_mm,
            }

    cold, warm = results(air)
    assert (cold["h0_km"], warm["h0_km"]) == pytest.approx((3, 5), abs=0.02)
    assert cold["area_55_km2"] > 20 > warm["area_55_km2"] and np.isfinite(list(warm.values())).all()
    for side, found in enumerate((cold, warm)):
        level = list(results(manual_environment(found["h0_km"], found["h20_km"])))[side]
        assert found == pytest.approx(level, rel=0.02)
