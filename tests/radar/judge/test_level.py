import pytest

from radar.judge.judging import judge
from radar.text import InputError
from radar.thresholds import DECLARED
from tests.radar.made_cells import HAILSTORM, SHOWER, cell, history, scan, thresholds

MODERATE = ((1.5, 55), (4.5, 57), (6.0, 57), (8.0, 54), (10.0, 42))  # POSH about 43
TALL_RAIN = ((1.5, 50), (6.0, 48), (9.0, 46), (11.0, 35))  # POH 100, POSH 0
SPIKE = {"spike_state": "present"}


def level(storm, band="S", rules=None):
    judgement = judge(storm, history(storm), scan(band=band), thresholds(rules))
    return judgement.level, *judgement.raised_by


@pytest.mark.parametrize(
    ("storm", "band", "expected"),
    [
        (cell(SHOWER), "S", ("none",)),
        (cell(TALL_RAIN), "S", ("none",)),
        (cell(TALL_RAIN, vil_density_g_m3=4.0, top_divergence_m_s=50.0), "S", ("none",)),
        (cell(MODERATE, vil_density_g_m3=4.0), "S", ("hail", "hda_probable", "melting")),
        (cell(), "S", ("hail", "hda", "hda_probable", "melting")),
        (cell(vil_density_g_m3=4.0), "S", ("severe", "hda", "vil_density")),
        (cell(top_divergence_m_s=50.0), "S", ("severe", "hda", "top_divergence")),
        (cell(**SPIKE), "S", ("severe", "hda", "tbss")),
        (cell(**SPIKE), "C", ("hail", "hda", "hda_probable", "melting")),
        (cell(**SPIKE), None, ("hail", "hda", "hda_probable", "melting")),
        (cell(**SPIKE, echo_width_km=12.0), "C", ("severe", "hda", "tbss_width")),
        (cell(**SPIKE, grid_vil_density_g_m3=3.0), "C", ("severe", "hda", "tbss_vil_density")),
        (cell(TALL_RAIN, **SPIKE, max_dbz=58.0, spike_tilts=1), "S", ("none",)),
        (cell(TALL_RAIN, **SPIKE, max_dbz=58.0, spike_tilts=2), "S", ("hail", "tbss_confirmed")),
        (cell(TALL_RAIN, **SPIKE, max_dbz=58.0, spike_polarimetric=True), "S", ("hail", "tbss_confirmed")),
        (cell(TALL_RAIN, **SPIKE, max_dbz=58.0), "C", ("none",)),
        (cell(TALL_RAIN, **SPIKE, max_dbz=58.0, echo_width_km=12.0), "C", ("hail", "tbss_width")),
        (cell(TALL_RAIN, area_55_km2=101.0), "C", ("severe", "cappi_area")),
        (cell(y_km=240.0), "S", ("unknown",)),
        (cell(y_km=240.0, area_55_km2=150.0), "S", ("severe", "cappi_area")),
        (cell(HAILSTORM[:2], ceiling_km=3.0), "S", ("unknown",)),
        (cell(HAILSTORM[:2], ceiling_km=3.0, **SPIKE), "S", ("unknown",)),
        (cell(HAILSTORM[:2], ceiling_km=3.0, **SPIKE, spike_tilts=2), "S", ("hail", "tbss_confirmed")),
    ],
)
def test_the_default_policy(storm, band, expected):
    assert level(storm, band) == expected


def test_a_site_rewrites_a_rule_as_typed_on_a_chinese_keyboard():
    assert level(cell(TALL_RAIN), rules={"level.hail": "（H45 AND peak）\n or hdr"}) == ("hail", "h45", "peak")


@pytest.mark.parametrize(("hdr_db", "expected"), [(5.0, ("hail", "h45")), (30.0, ("none",)), (None, ("unknown",))])
def test_not_unknown_is_unknown(hdr_db, expected):
    assert level(cell(TALL_RAIN, hdr_db=hdr_db), rules={"level.hail": "h45 and not hdr"}) == expected


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("", "names of methods"),
        ("hda and", "names of methods"),
        ("posh >= 50", "names of methods"),
        ("hda(vil)", "names of methods"),
        ("hda or tbs", "'tbs'.*tbss_width"),
        ("hda or " * 200 + "vil", "at most"),
    ],
)
def test_a_bad_rule_is_refused_when_it_is_set(rule, cause):
    with pytest.raises(InputError, match=cause):
        thresholds({"level.severe": rule})


def test_every_default_is_itself_allowed():
    assert thresholds({name: item.default for name, item in DECLARED.items()}).text("structure.scheme") == "shanghai"


@pytest.mark.parametrize(
    ("rules", "storm", "expected"),
    [
        ({"level.severe": "hdr and hda", "level.hail": "hdr"}, cell(), "unknown"),
        ({"level.severe": "hdr and hda", "level.hail": "hdr"}, cell(hdr_db=5.0), "none"),
        ({"level.severe": "hdr"}, cell(TALL_RAIN), "unknown"),
        ({"level.hail": "hdr or tbss"}, cell(TALL_RAIN, spike_state="absent"), "unknown"),
        ({"level.hail": "hdr or hda"}, cell(TALL_RAIN), "none"),
        ({"level.severe": "hdr and h45", "level.hail": "hdr and peak"}, cell(SHOWER), "none"),
        ({}, cell(TALL_RAIN, spike_state="obscured", area_55_km2=None), "none"),
    ],
)
def test_the_level_is_unknown_where_the_methods_that_the_rules_rest_on_cannot_answer(rules, storm, expected):
    assert level(storm, rules=rules) == (expected,)


def test_a_yes_of_the_hail_index_is_at_least_hail_whatever_its_threshold():
    weak = cell(((1.5, 55), (4.5, 55), (6.0, 54), (8.0, 52), (10.0, 42)))
    no_melting = {"melting.size_ratio": 0.3}
    assert level(weak, rules=no_melting) == ("none",)
    assert level(weak, rules=no_melting | {"hda.posh_percent": 20}) == ("hail", "hda")


def test_a_spike_on_one_tilt_counts_from_its_second_volume():
    storm = cell(TALL_RAIN, **SPIKE, max_dbz=58.0, spike_tilts=1)
    assert judge(storm, history(storm, storm), scan(6), thresholds(None)).raised_by == ("tbss_confirmed",)
