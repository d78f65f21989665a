"""Tracks and levels of the real volumes."""

import math
from collections import defaultdict
from statistics import median

import pytest

from radar.batch.sequence import Analysis
from radar.model.geometry import to_xy
from tests.real.volumes import analysed


def near(analysis: Analysis, azimuth_deg, range_km):
    place = to_xy(azimuth_deg, range_km)
    found = min(analysis.cells, key=lambda one: math.dist((one.cell.x_km, one.cell.y_km), place))
    assert math.dist((found.cell.x_km, found.cell.y_km), place) < 8
    return found


def tracks(analyses):
    found = defaultdict(list)
    for analysis in analyses:
        for one in analysis.cells:
            found[one.track].append(one)
    return found


def levels(analysis):
    return {one.judgement.level for one in analysis.cells}


@pytest.fixture(scope="module")
def khtx():
    return analysed("khtx-2008-04-11/KHTX*")


@pytest.mark.parametrize(("start", "end"), [((230, 140), (226, 116)), ((338, 80), (1, 84))])
def test_each_khtx_hailstorm_keeps_one_track(khtx, start, end):
    track = tracks(khtx)[near(khtx[0], *start).track]
    assert len(track) == 5
    assert track[-1] is near(khtx[-1], *end)
    assert "severe" in {one.judgement.level for one in track} <= {"hail", "severe"}


def test_the_khtx_spike_storm_is_severe_by_its_spike_before_the_hail_fell(khtx):
    track = tracks(khtx)[near(khtx[0], 230, 140).track]
    assert [one.judgement.methods["tbss"].verdict for one in track] == ["yes"] * 5
    assert track[-1].history.spike_duration_min == pytest.approx(20, abs=0.5)
    assert any(one.judgement.level == "severe" and "tbss" in one.judgement.raised_by for one in track[:4])


def test_the_khtx_forecast_leads_to_the_later_hail(khtx):
    in_15_min = near(khtx[-1], 226, 116).history.forecast[0]
    assert math.dist((in_15_min.x_km, in_15_min.y_km), to_xy(226, 104)) < 8


def test_the_shenyang_supercell_is_severe():
    [volume] = analysed("cinrad/*Z9240*")
    worst = volume.by_danger()[0]
    assert worst.judgement.level == "severe"
    assert 15 <= worst.cell.azimuth_deg <= 40 and 60 <= worst.cell.range_km <= 80
    assert worst.judgement.methods["cappi_area"].verdict == "no"


def test_typhoon_rain_raises_no_level():
    for volume in analysed("cinrad/*Z957?_201?0809???[0-9]00*"):
        assert volume.cells and levels(volume) <= {"none", "unknown"}
        if volume.measurement.scan.complete:
            assert {one.judgement.level for one in volume.cells if 40 < one.cell.range_km <= 230} == {"none"}


def test_a_volume_that_stops_in_its_fourth_sweep_clears_no_near_cell():
    [volume] = analysed("cinrad/*Z9576_20190809163200*")
    assert not volume.measurement.scan.complete
    assert {one.judgement.level for one in volume.cells if one.cell.range_km < 120} == {"unknown"}


def test_rain_with_45_dbz_at_10_km_makes_no_warning():
    [volume] = analysed("cinrad/*Z9577_2020*")
    assert "none" in levels(volume) <= {"none", "unknown"}


def test_clutter_raises_no_level():
    [volume] = analysed("kftg-2015-04-30/*")
    assert levels(volume) <= {"none"}


def test_marburg_tracks_are_steady_and_none_stands_on_clutter():
    volumes = analysed("marburg*/*_0[23]*.h5")
    assert len(volumes) == 12
    assert all(track[-1].history.motion.speed_m_s > 5 for track in tracks(volumes).values() if len(track) >= 4)
    long = [track for track in tracks(volumes).values() if len(track) >= 6]
    assert len(long) >= 12
    assert all(60 < track[-1].history.motion.toward_deg < 160 for track in long)
    assert all(7 < track[-1].history.motion.speed_m_s < 25 for track in long)
    assert median(one.history.error_km for track in long for one in track[2:]) < 4
