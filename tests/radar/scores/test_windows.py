import numpy as np
import pytest

from radar.scores.groups import groups
from radar.scores.tally import csi_of, tally, tally_groups
from radar.scores.trials import NO, UNKNOWN, YES, Outcome
from tests.radar.scores.arrays import truth


def verdicts(letters):
    return np.array([{"Y": YES, "n": NO, "?": UNKNOWN}[letter] for letter in letters], np.int8)


def track(number, minutes, x=0, y=0, dbz=60, site=1):
    return [(number, minute, x, y, dbz, site) for minute in minutes]


def test_ratios_match_a_published_table():
    said = "Y" * 82 + "n" * 23 + "Y" * 38 + "n" * 222
    cells = [(number, 60 * number, 0, 0, 60, 1) for number in range(len(said))]
    found = tally(truth(cells, [(60 * number, 0, 0, 25) for number in range(105)]).trials(verdicts(said), 20))
    assert (found.hits, found.misses, found.false_alarms, found.correct_negatives) == (82, 23, 38, 222)
    assert (found.pod, found.far, found.csi) == pytest.approx((0.78095, 0.31667, 0.57343), abs=6e-5)
    assert csi_of(82 / 105, 38 / 120) == pytest.approx(82 / 143)


def test_both_ends_of_the_window_are_inside_and_overlapping_windows_count_once():
    found = truth(track(1, [4.9, 5, 20, 25, 26, 26.1]), [(20, 0, 0, 20), (21, 1, 0, 30)])
    assert [Outcome(code).name for code in found.outcomes(verdicts("YYYYYY"), 20)] == [
        *("UNWITNESSED", "HIT", "HIT", "HIT", "HIT", "UNWITNESSED")
    ]


@pytest.mark.parametrize(("x_km", "ties"), [(14.9, 1), (15.1, 0)])
def test_the_radius_is_a_circle(x_km, ties):
    assert truth(track(1, [0]), [(0, x_km * 0.6, x_km * 0.8, 20)]).report.size == ties


@pytest.mark.parametrize(("near_dbz", "source"), [(42, 2), (58, 1)])
def test_a_report_goes_to_a_further_storm_only_if_that_is_much_stronger(near_dbz, source):
    found = truth(track(1, [0], x=1, dbz=near_dbz) + track(2, [0], x=8, dbz=62), [(0, 0, 0, 20)])
    assert found.cells.track[found.cell].tolist() == [source]


def test_each_radar_is_scored_but_one_storm_is_one_trial_in_the_interval():
    one = tally(truth(track(1, [0]), [(0, 0, 0, 20)]).trials(verdicts("Y"), 20))
    both = truth(track(1, [0, 6]) + track(2, [0, 6], site=2), [(6, 0, 0, 20)])
    two = tally(both.trials(verdicts("YYYY"), 20))
    assert (two.hits, two.pod_interval) == (4, one.pod_interval)


def test_hail_without_a_cell_is_no_miss_for_a_method_that_the_radar_cannot_serve():
    found = truth(track(1, [0, 6]), [(0, 50, 0, 20)], covered=[(0, 1)])
    blind, seeing = (tally(found.trials(verdicts(said), 20)) for said in ("??", "?n"))
    assert (blind.misses, blind.unknown_with_hail, blind.pod) == (0, 1, None)
    assert (seeing.misses, seeing.pod) == (1, 0)


@pytest.mark.parametrize(
    ("said", "lead_min"), [("YYYYYY", 28), ("YnYYYY", 16), ("YYYnnY", -2), ("YYYYnn", 28), ("YYYnnn", None)]
)
def test_lead_runs_from_the_unbroken_yes_to_the_first_report_of_the_storm(said, lead_min):
    cells = track(1, [-6], x=90) + track(2, range(0, 31, 6))
    found = tally(truth(cells, [(28, 0, 0, 20), (40, 0, 0, 20)]).trials(verdicts("Y" + said), 20))
    assert (found.lead_mean_min, found.lead_count) == (lead_min, lead_min is not None)


@pytest.mark.parametrize("count", ["cells", "storms"])
def test_a_storm_takes_its_lead_to_the_class_of_its_largest_hail(count):
    found = truth(track(1, range(0, 61, 6)), [(10, 0, 0, 8), (55, 0, 0, 30)], count=count)
    trials = found.trials(verdicts("Y" * 11), 0)
    group, names = groups(found.rows, "size", {})
    leads = {names[number]: part.lead_mean_min for number, part in tally_groups(trials, group, len(names))}
    assert (leads["20-50 mm"], leads.get("5-20 mm")) == (10, None)


def test_a_random_day_agrees_with_a_plain_count():
    rng = np.random.default_rng(1)
    cells = []
    for number in range(60):
        x, y, first = rng.uniform(0, 60), rng.uniform(0, 60), rng.integers(0, 120)
        cells += [
            (number, first + 6 * n, x + 3 * n, y, rng.uniform(40, 65), number % 2) for n in range(rng.integers(1, 9))
        ]
    reports = [(rng.integers(0, 160), *rng.uniform(0, 70, 2), rng.choice([0, 10, 30])) for _ in range(80)]
    said = rng.integers(0, 2, len(cells)).astype(np.int8)

    hail = set()
    for minute, x, y, size in reports:
        for site in (0, 1):
            timely = [cell for cell in cells if cell[5] == site and -15 <= cell[1] - minute <= 5]
            near = [(cell[4] - km, cell[0]) for cell in timely if (km := np.hypot(cell[2] - x, cell[3] - y)) <= 15]
            hail |= {cell for cell in timely if near and size >= 20 and cell[0] == max(near)[1]}
    pairs = [(cell in hail, bool(yes)) for cell, yes in zip(cells, said, strict=True)]
    expected = [pairs.count(pair) for pair in ((True, True), (True, False), (False, True), (False, False))]

    found = tally(truth(cells, reports).trials(said, 20))
    assert [found.hits, found.misses, found.false_alarms, found.correct_negatives] == expected
    assert min(expected) > 10
