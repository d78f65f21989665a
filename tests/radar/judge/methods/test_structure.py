import pytest

from radar.judge.methods.structure import category, score
from tests.radar.made_cells import DEFAULTS, HAILSTORM, SHOWER, cell, verdict

PETROCCHI = {"structure.scheme": "petrocchi"}


def track(east_km=4.0, profile=HAILSTORM, **changes):
    """Two volumes of a storm that meets every term while it moves east: it leans and hangs to the south-east."""
    values = {
        "lean": (0.5, -0.5),
        "tilt_toward_deg": 150.0,
        "overhang_km": 6.0,
        "overhang_by_direction_km": (0.0, 0.0, 6.0, 0.0),
        "top_above_overhang": True,
    } | changes
    return cell(profile, **values), cell(profile, x_km=east_km, **values)


@pytest.mark.parametrize(
    ("cfa", "scr", "expected"),
    [
        (25, 100, "insufficient"),
        (26, 50, "none"),
        (100, 50, "none"),
        (26, 51, "probable"),
        (50, 100, "probable"),
        (51, 51, "probable"),
        (51, 59.9, "probable"),
        (51, 60, "hail"),
    ],
)
def test_every_branch_of_cfa_and_scr(cfa, scr, expected):
    assert category(cfa, scr, DEFAULTS) == expected


def test_unobservable_weights_lower_cfa_and_not_scr():
    assert score([(True, 30), (False, 10), (None, 60)]) == (40, 75)
    assert score([(None, 100)]) == score([(True, 0)]) == (0, 0)


@pytest.mark.parametrize(
    ("changes", "shanghai", "petrocchi"),
    [
        ({}, 100, 100),
        ({"profile": HAILSTORM[:4]}, 100, 83),
        ({"max_dbz": 55.0}, 85, 100),
        ({"max_dbz": 54.0}, 85, 93),
        ({"profile": ((2.0, 60), (6.0, 50), (9.0, 40))}, 80, 100),
        ({"profile": ((2.0, 60), (6.0, 49), (9.0, 40))}, 80, 80),
        ({"lean": (-0.5, -0.5)}, 93, 100),
        ({"lean": (0.5, 0.0)}, 100, 85),
        ({"tilt_toward_deg": 134.0}, 92, 92),
        ({"tilt_toward_deg": 270.0}, 100, 100),
        ({"tilt_toward_deg": 271.0}, 92, 92),
        ({"overhang_by_direction_km": (6.0, 0.0, 0.0, 0.0)}, 85, 100),
        ({"overhang_km": 3.0, "overhang_by_direction_km": (0.0, 0.0, 3.0, 0.0)}, 85, 85),
        ({"top_above_overhang": False}, 82, 82),
    ],
)
def test_each_term_carries_its_published_weight(changes, shanghai, petrocchi):
    assert verdict("structure", *track(**changes)).value == shanghai
    assert verdict("structure", *track(**changes), limits=PETROCCHI).value == petrocchi


def test_edited_weights_need_not_sum_to_100():
    found = verdict("structure", *track(max_dbz=54.0), limits={"structure.shanghai_peak_weight": 85})
    assert (found.verdict, found.value) == ("no", 50)


@pytest.mark.parametrize("cells", [track()[:1], track(east_km=0.5)], ids=["new", "stationary"])
def test_terms_that_need_a_direction_of_motion_are_not_observable_without_one(cells):
    found = verdict("structure", *cells)
    assert found.reason.en.startswith("hail: SCR 100 > 50, CFA 70;")
    assert found.reason.en.endswith("not observable: offset centres, tilt to the right, overhang")


def test_a_low_shower_is_no_hail():
    assert verdict("structure", cell(SHOWER)).verdict == "no"


def test_a_shallow_scan_is_insufficient_data():
    found = verdict("structure", cell(HAILSTORM[:2], ceiling_km=3.0))
    assert (found.verdict, found.reason.en) == ("unknown", "insufficient data: CFA 15 ≤ 25")
