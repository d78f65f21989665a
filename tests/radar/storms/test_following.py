"""Hand-made cells, linked and followed as `analyze` does it. Places are km east and north of the first radar."""

from dataclasses import replace

import pytest

from radar.batch.sequence import Tracker
from radar.storms.sizes import size_from_mehs_mm
from radar.storms.views import Location
from tests.radar.made_cells import DEFAULTS, HAILSTORM, START, scan, volume_of

RADARS = {"A": (0, 0), "B": (100, 0), "FAR": (0, 300)}


@pytest.fixture
def see():
    """see(minutes, *cells, radar=…) gives each storm as it last stood, by id. A cell is (level, east, north)."""
    tracker, storms = Tracker(), {}

    def follow(minutes, *cells, radar="A", **changes):
        longitude, latitude = Location(115, 30).shifted(*RADARS[radar])
        site = replace(scan().site, code=radar, longitude=longitude, latitude=latitude)
        storms.update(
            tracker.follow(("made",), volume_of(replace(scan(minutes), site=site, **changes), cells), DEFAULTS).storms
        )
        return storms

    return follow


def levels(see, sequence, minutes=6):
    return [see(n * minutes, *[(level, 0, 80)] * bool(level))[1].storm.level for n, level in enumerate(sequence)]


def test_the_level_rises_at_once_and_outlasts_a_dip(see):
    assert levels(see, ["none", "severe", "none", "hail", "severe"]) == ["none", *["severe"] * 4]


@pytest.mark.parametrize(("minutes", "held"), [(1, 14), (6, 2), (10, 1), (20, 1)])
def test_the_level_falls_after_two_volumes_and_a_quarter_of_an_hour(see, minutes, held):
    assert levels(see, ["severe", *["none"] * (held + 1)], minutes) == [*["severe"] * (held + 1), "none"]


def test_a_storm_steps_down_through_hail(see):
    assert levels(see, ["severe", "hail", "hail", "none", "none", "none"]) == [*["severe"] * 3, "hail", "hail", "none"]


def test_volumes_that_cannot_judge_it_do_not_clear_it(see):
    see(0, ("severe", 0, 80))
    unseen = ("none", 0, 80, {"ceiling_km": 3.0})
    assert [see(minutes, unseen)[1].storm.level for minutes in range(6, 42, 6)] == [*["severe"] * 5, "unknown"]


def test_two_empty_volumes_end_it_and_a_quiet_radar_or_a_cut_volume_does_not(see):
    see(0, ("severe", 0, 80))
    for minutes in (2, 4, 6):
        see(minutes, radar="FAR")
    assert see(6, complete=False)[1].storm.time == START
    assert (see(12)[1].ended, see(18)[1].storm.level) == (None, "none")
    assert see(24, ("hail", 0, 80))[1].ended == scan(18).time


def test_a_storm_outlives_one_volume_without_it(see):
    see(0, ("hail", 0, 80))
    see(6)
    assert list(see(12, ("hail", 7, 84))) == [1]


def test_two_radars_see_one_storm_and_the_nearer_gives_its_values(see):
    see(0, ("hail", 70, 30))
    (life,) = see(2, ("hail", 72, 32), radar="B").values()
    assert (life.sites, life.tracks, life.storm.best.site) == (("A", "B"), (1, 2), "B")


def test_a_storm_in_the_cone_of_silence_takes_its_index_from_a_neighbour(see):
    see(0, ("hail", 0, 12, {"profile": HAILSTORM[:2], "ceiling_km": 3.0}))
    storm = see(2, ("hail", 0, 12), radar="B")[1].storm
    assert (storm.level, storm.best.site) == ("hail", "B")
    assert storm.size_mm == size_from_mehs_mm(storm.best.mehs_mm, DEFAULTS)


def test_a_far_radar_does_not_overrule_a_near_one_that_sees_the_whole_storm(see):
    see(0, ("none", 0, 80))
    assert see(2, ("severe", 0, 80), radar="FAR")[1].storm.level == "none"


def test_a_radar_that_loses_the_storm_leaves_it_to_the_other(see):
    for minutes in range(0, 30, 6):
        see(minutes, *[("hail", 50, 60)] * (minutes < 6))
        storms = see(minutes + 3, ("hail", 50, 60), radar="B")
    assert [(life.storm.level, life.ended) for life in storms.values()] == [("hail", None)]


def test_a_split_gives_a_child_with_its_parents_age_but_its_own_level(see):
    for n, apart_km in enumerate((8, 11, 14, 17)):
        storms = see(6 * n, ("severe", 0, 80), ("none", 0, 80 + apart_km))
        assert len(storms) == 1 + (apart_km > 15)
    assert (storms[2].parents, storms[2].storm.started, storms[2].storm.level) == ((1,), START, "none")


def test_a_new_cell_on_a_storms_flank_is_part_of_it(see):
    see(0, ("severe", 0, 80))
    assert [life.tracks for life in see(6, ("severe", 0, 80), ("hail", 14, 80)).values()] == [(1, 2)]


def test_in_a_merger_the_worse_storm_goes_on(see):
    see(0, ("none", 0, 96))
    for n, north_km in enumerate((96, 93, 89), 1):
        storms = see(6 * n, ("none", 0, north_km), ("hail", 0, 80))
    assert (storms[1].merged_into, storms[1].ended) == (2, scan(18).time)
    assert (storms[2].parents, storms[2].storm.started, storms[2].tracks) == ((1,), START, (1, 2))


def test_a_line_of_cells_is_several_storms_and_stays_so_when_its_strongest_cell_changes(see):
    counts = []
    for n in range(5):
        line = [("hail", 8 * place - 50, 80, {"vil_kg_m2": 20.0 + (place * 7 + n * 5) % 13}) for place in range(14)]
        counts.append(sum(not life.ended for life in see(6 * n, *line).values()))
    assert 3 <= counts[-1] <= counts[0] <= 7 and counts == sorted(counts, reverse=True)


@pytest.mark.parametrize(
    ("signs", "open_"), [({}, True), ({"spike_state": "absent", "top_divergence_m_s": 10.0}, False)]
)
def test_severe_is_not_ruled_out_while_its_signs_are_unknown(see, signs, open_):
    storm = see(0, ("hail", 0, 80, signs))[1].storm
    assert (storm.level, storm.severe_not_ruled_out) == ("hail", open_)


def test_a_simulated_storm_never_joins_a_real_one(see):
    see(0, ("hail", 50, 60))
    assert len(see(1, ("hail", 50, 60), radar="B", simulated=True)) == 2
