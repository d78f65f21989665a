"""Interference, receiver faults and test rings, planted in real volumes."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from radar.batch.sequence import Tracker
from radar.measure.measuring import measure
from radar.measure.quality.interference import remove_interference
from radar.thresholds import thresholds_for
from tests.real.faults import ring, spoke, with_echo
from tests.real.volumes import measured, paths, read

SUPERCELL, TYPHOON, CLUTTERED = "cinrad/*Z9240*", "cinrad/*Z9571*", "marburg-2005-11-27/*035145.h5"
DEFAULTS = thresholds_for("S")
real_volume = cache(lambda pattern: read(paths(pattern)))


def planted(pattern, fault, tilts=None):
    volume, air = real_volume(pattern)
    return measure(with_echo(volume, fault, tilts), air, DEFAULTS)


def judged(measurement):
    return Tracker().follow(("a",), measurement, DEFAULTS).cells


def hail(measurement):
    return {(one.cell.x_km, one.cell.y_km, one.judgement.level) for one in judged(measurement) if is_hail(one)}


def is_hail(one):
    return one.judgement.level in ("hail", "severe")


@pytest.mark.parametrize(
    ("pattern", "from_deg", "width_deg", "look", "tilts"),
    [
        (SUPERCELL, 300, 1.1, (50, 6), None),
        (SUPERCELL, 300, 40, (50, 2), [1]),
        (CLUTTERED, 357, 6, (60, 1), None),
        (CLUTTERED, 60, 4, (55, 3, 6), None),
        (CLUTTERED, 40, 40, (45, 6), None),
        (TYPHOON, 100, 6, (50, 3), None),
    ],
)
def test_interference_becomes_unknown_and_the_hail_beside_it_stays(pattern, from_deg, width_deg, look, tilts):
    measurement, fields = planted(pattern, spoke(from_deg, width_deg, *look), tilts)
    scan, middle_deg = measurement.scan, (from_deg + width_deg / 2) % 360
    assert hail(measurement) == hail(measured(pattern).measurement)
    field = fields.cleaned.sweeps[1].dbz
    assert np.isnan(field.values[np.abs(field.azimuths_deg - middle_deg).argmin()]).mean() > 0.8
    assert "interference" in scan.notes[-1].en and "干扰" in scan.notes[-1].zh
    assert scan.view_km[int(middle_deg // 5)] == (0, 0) != scan.view_km[int((middle_deg + 180) % 360 // 5)]
    assert scan.doubt is None


def test_a_storm_on_interference_stays_and_no_method_denies_its_hail():
    cells = judged(planted(SUPERCELL, spoke(31, 6, 45))[0])
    [one] = [one for one in cells if abs(one.cell.azimuth_deg - 34) < 3 and abs(one.cell.range_km - 69) < 4]
    assert is_hail(one) and one.judgement.index.lower_bound
    assert not [name for name, verdict in one.judgement.methods.items() if verdict.truth is False]


@pytest.mark.parametrize(("pattern", "dbz", "scatter_db"), [(SUPERCELL, 50, 2), (TYPHOON, 55, 5)])
def test_a_spoke_of_one_reflectivity_makes_no_hail(pattern, dbz, scatter_db):
    def fault(azimuths_deg, _, random):
        return np.where(abs(azimuths_deg - 105) < 5, random.normal(dbz, scatter_db, azimuths_deg.shape), -np.inf)

    measurement = planted(pattern, fault)[0]
    assert hail(measurement) == hail(measured(pattern).measurement)
    assert "interference" in measurement.scan.notes[-1].en


def wide(azimuths_deg, *_):
    return np.where(azimuths_deg < 150, 50.0, -np.inf)


def fading(azimuths_deg, ranges_km, _):
    return np.where(azimuths_deg < 6, 70 - 25 * ranges_km / ranges_km.max(), -np.inf)


@pytest.mark.parametrize(
    "fault",
    [spoke(0, 360, 45, 2), ring(120, 10, 60), fading, wide],
    ids=["all round", "thick ring", "no range law", "wide and level"],
)
def test_a_volume_that_cannot_be_mended_is_not_trusted(fault):
    removal = remove_interference(with_echo(real_volume(CLUTTERED)[0], fault), DEFAULTS)[1]
    assert removal.doubt and removal.doubt in removal.notes


@pytest.mark.parametrize("pattern", [CLUTTERED, TYPHOON])
def test_a_test_ring_makes_no_hail(pattern):
    measurement = planted(pattern, ring(100, 2, 65))[0]
    assert hail(measurement) == hail(measured(pattern).measurement)
    assert re.search("test signal.* at 10[01] km", measurement.scan.notes[-1].en)
    assert measurement.scan.doubt is None


@pytest.mark.parametrize("reach_km", [460, 230])
@pytest.mark.parametrize("pattern", [SUPERCELL, TYPHOON, CLUTTERED])
def test_weather_and_clutter_are_no_interference(pattern, reach_km):
    assert not remove_interference(cut(real_volume(pattern)[0], reach_km), DEFAULTS)[1].notes


def test_even_rain_to_the_end_of_a_short_radial_is_no_interference():
    assert not remove_interference(cut(real_volume(TYPHOON)[0], 100), DEFAULTS)[1].notes


def cut(volume, reach_km):
    fields = [replace(one.dbz, codes=one.dbz.codes[:, : int(reach_km / one.dbz.gate_km)]) for one in volume.sweeps]
    sweeps = (replace(sweep, moments={"dbz": field}) for sweep, field in zip(volume.sweeps, fields, strict=True))
    return replace(volume, sweeps=tuple(sweeps))
