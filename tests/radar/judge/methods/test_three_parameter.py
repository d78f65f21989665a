import random
from itertools import pairwise
from statistics import NormalDist

import pytest

from radar.judge.methods.three_parameter import fit, from_density_ratios, probability
from radar.judge.stage import jump, stage
from radar.text import InputError
from tests.radar.made_cells import DEFAULTS, cell, history, thresholds, verdict

SMALL, UNDECIDED, HAIL_CLOUD, TOWER = (7.0, 5.0, 42.0), (9.5, 7.5, 50.0), (10.3, 8.6, 52.0), (15.0, 13.0, 66.0)


def sized(size, **values):
    return cell(echo_top_km=size[0], strong_top_km=size[1], max_dbz=size[2], **values)


def test_the_published_densities_give_0_31():
    assert from_density_ratios([31 / 5, 10 / 18, 16 / 25]) == pytest.approx(0.31, abs=0.005)


@pytest.mark.parametrize(("size", "published"), [(UNDECIDED, 0.31), (HAIL_CLOUD, 0.76)])
def test_the_default_curves_pass_through_the_published_points(size, published):
    assert probability(*size, DEFAULTS) == pytest.approx(published, abs=0.005)


@pytest.mark.parametrize(
    ("name", "limit", "counts"),
    [("echo_top_{}_km", 10, (21, 10)), ("strong_top_{}_km", 7, (22, 6)), ("peak_{}_dbz", 48, (22, 5))],
)
def test_the_default_curves_give_the_published_counts_of_25(name, limit, counts):
    hail, other, spread = (
        DEFAULTS.number("three_parameter." + name.format(part)) for part in ("hail", "other", "spread")
    )
    assert [25 * (1 - NormalDist(mean, spread).cdf(limit)) for mean in (hail, other)] == pytest.approx(counts, abs=0.1)


@pytest.mark.parametrize(
    "overrides", [{}, {"three_parameter.peak_hail_dbz": 30}, {"three_parameter.peak_spread_dbz": 0.1}]
)
@pytest.mark.parametrize("growing", range(3))
def test_probability_never_falls_as_a_storm_grows(growing, overrides):
    limits = thresholds(overrides)
    chances = [probability(*(x if n != growing else k for n, x in enumerate(UNDECIDED)), limits) for k in range(90)]
    assert all(0 <= before <= after <= 1 for before, after in pairwise(chances))


def test_verdicts_leave_the_middle_undecided():
    assert [verdict("three_parameter", sized(s)).verdict for s in (SMALL, UNDECIDED, HAIL_CLOUD)] == [
        "no",
        "unknown",
        "yes",
    ]
    cut = [verdict("three_parameter", sized(s, lower_bounds=("echo_top_km",))).verdict for s in (SMALL, HAIL_CLOUD)]
    assert cut == ["unknown", "yes"]


def test_a_fit_recovers_planted_curves_that_a_site_can_adopt():
    chance = random.Random(2)
    labelled = [
        (sized([chance.gauss(mean, spread) for mean, spread in zip(means, (1, 1.5, 3), strict=True)]), hail)
        for means, hail in (((15, 12, 61), True), ((13, 9, 53), False))
        for _ in range(400)
    ]
    labelled += [(sized((3, 3, 60), lower_bounds=("echo_top_km",)), True)] * 100
    fitted = fit(labelled)
    assert list(fitted.values()) == pytest.approx([15, 13, 1, 12, 9, 1.5, 61, 53, 3], abs=0.3)
    before, after = (verdict("three_parameter", sized((13, 9, 53)), limits=limits) for limits in (None, fitted))
    assert (before.verdict, after.verdict) == ("yes", "no")
    assert ("approximate" in before.reason.en, "approximate" in after.reason.en) == (True, False)


def test_a_fit_of_identical_cells_is_still_usable():
    assert probability(*TOWER, thresholds(fit([(sized(SMALL), n < 10) for n in range(20)]))) == 0.5


def test_a_fit_declines_too_few_cells():
    with pytest.raises(InputError, match="not 9 and 41"):
        fit([(sized(SMALL), n < 9) for n in range(50)])


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ([SMALL], None),
        ([TOWER], None),
        ([HAIL_CLOUD, HAIL_CLOUD], "mature"),
        ([HAIL_CLOUD, TOWER], "growing"),
        ([SMALL, UNDECIDED], "growing"),
        ([SMALL, UNDECIDED, HAIL_CLOUD], "mature"),
        ([HAIL_CLOUD, UNDECIDED], "mature"),
        ([HAIL_CLOUD, UNDECIDED, SMALL], "decaying"),
        ([TOWER, HAIL_CLOUD], "decaying"),
        ([TOWER, HAIL_CLOUD, (11.0, 9.0, 53.0), (11.0, 9.0, 53.0)], "mature"),
        ([UNDECIDED, SMALL], "decaying"),
        ([HAIL_CLOUD, SMALL, UNDECIDED], "growing"),
    ],
)
def test_stage(sizes, expected):
    assert stage(history(*map(sized, sizes)), DEFAULTS) == expected


def test_a_truncated_volume_is_neither_a_collapse_nor_the_start_of_a_jump():
    cells = [sized(HAIL_CLOUD), sized(SMALL, ceiling_km=5.0), sized(HAIL_CLOUD)]
    assert stage(history(*cells[:2]), DEFAULTS) == "mature"
    assert [jump(history(*cells[:n]), DEFAULTS) for n in (2, 3)] == [None, False]


@pytest.mark.parametrize(
    ("sizes", "minutes", "expected"),
    [
        ([UNDECIDED, HAIL_CLOUD], 7, True),
        ([UNDECIDED, (10.3, 8.6, 50.0)], 7, False),
        ([UNDECIDED, HAIL_CLOUD], 18, None),
        ([TOWER], 6, None),
    ],
)
def test_jump(sizes, minutes, expected):
    assert jump(history(*map(sized, sizes), minutes=minutes), DEFAULTS) is expected
