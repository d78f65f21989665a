"""Storms, and cells that keep their index, on the real volumes."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from radar.judge.hail_index import hail_index
from radar.measure.measuring import measure
from radar.model.geometry import to_xy
from radar.storms.cone import error_km
from radar.storms.views import RANKS, Location
from radar.thresholds import thresholds_for
from tests.real.volumes import analysed, measured, paths, read

KHTX, MARBURG = "khtx-2008-04-11/KHTX*", "marburg*/*_0[23]*.h5"
VCP21_DEG = (0.5, 1.45, 2.4, 3.35, 4.3, 6.0, 9.9, 14.6, 19.5)


def shifted(volume, db):
    def field(sweep):
        return replace(sweep.dbz, table=sweep.dbz.table + np.float32(db))

    return replace(
        volume, sweeps=tuple(replace(one, moments={**one.moments, "dbz": field(one)}) for one in volume.sweeps)
    )


def thinned(volume):
    kept = {min(volume.sweeps, key=lambda sweep: abs(sweep.elevation_deg - angle)) for angle in VCP21_DEG}
    return replace(volume, sweeps=tuple(sweep for sweep in volume.sweeps if sweep in kept))


def indexes(volume, air, overrides=None):
    """Each cell's place and hail index, and the gridded MEHS."""
    limits = thresholds_for(volume.site.band, overrides)
    measurement, fields = measure(volume, air, limits)
    return [((cell.x_km, cell.y_km), hail_index(cell, measurement.scan, limits)) for cell in measurement.cells], fields[
        "mehs"
    ]


def nearest(cells, place):
    return min(cells, key=lambda one: math.dist(one[0], place))


@pytest.mark.parametrize("pattern", ["cinrad/*Z9240*", "lema-2022*/*", "tdal*/*", "armor*/*", KHTX, MARBURG])
def test_hail_has_a_cell_whose_posh_survives_2_db_and_fewer_tilts(pattern):
    for files in [paths(pattern)] if "lema" in pattern else [(path,) for path in paths(pattern)]:
        volume, air = read(files)
        cells, mehs = indexes(volume, air)
        for changed in (None, shifted(volume, -2), shifted(volume, 2), thinned(volume)):
            others, field = indexes(changed, air) if changed else (cells, mehs)
            radials, gates = np.nonzero(field.values >= 20)
            hail = zip(*to_xy(field.azimuths_deg[radials], field.ranges_km[gates]), strict=True)
            assert all(math.dist(nearest(others, place)[0], place) < 11 for place in hail)
            # Weaker cells can be absorbed by a stronger neighbour, and then have its index. See docs/storms.md.
            for place, index in ((place, index) for place, index in cells if (index.posh or 0) >= 30):
                near = [other for at, other in others if math.dist(at, place) < 10]
                assert any(
                    other.lower_bound or index.lower_bound or abs(other.posh - index.posh) <= 22 for other in near
                )


def test_lema_keeps_its_storm_with_the_tilts_of_vcp21():
    files = tuple(paths("lema-2022*/*")[number - 1] for number in (2, 4, 5, 6, 7, 8, 12, 15, 16))
    as_the_reference = {"hda.c_band_correction": False}
    index = nearest(indexes(*read(files), as_the_reference)[0], to_xy(244, 32))[1]
    assert (index.posh, index.mehs_mm) == pytest.approx((67, 37), abs=4)


def test_shenyang_keeps_its_supercell_without_2_db_and_each_core_has_its_cell():
    volume, air = read(paths("cinrad/*Z9240*"))
    place, index = nearest(indexes(shifted(volume, -2), air)[0], to_xy(34, 69))
    assert math.dist(place, to_xy(34, 69)) < 3 and index.posh == pytest.approx(79, abs=5)
    cells = [((cell.x_km, cell.y_km), cell) for cell in measured("cinrad/*Z9240*").measurement.cells]
    assert nearest(cells, to_xy(25, 74))[1].vil_density_g_m3 == pytest.approx(3.55, abs=0.2)
    assert math.dist(nearest(cells, to_xy(18, 73))[0], to_xy(18, 73)) < 3
    assert nearest(cells, to_xy(34, 69))[1].signatures.mesocyclone is None  # its velocity is too noisy to say no


def lives(analyses):
    found = defaultdict(list)
    for analysis in analyses:
        for key, life in analysis.storms.items():
            found[key].append(life)
    return found.values()


def test_khtx_and_armor_see_the_same_two_severe_storms():
    analyses = analysed(KHTX, "armor*/*")
    radar = Location.of_radar(analyses[0].measurement.scan)
    for polar in ((226, 116), (1, 84)):
        (life,) = (
            own[-1]
            for own in lives(analyses)
            if not own[-1].ended and own[-1].storm.place.distance_km(radar.shifted(*to_xy(*polar))) < 8
        )
        assert (life.storm.level, life.sites) == ("severe", ("ARMOR", "KHTX"))
        assert life.storm.started == analyses[0].measurement.scan.time


@pytest.mark.parametrize("pattern", [KHTX, MARBURG])
def test_no_storms_level_dips_for_one_volume(pattern):
    ranks = [[max(RANKS[life.storm.level], 1) for life in own] for own in lives(analysed(pattern))]
    assert max(map(max, ranks)) >= RANKS["hail"]
    assert not any(own[n - 1] > own[n] < own[n + 1] for own in ranks for n in range(1, len(own) - 1))


@pytest.mark.parametrize(
    ("pattern", "from_deg", "speed_m_s"), [(KHTX, (232, 240), (23.5, 26)), (MARBURG, (283, 297), (15.5, 18))]
)
def test_new_cells_move_with_the_echo_field(pattern, from_deg, speed_m_s):
    motions = [
        one.history.motion for volume in analysed(pattern)[1:] for one in volume.cells if one.history.volumes == 1
    ]
    assert {motion.source for motion in motions} == {"echo_field"}
    assert all(
        from_deg[0] < (one.toward_deg + 180) % 360 < from_deg[1] and speed_m_s[0] < one.speed_m_s < speed_m_s[1]
        for one in motions
    )


def coverage(pattern):
    """The share of a storm's later places, up to an hour ahead, that lie within its cone."""
    pairs = [
        (then.storm, now.storm)
        for own in lives(analysed(pattern))
        for then, now in combinations(
            (life for life in own if life.storm.seen == life.storm.time and not life.ended), 2
        )
    ]
    inside = [
        then.place_at(now.time).distance_km(now.place) <= error_km(then.motion, minutes)
        for then, now in pairs
        if then.motion and (minutes := (now.time - then.time).total_seconds() / 60) <= 61
    ]
    return np.mean(inside)


def test_the_cone_holds_nine_in_ten_later_places_where_it_was_fitted_and_fewer_elsewhere():
    assert coverage(MARBURG) == pytest.approx(0.9, abs=0.015)
    assert coverage(KHTX) == pytest.approx(0.84, abs=0.015)
