"""A storm's size comes from the cell that gives it its level. Severe hail is hail of 20 mm or more."""

import pytest

from radar.storms.sizes import size_from_mehs_mm
from radar.storms.storm import Hold, Storm
from radar.storms.views import Location, View
from tests.radar.made_cells import DEFAULTS, START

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


def test_a_harmless_neighbour_does_not_give_the_size():
    severe, harmless = view("severe", 15, None)._replace(whole=False), view("none", 3, 8)._replace(track=2)
    assert Storm(START, START, PLACE, None, (harmless, severe), (Hold(severe),)).size_mm == (15, None)


@pytest.mark.parametrize(("mehs_mm", "observed_mm"), [(102, 50), (83, 33), (57, 30), (102, 19), (76, 15)])
def test_the_range_holds_the_five_chinese_hailstorms_of_the_core_area_study(mehs_mm, observed_mm):
    low_mm, high_mm = size_from_mehs_mm(mehs_mm, DEFAULTS)
    assert low_mm <= observed_mm <= high_mm
