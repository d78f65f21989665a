from dataclasses import replace

import numpy as np
import pytest

from radar.measure.signatures.hdr import hail_signal_db
from radar.simulator import DUAL_POL, hail_core, heavy_rain
from tests.radar.measure.signatures.scenes import at, painted, scan, signatures


@pytest.mark.parametrize(("zdr_db", "expected"), [(-1, 33), (0, 33), (1, 14), (1.74, 0), (4, 0)])
def test_hdr_follows_the_published_curve(zdr_db, expected):
    assert hail_signal_db(np.float32(60), np.float32(zdr_db)) == pytest.approx(expected, abs=0.1)


def test_hail_stands_out_from_rain():
    assert signatures(scan(hail_core(*at(90, 60)), pattern=DUAL_POL)).hdr_db == pytest.approx(65 - 27, abs=1.5)
    assert signatures(scan(heavy_rain(*at(90, 60)), pattern=DUAL_POL)).hdr_db < 0


def test_single_noisy_gates_are_no_hail():
    rng = np.random.default_rng(0)
    volume = scan(heavy_rain(*at(90, 60)), pattern=DUAL_POL)
    assert signatures(painted(volume, "zdr", lambda zdr, *_: np.where(rng.random(zdr.shape) < 0.03, 0, zdr))).hdr_db < 3


def test_dry_snow_and_the_melting_layer_are_no_hail():
    storm = heavy_rain(*at(90, 60), peak_dbz=55, core_top_km=7, top_km=11)
    assert signatures(scan(storm, pattern=DUAL_POL)).hdr_db < 5


def test_hdr_is_unknown_without_zdr_or_a_beam_below_the_melting_level():
    assert signatures(scan(hail_core(*at(90, 60)))).hdr_db is None
    high = replace(DUAL_POL, elevations_deg=(2.4, 3.4, 4.3, 6.0), split_cuts=0)
    assert signatures(scan(hail_core(*at(90, 100)), pattern=high)).hdr_db is None
