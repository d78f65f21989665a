import numpy as np
import pytest

from radar.measure.quality.dropouts import fill_dropouts
from radar.model.codes import DBZ
from tests.radar.painted import VCP21, measured, painted, repainted, tower

NONE = -np.inf


@pytest.mark.parametrize(
    ("radial", "expected"),
    [
        ([60, NONE, np.nan, NONE, 40], [60, 55, 50, 45, 40]),
        ([60, NONE, NONE, NONE, NONE, 60], None),
        ([60, NONE, 30], None),
        ([60, 20, 60], None),
        ([NONE, 60, 60, NONE], None),
    ],
)
def test_only_a_short_blank_between_strong_gates_is_filled(radial, expected):
    codes = DBZ.encode([radial])
    fill_dropouts(codes, 1.0)
    assert DBZ.table[codes[0]].tolist() == (expected or radial)


def test_a_core_with_its_heart_blanked_keeps_its_area():
    volume = whole = painted(tower(0, 70, peak_dbz=64, core_top_km=10), gate_km=0.5, reach_km=100)
    for tilt in range(len(VCP21)):
        volume = repainted(volume, tilt, np.s_[:, 139:142], NONE)
    area_km2 = measured(whole)[0].cells[0].area_55_km2
    assert measured(volume)[0].cells[0].area_55_km2 == pytest.approx(area_km2, rel=0.05)
    assert measured(volume, quality__dropouts=False)[0].cells[0].area_55_km2 < 0.7 * area_km2
