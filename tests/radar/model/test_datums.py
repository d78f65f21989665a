import numpy as np
import pytest

from radar.model.datums import from_wgs84, to_wgs84

BEIJING = (116.404, 39.915)


@pytest.mark.parametrize(
    ("datum", "published"), [("gcj02", (116.41024450, 39.91640428)), ("bd09", (116.41662724, 39.92269955))]
)
def test_shifts_give_the_published_values_and_are_undone_all_over_china(datum, published):
    assert from_wgs84(BEIJING, datum) == pytest.approx(published, abs=1e-8)
    points = np.random.default_rng(1).uniform((75, 18), (134, 53), (2000, 2))
    assert abs(to_wgs84(from_wgs84(points, datum), datum) - points).max() < 5e-7


def test_nothing_moves_in_wgs84_or_outside_china():
    assert tuple(to_wgs84(BEIJING, "wgs84")) == BEIJING
    assert tuple(to_wgs84((-86.08, 34.93), "bd09")) == (-86.08, 34.93)


def test_an_unknown_datum_lists_the_known_ones():
    with pytest.raises(ValueError, match="wgs84, gcj02, bd09"):
        to_wgs84(BEIJING, "mars")
