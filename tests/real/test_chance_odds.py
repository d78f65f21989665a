"""The constants of the chance and of the size range, against the American storms that they came from."""

import csv
import gzip

import numpy as np
import pytest

from benchmarks.chance_odds import IN_THE_CODE, TRACKS, fit, read_fates
from radar.storms.sizes import size_from_mehs_mm
from radar.thresholds import thresholds_for
from tests.real_data import real


def test_the_odds_in_the_code_are_those_of_the_fit():
    assert fit(read_fates(real(TRACKS).read_bytes())) == pytest.approx(IN_THE_CODE, abs=0.01)


def test_a_quarter_of_the_reports_lie_above_the_size_range():
    with gzip.open(real("us-storms/reports-2026.csv.gz"), "rt") as file:
        sizes = [(float(row["mesh_mm"]), float(row["reported_mm"])) for row in csv.DictReader(file)]
    limits = thresholds_for("S")
    above = [reported_mm > size_from_mehs_mm(mesh_mm, limits)[1] for mesh_mm, reported_mm in sizes if reported_mm]
    assert len(above) > 1000 and np.mean(above) == pytest.approx(0.25, abs=0.03)
