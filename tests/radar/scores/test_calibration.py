from dataclasses import replace

import numpy as np
import pytest

from radar.judge.judging import judge_one
from radar.scores import sweeps
from radar.scores.calibration import calibrate
from radar.scores.readings import RANGES, Readings
from radar.scores.sizes import fit_size_range
from radar.scores.trials import NO, UNKNOWN, YES
from tests.radar.made_cells import DEFAULTS, thresholds
from tests.radar.scores.arrays import truth
from tests.radar.scores.seasons import MINUTES, season


def proposals(storms):
    cells = [(n, 1440 * s.day + m, s.cell.x_km, 0, 60, 1) for n, s in enumerate(storms) for m in MINUTES]
    reports = [(1440 * storm.day + MINUTES[-1], storm.cell.x_km, 0, 25) for storm in storms if storm.hail]
    measured = [storm.at(minute) for storm in storms for minute in MINUTES]
    readings = Readings(len(cells), ((index, *one) for index, one in enumerate(measured)), DEFAULTS)
    return {found.name: found for found in calibrate(truth(cells, reports), readings, DEFAULTS, lambda method: 20)}


@pytest.mark.parametrize(
    ("name", "rule", "planted", "within"),
    [
        ("core_area", lambda cell, index, h0: cell.area_55_km2 > 28, 28, 2),
        ("posh", lambda cell, index, h0: index.posh >= 75, 75, 5),
        ("vil_density", lambda cell, index, h0: cell.vil_density_g_m3 > 4.6, 4.6, 0.11),
        ("width", lambda cell, index, h0: cell.signatures.echo_width_km >= 19, 19, 1),
    ],
)
def test_a_planted_threshold_is_recovered_and_gains_on_days_left_out(name, rule, planted, within):
    found = proposals(season(rule))
    fit = found[name].fit
    assert list(fit.values.values()) == [pytest.approx(planted, abs=within)]
    assert fit.doubt is None
    assert fit.after.csi > 0.75
    assert fit.gain == pytest.approx(fit.after.csi - fit.before.csi)
    assert fit.after.csi <= max(counts.csi for _, counts in fit.curve)


def test_a_planted_warning_line_is_recovered():
    fit = proposals(season(lambda cell, index, h0: index.shi >= 110 * h0 - 230, days=60))["warning_line"].fit
    for h0_km in (3.2, 4.8):
        line = fit.values["hda.warning_slope"] * h0_km + fit.values["hda.warning_offset"]
        assert line == pytest.approx(110 * h0_km - 230, rel=0.1)
    assert fit.doubt is None


def test_the_three_parameter_curves_follow_the_storms_that_hailed():
    storms = season(lambda cell, index, h0: cell.echo_top_km > 13)
    fit = proposals(storms)["three_parameter"].fit
    tops_km = np.mean([storm.cell.echo_top_km for storm in storms if storm.hail])
    assert fit.values["three_parameter.echo_top_hail_km"] == pytest.approx(tops_km, abs=0.01)
    assert fit.doubt is None


def test_curves_that_gain_by_leaving_hailstorms_undecided_are_not_advised():
    fit = proposals(season(lambda cell, index, h0: cell.area_55_km2 > 28 and index.posh > 60))["three_parameter"].fit
    assert fit.after.hits < 0.7 * fit.before.hits
    assert fit.doubt == "silent"


def test_nothing_is_advised_where_the_thresholds_are_already_right():
    fit = proposals(season(lambda cell, index, h0: cell.vil_density_g_m3 > 3.5))["vil_density"].fit
    assert fit.values == {"vil_density.density_g_m3": 3.5}
    assert fit.doubt == "chance"


def test_a_threshold_that_gains_only_by_saying_yes_to_everything_is_not_advised():
    found = proposals(season(lambda cell, index, h0: cell.area_55_km2 > 28))
    for name in ("vil_density", "width"):
        assert found[name].fit.gain_interval[0] > 0
        assert found[name].fit.doubt == "indiscriminate"


def test_a_fit_to_chance_looks_good_on_its_own_days_but_not_on_others():
    rng = np.random.default_rng(3)
    counts = rng.poisson(3, (200, 8, 4))
    candidates = np.arange(200.0)[:, None]
    total = counts.sum(axis=1)
    assert sweeps.csi(total[sweeps.choose(candidates, total)]) > 0.45
    assert sweeps.csi(sweeps.held_out(candidates, counts).sum(axis=0)) < 0.4


def test_too_few_days_are_declined_with_the_counts():
    storms = season(lambda cell, index, h0: cell.area_55_km2 > 28, days=4)
    hail = sum(storm.hail for storm in storms)
    found = proposals(storms)
    assert {proposal.fit for proposal in found.values()} == {None}
    assert found["core_area"].cases == (4, hail, len(storms) - hail)


def test_the_sweep_gives_the_verdicts_that_judging_gives():
    oddities = [
        {},
        {"range_km": 250.0},
        {"ceiling_km": 5.0},
        {"lower_bounds": ("h45_km", "area_55_km2")},
        {"area_55_km2": None, "vil_density_g_m3": None},
        {"area_55_km2": 30.0, "vil_density_g_m3": 3.0},
        {"h45_km": 6.0},
    ]
    plain = [storm.at(0) for storm in season(lambda *_: False, days=2)]
    measured = [(replace(cell, **odd), history, scan) for cell, history, scan in plain for odd in oddities]
    measured += [
        (cell, history, replace(scan, environment=replace(scan.environment, shear_0_6_m_s=20.0)))
        for cell, history, scan in measured[::5]
    ]
    present = {"hda.posh_percent": 60}
    readings = Readings(len(measured), ((index, *one) for index, one in enumerate(measured)), thresholds(present))
    codes = {"yes": YES, "no": NO, "unknown": UNKNOWN}
    for method, tried in RANGES:
        candidates, seen = tried.candidates(thresholds(present)), set()
        for candidate in candidates[:: max(1, len(candidates) // 25)]:
            limits = thresholds(present | candidate)
            judged = [codes[judge_one(method, *one, limits).verdict] for one in measured]
            assert readings.verdicts(tried, candidate).tolist() == judged, candidate
            seen.update(judged)
        assert seen == {YES, NO, UNKNOWN}


def test_the_size_range_becomes_the_quartiles_of_the_reports_over_the_scaled_mehs():
    rng = np.random.default_rng(0)
    mehs_mm = rng.uniform(15, 70, 400)
    fit = fit_size_range(
        30 * (mehs_mm / 30) ** 0.41 * rng.uniform(1.5, 2.5, 400), mehs_mm, np.arange(400) // 20, DEFAULTS
    )
    assert list(fit.values.values()) == pytest.approx([1.75, 2.25], abs=0.05)
    assert (fit.within_before, fit.within_after) == pytest.approx((0, 0.5), abs=0.03)
