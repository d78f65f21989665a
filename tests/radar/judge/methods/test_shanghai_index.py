import pytest

from radar.judge.judging import SHANGHAI_TERMS, judge
from radar.model.signatures import WindProfile
from tests.radar.made_cells import DEFAULTS, HAILSTORM, SHOWER, cell, history, scan, thresholds, verdict


def terms(*cells, under=None, limits=DEFAULTS):
    found = judge(cells[-1], history(*cells), under or scan(), limits).shanghai_terms
    return {name: term.truth for name, term in found.items()}


@pytest.mark.parametrize(
    ("storm", "met", "expected"),
    [
        (cell(HAILSTORM), 3, "yes"),
        (cell(HAILSTORM), 2, "no"),
        (cell(SHOWER), 4, "yes"),
        (cell(SHOWER), 3, "no"),
        (cell(HAILSTORM[:2], ceiling_km=3.0), 4, "yes"),
        (cell(HAILSTORM[:2], ceiling_km=3.0), 3, "unknown"),
        (cell(HAILSTORM[:2], ceiling_km=3.0), 2, "no"),
    ],
)
def test_the_index_needed_depends_on_the_structure(storm, met, expected):
    found = verdict("shanghai_index", storm, overrules={name: n < met for n, name in enumerate(SHANGHAI_TERMS)})
    assert (found.verdict, found.value) == (expected, met / 5)


def test_unknown_only_where_the_unknown_terms_could_change_the_answer():
    def said(wer, divergence, vil):  # the rise and the shear are unknown
        storm = cell(wer=wer, bwer=False, top_divergence_m_s=divergence, vil_kg_m2=vil)
        return verdict("shanghai_index", storm).verdict

    assert [said(True, 37.0, 40.0), said(False, 36.9, 40.0), said(False, 36.9, 39.9)] == ["yes", "unknown", "no"]


def test_a_forecaster_overrules_a_term_and_the_reason_says_so():
    storm = cell(wer=True, top_divergence_m_s=40.0, vil_kg_m2=50.0)
    found = verdict("shanghai_index", storm, overrules={"wer": False, "rising": False, "shear": False})
    assert found.verdict == "no"
    assert "clear WER or BWER (forecaster)" in found.reason.en


def test_a_stored_overrule_of_a_removed_term_is_passed_over():
    assert verdict("shanghai_index", cell(), overrules={"hook": True}) == verdict("shanghai_index", cell())


@pytest.mark.parametrize(
    ("heights_km", "volumes", "expected"),
    [([5], 2, None), ([5, 5.5], 2, True), ([5, 5.2], 2, False), ([5, 6, 7], 3, True), ([5, 8, 7], 3, False)],
)
def test_rising_peak(heights_km, volumes, expected):
    cells = [cell(max_dbz_height_km=km) for km in heights_km]
    assert terms(*cells, limits=thresholds({"shanghai_index.rise_volumes": volumes}))["rising"] is expected


@pytest.mark.parametrize(
    ("sounding", "vad", "expected"),
    [
        (None, None, None),
        (20.0, None, True),
        (25.0, WindProfile((), 10.0, 60.0), False),
        (25.0, WindProfile(()), True),
        (None, WindProfile((), 16.0, 60.0), True),
        (None, WindProfile((), 16.0, -60.0), False),
    ],
)
def test_shear_comes_from_the_radar_first_and_veering_lowers_the_bar(sounding, vad, expected):
    assert terms(cell(), under=scan(wind_profile=vad, shear_0_6_m_s=sounding))["shear"] is expected
