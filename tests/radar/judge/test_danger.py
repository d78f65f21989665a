import pytest

from radar.judge.danger import danger, danger_mm


def cell(mehs_mm, max_dbz=50, bound=True, spike="absent", level="hail", **more):
    signs = {"lower_bounds": ["mehs_mm"] * bound, "signatures": {"spike_state": spike}}
    return {"level": level, "mehs_mm": mehs_mm, "max_dbz": max_dbz, **signs, **more}


@pytest.mark.parametrize(
    ("record", "size_mm"),
    [
        (cell(7, 70, bound=False, spike="present", hail_class="giant"), 7),
        (cell(7), 7),
        (cell(7, 70), 40),
        (cell(7, spike="present"), 25),
        (cell(7, hail_class="giant"), 50),
        (cell(None, 60, bound=False), 20),
        (cell(None, 40, bound=False), 0),
    ],
)
def test_other_signs_count_only_where_the_size_is_not_known(record, size_mm):
    assert danger_mm(record) == size_mm


def test_the_level_goes_first_and_then_the_signs():
    cells = [cell(30, level="severe"), cell(7.2, 69.75), cell(15.5, 53), cell(None, 70, level="unknown")]
    assert sorted(cells[2:] + cells[:2], key=danger, reverse=True) == cells
