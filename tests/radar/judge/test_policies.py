"""Each study's policy, on that study's own table or worked values, through the whole of judging."""

import math
from dataclasses import replace

import pytest

from radar.judge.hail_index import hail_index
from radar.judge.judging import judge
from radar.judge.level import check_rule, is_enough_for_hail, severe_undecided
from radar.judge.methods.shanghai_index import SHANGHAI_TERMS
from radar.judge.policies import POLICY_LABELS, rules_of
from tests.radar.judge.methods.test_published_cases import table
from tests.radar.made_cells import DEFAULTS, SHOWER, cell, history, scan, thresholds

PUER = scan(band="C", altitude_m=1800.0)


def judged(policy, storm, under=None, limits=None, overrules=None):
    chosen = thresholds({"level.policy": policy, **(limits or {})})
    return judge(storm, history(storm), under or scan(), chosen, overrules or {})


def with_mehs(mehs_mm, **values):
    """The weakest column that has this MEHS."""
    columns = (cell([(km, tenths / 10) for km in (2, 5, 8, 11)], **values) for tenths in range(450, 800))
    return next(one for one in columns if hail_index(one, scan(), DEFAULTS).mehs_mm >= mehs_mm)


def test_south_china_calls_exactly_its_three_severe_cases_severe():
    cases = table("cappi_area_cases.csv")
    storms = [
        with_mehs(
            10 * float(case["mehs_cm"].lstrip(">")),
            area_55_km2=float(case["area_55dbz_at_minus20c_km2"]),
            vil_density_g_m3=4.0,
        )
        for case in cases
    ]
    expected = ["severe" if case["severe_hail"] == "1" else "hail" for case in cases]
    assert [judged("south_china", storm).level for storm in storms] == expected
    assert {judged("hailsite", storm).level for storm in storms} == {"severe"}


def test_in_south_china_the_area_only_filters_the_index():
    tall_rain = cell(((1.5, 50), (6.0, 48), (9.0, 46), (11.0, 35)), area_55_km2=150.0)
    assert judged("south_china", tall_rain).raised_by == ("poh",)
    assert judged("south_china", cell(SHOWER)).level == "none"


def test_puer_says_hail_or_no_hail_rightly_in_all_27_cases():
    cases = table("puer_tbss_cases.csv")
    storms = [
        cell(
            max_dbz=float(case["composite_dbz"]),
            h45_km=float(case["h45_km"] or 7.5),
            grid_vil_density_g_m3=float(case["vil_density_g_m3"]),
            vil_density_g_m3=1.3 * float(case["vil_density_g_m3"]),
            echo_width_km=float(case["echo_width_km"]),
            spike_state="present",
        )
        for case in cases
    ]
    expected = ["hail" if case["hail"] == "1" else "none" for case in cases]
    assert [judged("puer", storm, PUER).level for storm in storms] == expected
    assert "none" not in {judged("hailsite", storm, PUER).level for storm in storms}


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"spike_state": "present", "grid_vil_density_g_m3": 3.0}, "hail"),  # a notch hides the width
        ({"spike_state": "present", "grid_vil_density_g_m3": 2.9}, "none"),
        ({"spike_state": "present", "grid_vil_density_g_m3": 3.0, "h45_km": None}, "unknown"),
        ({"spike_state": "present", "echo_width_km": 12.0}, "hail"),
        ({"spike_state": "present"}, "unknown"),
        ({"spike_state": "absent", "echo_width_km": 9.0}, "unknown"),
        ({"spike_state": "obscured", "echo_width_km": 15.0}, "unknown"),
        ({"spike_state": "absent", "h45_km": 7.4}, "none"),
    ],
)
def test_puer_says_no_more_than_its_study(values, expected):
    assert judged("puer", cell(**values), PUER).level == expected


@pytest.mark.parametrize(
    ("echo_top_km", "strong_top_km", "dbz", "probability", "expected"),
    [(9.5, 7.5, 50, 0.31, "unknown"), (10.3, 8.6, 52, 0.76, "hail"), (7, 4, 40, 0, "none"), (16, 14, 68, 1, "hail")],
)
def test_shandong_follows_its_storm_of_may_1994(echo_top_km, strong_top_km, dbz, probability, expected):
    storm = cell(echo_top_km=echo_top_km, strong_top_km=strong_top_km, max_dbz=dbz, area_55_km2=150.0)
    judgement = judged("shandong", storm)
    assert judgement.methods["three_parameter"].value == pytest.approx(probability, abs=0.01)
    assert judgement.level == expected


@pytest.mark.parametrize(
    ("latitude", "month", "day", "strong_top_km", "expected"),
    [
        (36, 5, 30, 5.2, "hail"),
        (36, 5, 30, 5.1, "none"),
        (36, 5, 31, 5.9, "none"),  # already June in Beijing
        (36, 8, 30, 6.0, "hail"),
        (36, 9, 1, 5.5, "hail"),
        (-27, 7, 1, 5.5, "hail"),
        (-27, 1, 1, 5.5, "none"),
    ],
)
def test_shandong_asks_for_a_higher_strong_echo_in_summer(latitude, month, day, strong_top_km, expected):
    usual = scan()
    time, site = usual.time.replace(month=month, day=day, hour=17), replace(usual.site, latitude=latitude)
    storm = cell(echo_top_km=13.0, strong_top_km=strong_top_km)
    assert judged("shandong", storm, replace(usual, time=time, site=site)).level == expected


@pytest.mark.parametrize(
    ("structure", "terms", "expected"),
    [(True, 3, "severe"), (True, 2, "hail"), (False, 4, "severe"), (False, 3, "none")],
)
def test_shanghai_gives_a_fifth_for_each_term(structure, terms, expected):
    answers = {name: number < terms for number, name in enumerate(SHANGHAI_TERMS)}
    judgement = judged("shanghai", cell() if structure else cell(SHOWER), overrules=answers)
    assert judgement.methods["structure"].truth is structure
    assert (judgement.methods["shanghai_index"].value, judgement.level) == (terms / 5, expected)


def test_shanghai_measures_its_terms_at_the_thresholds_of_the_study():
    levels = [
        judged("shanghai", cell(bwer=True, vil_kg_m2=vil, top_divergence_m_s=speed), scan(shear_0_6_m_s=5.0)).level
        for vil, speed in ((40.0, 37.0), (39.9, 37.0), (40.0, 36.9))
    ]
    assert levels == ["severe", "hail", "hail"]


def test_the_rules_of_a_site_hold_unless_it_chooses_a_study():
    strict = {"level.hail": "hda and cappi_area"}
    assert DEFAULTS.text("level.policy") == "hailsite"
    assert [judged(policy, cell(), limits=strict).level for policy in ("hailsite", "south_china")] == ["none", "hail"]


def test_storms_ask_the_chosen_policy():
    chosen = {name: thresholds({"level.policy": name}) for name in POLICY_LABELS}
    for rule in filter(None, (rule for one in chosen.values() for rule in rules_of(one))):
        check_rule(rule)
    by_index = [name for name, one in chosen.items() if is_enough_for_hail(["hda", "hda_probable"], "S", one)]
    assert by_index == ["hailsite", "south_china"]
    truths = {"hda": False, "cappi_area": False, "shanghai_index": False}
    assert [name for name, one in chosen.items() if severe_undecided(truths, "S", one)] == ["shandong", "puer"]


@pytest.mark.parametrize(("h45_km", "expected"), [(6.7, "yes"), (6.6, "no")])
def test_poh_says_yes_from_50_per_cent_and_raises_no_default_level(h45_km, expected):
    judgement = judged("hailsite", cell(((1.5, 47), (5.0, 46), (8.0, 35)), h45_km=h45_km))
    assert (judgement.methods["poh"].verdict, judgement.level) == (expected, "none")


@pytest.mark.parametrize(
    ("shear_m_s", "factor", "expected"),
    [(15, 1, "no"), (25, math.exp(0.275), "yes"), (5, math.exp(-0.275), "no"), (60, math.exp(0.55), "yes")],
)
def test_shear_weights_mehs(shear_m_s, factor, expected):
    judgement = judged("hailsite", cell(), scan(shear_0_6_m_s=shear_m_s))
    found = judgement.methods["mehs_shear"]
    assert (found.value, found.verdict) == (pytest.approx(factor * judgement.index.mehs_mm), expected)


def test_mehs_with_unknown_shear_is_unknown():
    assert {judged("hailsite", one).methods["mehs_shear"].verdict for one in (cell(SHOWER), with_mehs(80))} == {
        "unknown"
    }
