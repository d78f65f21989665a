"""Our cells against those of the operational WSR-88D algorithms, from the same six tilts."""

from datetime import UTC, datetime

import numpy as np
import pytest

from radar.judge.hail_index import hail_index
from radar.measure.measuring import measure
from radar.model.codes import DBZ
from radar.model.environment import Environment
from radar.model.geometry import to_xy
from radar.thresholds import thresholds_for
from radar.volume import PolarField, Site, Sweep, Volume
from tests.real_data import real

THRESHOLDS = thresholds_for("S", {"vil.cap_dbz": 56})  # the operational cap
# Azimuth, range, VIL, POSH and MEHS of three far cells. Y1 reaches one tilt higher than these six.
OPERATIONAL = {"Y1": (215, 169, 79, 100, 64), "U0": (29, 206, 59, 70, 38), "N1": (216, 193, 58, 60, 32)}


def read_tilt(path):
    from metpy.io import Level3File

    product = Level3File(str(path))
    radials = product.sym_block[0][0]
    codes = DBZ.encode(np.nan_to_num(product.map_data(np.array(radials["data"])), nan=-np.inf))
    azimuths_deg = (np.add(radials["start_az"], radials["end_az"]) / 2 % 360).astype(np.float32)
    order = np.argsort(azimuths_deg)
    field = PolarField(codes[order], DBZ.table, azimuths_deg[order], first_gate_km=0.5, gate_km=1.0)
    return Sweep(product.metadata["el_angle"], {"dbz": field})


def read_volume():
    sweeps = sorted(map(read_tilt, real("ktlx-2013-05-20-level3").glob("*_N?QTLX_*")), key=lambda s: s.elevation_deg)
    site = Site("KTLX", latitude=35.3331, longitude=-97.2775, altitude_m=389, band="S")
    return Volume(site, datetime(2013, 5, 20, 20, 16, tzinfo=UTC), tuple(sweeps), "level3", beamwidth_deg=0.95)


@pytest.fixture(scope="module")
def measurement():
    return measure(read_volume(), Environment(4.237, 6.888, "manual"), THRESHOLDS)[0]


@pytest.mark.parametrize("name", OPERATIONAL)
def test_cell_agrees_with_the_operational_product(measurement, name):
    azimuth_deg, range_km, vil, posh, mehs_mm = OPERATIONAL[name]
    x_km, y_km = to_xy(azimuth_deg, range_km)
    distance_km, cell = min((np.hypot(c.x_km - x_km, c.y_km - y_km), c) for c in measurement.cells)
    index = hail_index(cell, measurement.scan, THRESHOLDS)
    # The limits are the largest differences in docs/measurements.md, before rounding.
    assert distance_km < 2.05
    assert cell.vil_kg_m2 == pytest.approx(vil, rel=0.16)
    assert index.posh == pytest.approx(posh, abs=7.5)
    assert index.mehs_mm == pytest.approx(mehs_mm, abs=5.5)
