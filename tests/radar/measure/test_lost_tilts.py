"""A scan with a hole in it: the files or sweeps between two tilts never came."""

import numpy as np
import pytest

from radar.measure.grids.sampling import section
from tests.radar.painted import VCP21, measured, painted, tower, value

MIDDLE_LOST = (0.5, 1.45, 2.4, 14.6, 19.5)


@pytest.mark.parametrize("range_km", [50, 90, 135])
def test_a_storm_is_not_stretched_across_the_hole(range_km):
    whole, holed = (measured(painted(tower(0, range_km), tilts)) for tilts in (VCP21, MIDDLE_LOST))
    (truth,), (cell,) = whole[0].cells, holed[0].cells
    for name in ("echo_top_km", "h45_km", "vil_kg_m2"):
        assert name in cell.lower_bounds
        assert getattr(cell, name) < getattr(truth, name)
    for name in ("echo_top", "vil", "shi"):
        assert not value(holed[1][name], 0, range_km) > value(whole[1][name], 0, range_km)
    assert cell.signatures.top_divergence_m_s is None


def test_nothing_is_interpolated_inside_the_hole():
    volume = painted(tower(0, 90), (0.5, 1.45, 9.9, 14.6))
    assert np.isnan(value(measured(volume)[1]["cappi"], 0, 90))
    cut = section(volume, "dbz", (0, 89), (0, 91))
    assert np.isnan(cut.values[(cut.heights_km > 5) & (cut.heights_km < 14)]).all()


def test_a_storm_seen_only_above_the_hole_has_a_lower_bound_of_vil():
    (cell,) = measured(painted(tower(0, 70), (0.5, 4.3, 6.0, 9.9, 14.6)))[0].cells
    assert (cell.lower_bounds, cell.vil_density_g_m3) == (("vil_kg_m2", "max_dbz"), None)


def test_one_lost_tilt_is_bridged():
    (truth,), (cell,) = (measured(painted(tower(0, 70), tilts))[0].cells for tilts in (VCP21, VCP21[:2] + VCP21[3:]))
    assert not cell.lower_bounds
    assert cell.vil_kg_m2 == pytest.approx(truth.vil_kg_m2, rel=0.02)
