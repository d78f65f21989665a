from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from radar.environment import Launch, choose_environment, manual_environment
from radar.environment.forecast import Field, gathered, pack_fields, unpack_fields
from radar.environment.forecast_files import _scattered, read_forecasts
from radar.environment.modelled import modelled_environment
from radar.model.environment import Environment
from radar.text import InputError
from radar.volume import Site
from tests.radar.environment.grids import diamond_4, model_files
from tests.real_data import real

RUN = datetime(2024, 6, 1, tzinfo=UTC)
SITE = Site("Z0001", "", 35.0, 115.0, 100.0, "S")
GFS = "models/gfs.t12z.pgrbf120.2p5deg.grib2"


def columns(*sets, longitude=115.0):
    parts = [part for files in sets for name, data in files.items() for part in read_forecasts(data, name)[0]]
    return [one.column(longitude, 35.0) for one in gathered(parts)]


def heights(found):
    return found.h0_km, found.h20_km


@pytest.mark.parametrize(
    ("latitude", "longitude", "h0_km", "h20_km"),
    [(22.5, 112.5, 4.86, 8.29), (25, 102.5, 3.47, 8.13), (40, 117.5, 0.1, 2.18)],
)
def test_a_real_grib_gives_the_heights_that_were_worked_out_apart(latitude, longitude, h0_km, h20_km):
    (forecast,), _ = read_forecasts(real(GFS).read_bytes(), "gfs")
    found, notes = modelled_environment([forecast.column(longitude, latitude)], forecast.valid, 0.0)
    assert heights(found) == pytest.approx((h0_km, h20_km), abs=0.01)
    assert (found.source, found.station, found.run.isoformat()) == ("model", "NCEP", "2011-01-10T12:00:00+00:00")
    assert found.wet_bulb_zero_km <= found.h0_km and found.shear_0_6_m_s > 20
    assert ["whole column is below 0" in note.en for note in notes] == [True] * (latitude == 40)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_a_micaps_grid_that_an_editor_saved_again_is_the_same(encoding):
    text = diamond_4("EC_500hPa温度场", 500, -12).decode("gbk")
    (forecast,), _ = read_forecasts(f"\ufeff{text}".encode(encoding), "grid")
    (field,) = forecast.fields
    assert (forecast.run, field.quantity, field.values.tolist()) == (RUN, "temperature_c", [[-12] * 3] * 3)


def test_real_micaps_grids_have_their_times_quantities_and_directions():
    found = [
        read_forecasts(real(f"models/{name}").read_bytes(), name)[0][0] for name in ("15021208.000", "17033108.240")
    ]
    assert [f"{one.model} {one.run:%F %H} {one.valid:%d}" for one in found] == [
        "ECMWF 2015-02-12 00 12",
        "ECMWF 2017-03-31 00 10",
    ]
    assert [one.fields[0].at(0, latitude) for one, latitude in zip(found, (90, 0), strict=True)] == pytest.approx(
        [-19.61, 5.85], abs=0.03
    )


def test_a_real_grib_that_is_cut_short_is_refused():
    with pytest.raises(InputError, match="cut short"):
        read_forecasts(real(GFS).read_bytes()[:500_000], "gfs")


def test_heights_are_interpolated_to_the_place_and_the_time():
    found = columns(model_files(4, eastward=0.65), model_files(5, lead_h=6, eastward=0.65), longitude=116)
    air, _ = modelled_environment(found, RUN + timedelta(hours=1.5), 0.1)
    assert heights(air) == pytest.approx((4.35, 4.35 + 20 / 6.5), abs=0.01)
    assert modelled_environment(found, RUN + timedelta(hours=13), 0.1) == (None, [])


def test_the_newest_run_that_spans_the_time_is_taken():
    old = [model_files(3, start="24 5 31 20", lead_h=lead_h) for lead_h in (12, 18)]
    time = RUN + timedelta(hours=2)
    assert modelled_environment(columns(*old, model_files(4)), time, 0.1)[0].h0_km == pytest.approx(3, abs=0.01)
    assert modelled_environment(columns(*old, model_files(4), model_files(4, lead_h=3)), time, 0.1)[0].run == RUN


def test_a_warm_level_under_the_ground_sets_no_height():
    air, notes = modelled_environment(columns(model_files(2)), RUN, 3.5)
    assert heights(air) == pytest.approx((3.5, 2 + 20 / 6.5), abs=0.01) and "below 0 °C" in notes[0].en


@pytest.mark.parametrize(
    ("levels", "longitude", "reason"),
    [
        ((850, 700, 400, 300), 115, "around 0 °C"),
        ((500, 400, 300), 115, "under 0 °C"),
        ((850, 700, 500), 115, "−20 °C"),
        ((500,), 115, "two or more levels"),
        ((850, 500, 300), 130, "outside its grid"),
    ],
)
def test_a_column_that_cannot_tell_gives_its_reason(levels, longitude, reason):
    air, notes = modelled_environment(columns(model_files(levels=levels), longitude=longitude), RUN, 0.1)
    assert air is None and reason in notes[0].en


def test_one_missing_level_is_bridged():
    air, _ = modelled_environment(columns(model_files(levels=(1000, 700, 500, 300))), RUN, 0.1)
    assert heights(air) == pytest.approx((4, 4 + 20 / 6.5), abs=0.01)


@pytest.mark.parametrize(
    ("title", "path", "value", "read"),
    [("预报", "EC/TMP/500/24060108.000", 263.15, -10), ("500 hPa height", "a", 5800, 5.8), ("高度", "a", 580, 5.8)],
)
def test_quantity_and_unit_come_from_title_folder_and_values(title, path, value, read):
    assert read_forecasts(diamond_4(title, 500, value), path)[0][0].fields[0].at(115, 35) == pytest.approx(
        read, abs=0.01
    )


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (diamond_4("500hPa假相当位温", 500, 20), "names temperature"),
        (diamond_4("温度露点差", 500, 5), "names temperature"),
        (diamond_4("温度", 500, 580), "do not fit"),
        (diamond_4("2米温度", 0, 20), "not from 100 to 1000"),
        (diamond_4("温度", 500, -10)[:-20], "cut short"),
        (diamond_4("温度", 500, -10, start="24 13 1 8"), "no valid time"),
        (b"", "neither GRIB"),
    ],
)
def test_a_grid_that_could_be_misread_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        read_forecasts(data, "T/file")


@pytest.mark.parametrize(("north_deg", "hours", "source"), [(1, 2, "sounding"), (2, 2, "model"), (1, 5, "model")])
def test_only_a_near_and_fresh_sounding_goes_before_the_model(north_deg, hours, source):
    launch = Launch("1", RUN - timedelta(hours=hours), 35 + north_deg, 115, lambda: Environment(3, 6, "sounding"))
    given = {"launches": [launch], "columns": columns(model_files())}
    assert choose_environment(SITE, RUN, **given)[0].source == source
    assert choose_environment(SITE, RUN, entered=manual_environment(5, 8), **given)[0].source == "manual"
    assert (
        choose_environment(SITE, RUN, launches=[launch], columns=columns(model_files(levels=(500,))))[0].source
        == "sounding"
    )


def test_a_model_that_the_user_picked_is_used_when_old_but_not_silently():
    air, notes = choose_environment(SITE, RUN + timedelta(days=9), columns=columns(model_files()), picked_by_user=True)
    assert (air.source, notes[0].en) == ("model", "the model is stale: 9 days from this volume")


def test_fine_global_and_projected_grids_keep_their_values():
    east, north = np.meshgrid(np.arange(0, 360, 0.25), np.arange(-90, 90.1, 0.25))
    field = Field("temperature_c", 500, 0, -90, 0.25, 0.25, np.float32(north / 10 + np.cos(np.radians(east)))).coarse()
    (cut,) = unpack_fields(pack_fields([field.within(-10, 20, 130, 50)]))
    assert [one.at(-0.1, 30) for one in (field, cut)] == pytest.approx([4, 4], abs=0.005)
    assert np.isnan(cut.at(140, 30)) and field.step_east == 0.5
    east, north = np.random.default_rng(1).uniform(0, 10, (2, 100_000))
    assert _scattered("temperature_c", 500, east + 110, north + 30, east + north).at(115, 33) == pytest.approx(
        8, abs=0.05
    )
