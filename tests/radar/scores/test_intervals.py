from functools import cache

import numpy as np
import pytest

from radar.scores.intervals import share_interval, wilson
from tests.real_data import ROOT

RUNS = 2000
PAGE = ROOT / "docs" / "verification.md"


def test_independent_trials_get_wilsons_interval():
    found = share_interval(np.arange(263) < 81, np.arange(263), np.zeros(263, int))
    assert found == pytest.approx((0.2553, 0.3662), abs=1e-4)  # Newcombe's (1998) example


def test_more_volumes_of_the_same_storms_add_no_confidence():
    success, storm = np.array([True, True, False]), np.arange(3)
    many = share_interval(success.repeat(20), storm.repeat(20), np.zeros(60, int))
    assert many == pytest.approx(wilson(2 / 3, 3))


@cache
def coverage(days):
    """The shares of simulated runs in which our interval, and one that counts cells, contain the true value."""
    rng = np.random.default_rng(days)
    held, held_by_cells = [], []
    for _ in range(RUNS):
        day_of_storm = np.arange(days).repeat(rng.integers(1, 15, days))
        caught = rng.random(day_of_storm.size) < rng.beta(3, 2, days)[day_of_storm]  # 0.6 on average
        storm = np.arange(caught.size).repeat(rng.integers(1, 8, caught.size))
        low, high = share_interval(caught[storm], storm, day_of_storm[storm])
        held.append(low <= 0.6 <= high)
        low, high = wilson(caught[storm].mean(), storm.size)
        held_by_cells.append(low <= 0.6 <= high)
    return np.mean(held), np.mean(held_by_cells)


@pytest.mark.parametrize("days", [4, 10, 40])
def test_the_interval_holds_the_truth_where_one_that_counts_cells_does_not(days):
    held, held_by_cells = coverage(days)
    assert 0.93 <= held <= 0.99
    assert held_by_cells < 0.65


@pytest.mark.parametrize("days", [1, 2, 4, 10, 40])
def test_the_manual_gives_the_results_of_this_simulation(days):
    held, held_by_cells = coverage(days)
    page = PAGE.read_text()
    assert f"{RUNS:,} seeded runs" in page
    assert f"| {days} | {100 * held:.0f} % | {100 * held_by_cells:.0f} % |" in page
