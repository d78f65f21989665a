from datetime import UTC, datetime, timedelta
from itertools import groupby

import numpy as np
import pytest

from radar.formats import read_volume
from radar.judge.judging import judge
from radar.measure.measuring import measure
from radar.model.geometry import lonlat_to_polar, to_xy
from radar.simulator import supercell, volume_file
from radar.simulator.demo import DEMO_ENVIRONMENT, DEMO_SITES, demo_files, demo_hailfall, demo_scene
from radar.thresholds import thresholds_for
from radar.track.linking import link

END = datetime(2024, 6, 1, 9, tzinfo=UTC)


def kind_at(time, place):
    """Which of the demo's storms a cell or a report belongs to."""
    x_km, y_km = to_xy(*lonlat_to_polar(DEMO_SITES[0], place.longitude, place.latitude))
    for kind, storm in zip(("supercell", "pulse"), demo_scene(END).storms_at(time), strict=False):
        if np.hypot(x_km - storm.x_km, y_km - storm.y_km) < 12:
            return kind
    return "rain"


def analyse(data, name="volume", previous=()):
    volume = read_volume(data, name)
    thresholds = thresholds_for(volume.site.band)
    measurement, _ = measure(volume, DEMO_ENVIRONMENT, thresholds)
    histories = [one.history for one in link(previous, measurement, thresholds)]
    pairs = zip(measurement.cells, histories, strict=True)
    return measurement, histories, [judge(*pair, measurement.scan, thresholds).level for pair in pairs]


@pytest.fixture(scope="module")
def files():
    return list(demo_files(END))


@pytest.fixture(scope="module", params=["SIM01", "SIM02"])
def hour(request, files):
    """One radar's scans, and for each kind of storm its cells with their histories and levels."""
    scans, kinds, histories = [], {"supercell": [], "pulse": [], "rain": []}, []
    for name, data in files:
        if request.param in name:
            measurement, histories, levels = analyse(data, name, histories)
            scans.append(measurement.scan)
            for found in zip(measurement.cells, histories, levels, strict=True):
                kinds[kind_at(measurement.scan.time, found[0])].append(found)
    return scans, kinds


def test_each_radar_has_an_hour_of_whole_volumes_that_say_they_are_simulated(hour):
    scans, _ = hour
    assert [scan.time for scan in scans] == [END - timedelta(minutes=ago) for ago in range(60, -1, -6)]
    assert all(scan.simulated and scan.complete and "Simulated" in scan.site.name for scan in scans)


def test_the_supercell_keeps_one_track_and_ends_severe_with_a_spike(hour):
    cell, history, level = max(hour[1]["supercell"], key=lambda found: found[1].volumes)
    assert (history.volumes, level, cell.signatures.spike_state) == (11, "severe", "present")
    assert cell.signatures.mesocyclone
    assert cell.area_55_km2 == pytest.approx(118, rel=0.1)


def test_the_pulse_storm_grows_hails_and_dies(hour):
    assert [level for level, _ in groupby(level for *_, level in hour[1]["pulse"])] == ["none", "hail", "none"]


def test_the_rain_has_cells_but_no_hail(hour):
    assert {level for *_, level in hour[1]["rain"]} == {"none"}


def test_observers_see_large_hail_small_hail_and_none_under_the_three_kinds():
    largest_mm = {}
    for fall in demo_hailfall(END):
        assert END - timedelta(hours=1) < fall.time < END
        kind = kind_at(fall.time, fall)
        largest_mm[kind] = max(largest_mm.get(kind, 0), fall.diameter_mm)
    assert largest_mm["supercell"] >= 20 > largest_mm["pulse"] > largest_mm["rain"] == 0


@pytest.mark.parametrize("place", [(40, 50), (0, -90), (-130, 10)])
def test_the_ready_made_supercell_is_one_severe_cell_in_a_single_volume(place):
    assert analyse(volume_file(DEMO_SITES[0], END, [supercell(*place)]))[2] == ["severe"]
