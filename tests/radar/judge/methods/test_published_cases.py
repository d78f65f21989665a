"""The case tables of the papers on CAPPI area and on C-band spikes at Pu'er."""

import csv
from pathlib import Path

import pytest

from tests.radar.made_cells import cell, scan, verdict


def table(name):
    with Path(__file__).with_name(name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_core_area_picks_exactly_the_three_severe_cases_of_eight():
    cases = table("cappi_area_cases.csv")
    said = [verdict("cappi_area", cell(area_55_km2=float(case["area_55dbz_at_minus20c_km2"]))).truth for case in cases]
    assert said == [case["severe_hail"] == "1" for case in cases] == [True] * 3 + [False] * 5


@pytest.mark.parametrize(
    ("method", "h45_km", "csi"),
    [
        ("tbss", 7.5, (16, 27)),
        ("tbss_vil_density", 0, (16, 18)),
        ("tbss_width", 0, (16, 17)),
        ("tbss_vil_density", 7.5, (16, 17)),
        ("tbss_width", 7.5, (16, 16)),
    ],
)
def test_puer_scores(method, h45_km, csi):
    outcomes = []
    for case in table("puer_tbss_cases.csv"):
        storm = cell(
            max_dbz=float(case["composite_dbz"]),
            h45_km=float(case["h45_km"] or 7.5),  # the paper gives the height only where it is under 7.5 km
            grid_vil_density_g_m3=float(case["vil_density_g_m3"]),
            echo_width_km=float(case["echo_width_km"]),
            spike_state="present",
        )
        said = verdict(method, storm, under=scan(band="C"), limits={"tbss.h45_km": h45_km}).truth
        assert said is not None
        outcomes.append((said, case["hail"] == "1"))
    assert (sum(map(all, outcomes)), sum(map(any, outcomes))) == csi
