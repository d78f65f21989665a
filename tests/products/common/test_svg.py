import pytest

from products.common.web.svg import least_step, round_ticks, scaled
from radar.output.scene.svg import coordinates


def test_a_scale_may_run_downward():
    assert [scaled(value, (10, 15, 20), (100, 0)) for value in (10, 12.5, 20)] == [100, 75, 0]


@pytest.mark.parametrize(("at_least", "step"), [(0, 1), (2, 2), (2.1, 5), (99, 5)])
def test_the_least_step_is_large_enough_or_the_last(at_least, step):
    assert least_step((1, 2, 5), at_least) == step


@pytest.mark.parametrize(
    ("low", "high", "ticks"), [(0, 43, [0, 10, 20, 30, 40, 50]), (-7, 9, [-10, -5, 0, 5, 10]), (3, 3, [3, 4])]
)
def test_round_ticks_span_the_values(low, high, ticks):
    assert round_ticks(low, high) == ticks


def test_coordinates_have_one_decimal():
    assert coordinates([(1, 2.26), (3.04, 4)]) == "1.0,2.3 3.0,4.0"
