"""Severe hail is hail of 20 mm or more, so the range of a severe storm's size reaches at least that."""

import pytest

from radar.storms.storm import Hold, Storm
from radar.storms.views import Location, View
from tests.radar.made_cells import START

PLACE = Location(115, 30)


def view(level, low_mm, high_mm):
    return View("A", START, 1, PLACE, 80.0, True, level, False, 60.0, 40.0, 50.0, 10.0, low_mm, high_mm, None, 3)


@pytest.mark.parametrize(
    ("level", "measured_mm", "size_mm"),
    [
        ("severe", (6, 12), (6, 20)),
        ("severe", (18, 35), (18, 35)),
        ("severe", (6, None), (6, None)),  # an unknown size stays unknown
        ("hail", (6, 12), (6, 12)),
    ],
)
def test_only_a_severe_storm_has_a_floor(level, measured_mm, size_mm):
    seen = view(level, *measured_mm)
    assert Storm(START, START, PLACE, None, (seen,), (Hold(seen),)).size_mm == size_mm


def test_the_floor_is_held_with_the_level():
    held = Hold(view("severe", 6, 12), against=1)
    assert Storm(START, START, PLACE, None, (view("none", 1, 2),), (held,)).size_mm == (6, 20)
