"""Attenuation on a built ray. Each right value is worked out by hand beside it."""

from dataclasses import replace

import numpy as np
import pytest

from radar.measure.quality.attenuation import correct, with_attenuation
from radar.measure.quality.phase import BIN_KM
from radar.model.codes import DBZ
from radar.thresholds import thresholds_for
from radar.volume import PolarField, Sweep, Volume
from tests.radar.made_cells import cell
from tests.radar.painted import SITE, TIME

H0_KM = 4.0
GATE_KM = 0.25
RANGES_KM = (np.arange(480) + 0.5) * GATE_KM
AZIMUTHS_DEG = np.arange(360, dtype=np.float32) + 0.5
# The antenna stands at 0.5 km. The low beam is below 0 °C over its whole length. The steep one reaches 0 °C at a
# range of 20 km: 0.5 + 20 sin 10° + 20² / (2 × 8495) = 4.0 km.
LOW_DEG, STEEP_DEG = 0.5, 10.0


def field(codes, table):
    return PolarField(np.tile(codes, (360, 1)), np.float32(table), AZIMUTHS_DEG, GATE_KM / 2, GATE_KM)


def linear(values, step):
    return field(np.uint16(np.rint(values / step) + 2), [np.nan, np.nan, *np.arange(2**16 - 2) * step])


def ray(band, elevation_deg, dbz, from_km, to_km, **moments):
    """A volume of one tilt, whose radials are all alike."""
    values = np.where((from_km < RANGES_KM) & (to_km > RANGES_KM), dbz, -np.inf)
    sweep = Sweep(elevation_deg, {"dbz": field(DBZ.encode(values), DBZ.table), **moments})
    return Volume(replace(SITE, band=band), TIME, (sweep,), "built", simulated=True)


def corrected(volume):
    """The sweep, and the loss along its first radial."""
    volume, (loss,) = correct(volume, H0_KM, thresholds_for(volume.site.band))
    return volume.sweeps[0], loss.db[0]


@pytest.mark.parametrize(
    ("band", "elevation_deg", "dbz", "from_km", "to_km", "loss_db"),
    [
        ("C", LOW_DEG, 50, 10, 30, 8.0),  # one way 2e-5 × (10⁵)^0.8 = 0.2 dB/km; out and back over 20 km
        ("X", LOW_DEG, 50, 10, 15, 11.0),  # 1.1e-4 × (10⁵)^0.8 = 1.1 dB/km; out and back over 5 km
        ("C", LOW_DEG, 65, 10, 20, 10.05),  # hail counts as 55 dBZ: 2e-5 × 10^4.4 = 0.5024 dB/km
        ("C", STEEP_DEG, 50, 10, 30, 4.0),  # only the first 10 km are rain
        ("C", STEEP_DEG, 50, 21, 41, 0.0),  # all ice
        ("X", STEEP_DEG, 65, 21, 41, 0.0),
    ],
)
def test_the_estimate_is_two_way_and_counts_no_ice(band, elevation_deg, dbz, from_km, to_km, loss_db):
    _, along_db = corrected(ray(band, elevation_deg, dbz, from_km, to_km))
    assert along_db[int(from_km / BIN_KM) - 1] == 0
    assert along_db[-1] == pytest.approx(loss_db, abs=0.01)


@pytest.mark.parametrize(("elevation_deg", "behind"), [(LOW_DEG, np.nan), (STEEP_DEG, -np.inf)])
def test_an_estimate_changes_no_echo_and_only_rain_makes_what_lies_behind_unknown(elevation_deg, behind):
    sweep, _ = corrected(ray("X", elevation_deg, 50, 21, 41))
    np.testing.assert_array_equal(sweep.dbz.values[0, [int(40 / GATE_KM), -1]], [50, behind])


@pytest.mark.parametrize(
    ("elevation_deg", "from_km", "rise_deg"),
    [(LOW_DEG, 10, 50), (STEEP_DEG, 10, 25), (STEEP_DEG, 25, 0)],
)
def test_only_the_rise_of_phase_in_rain_is_given_back(elevation_deg, from_km, rise_deg):
    """ΦDP rises by 2.5° a km for 20 km. It is two-way already, so Z gains 0.08 dB a degree, and ZDR 0.02 dB."""
    phidp = linear(30 + 2.5 * np.clip(RANGES_KM - from_km, 0, 20), 0.01)
    zdr = linear(np.ones(RANGES_KM.size), 0.01)
    sweep, along_db = corrected(ray("C", elevation_deg, 40, 0, 60, phidp=phidp, zdr=zdr))
    gates = [int(5 / GATE_KM), int(55 / GATE_KM)]
    assert along_db[-1] == pytest.approx(0.08 * rise_deg, abs=0.1)
    assert sweep.dbz.values[0, gates].tolist() == [40, 40 + 0.08 * rise_deg]
    assert sweep.moments["zdr"].values[0, gates] == pytest.approx([1, 1 + 0.02 * rise_deg], abs=0.03)


@pytest.mark.parametrize(("elevation_deg", "loss_db"), [(LOW_DEG, 1.9), (STEEP_DEG, 0.3)])
def test_the_loss_before_a_cell_at_s_band_is_two_way_and_counts_no_ice(elevation_deg, loss_db):
    """One way 3.4e-6 × (10⁵)^0.72 = 0.01354 dB/km. The cell is at 80 km, behind 70 km of rain or 10 km."""
    volume = ray("S", elevation_deg, 50, 10, 100)
    assert with_attenuation(cell(), volume, [], H0_KM, thresholds_for("S")).attenuation_db == loss_db
