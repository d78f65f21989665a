import pytest

from radar.text import InputError
from tests.radar.made_cells import HAILSTORM, SHOWER, cell, scan, verdict


@pytest.mark.parametrize(
    ("method", "field", "no", "yes"),
    [
        ("cappi_area", "area_55_km2", 100.0, 100.1),
        ("vil", "vil_kg_m2", 44.9, 45.0),
        ("vil_density", "vil_density_g_m3", 3.5, 3.51),
        ("top_divergence", "top_divergence_m_s", 38.0, 38.1),
        ("core_aloft", "max_dbz_height_km", 7.0, 7.1),
        ("h45", "h45_km", 7.49, 7.5),
        ("echo_top", "echo_top_km", 9.99, 10.0),
        ("strong_top", "strong_top_km", 6.99, 7.0),
        ("peak", "max_dbz", 47.9, 48.0),
        ("two_parameter", "strong_top_km", 6.99, 7.0),
        ("two_parameter", "max_dbz", 47.9, 48.0),
        ("hdr", "hdr_db", 20.9, 21.0),
    ],
)
def test_each_sign_turns_at_its_threshold(method, field, no, yes):
    assert [verdict(method, cell(**{field: value})).verdict for value in (no, yes)] == ["no", "yes"]


@pytest.mark.parametrize("missing", [None, float("nan")])
@pytest.mark.parametrize(
    ("method", "field"),
    [("cappi_area", "area_55_km2"), ("vil", "vil_kg_m2"), ("top_divergence", "top_divergence_m_s"), ("hdr", "hdr_db")],
)
def test_what_was_not_measured_is_unknown(method, field, missing):
    found = verdict(method, cell(**{field: missing}))
    assert (found.verdict, found.value) == ("unknown", None)


@pytest.mark.parametrize(
    ("method", "field", "short", "enough"),
    [("vil", "vil_kg_m2", 30.0, 50.0), ("h45", "h45_km", 7.2, 8.0), ("echo_top", "echo_top_km", 9.0, 11.0)],
)
def test_a_lower_bound_can_say_yes_but_never_no(method, field, short, enough):
    found = [verdict(method, cell(lower_bounds=(field,), **{field: value})) for value in (short, enough)]
    assert [one.verdict for one in found] == ["unknown", "yes"]
    assert all("at least" in one.reason.en and "至少" in one.reason.zh for one in found)


def test_the_dense_base_of_a_storm_whose_top_is_unseen_proves_nothing():
    assert verdict("vil_density", cell(HAILSTORM[:2], ceiling_km=3.0, vil_density_g_m3=4.7)).verdict == "unknown"


def test_a_weak_peak_aloft_is_no_core():
    assert verdict("core_aloft", cell(max_dbz=49.0, max_dbz_height_km=9.0)).verdict == "no"


def test_a_cell_without_45_dbz_has_no_h45():
    assert verdict("h45", cell(SHOWER)).verdict == "no"


def test_high_vil_suggests_larger_hail():
    assert ["30 mm" in verdict("vil", cell(vil_kg_m2=vil)).reason.en for vil in (54.0, 55.0)] == [False, True]


def test_a_reason_shows_the_digits_that_decide():
    assert verdict("h45", cell(h45_km=7.4962)).reason.en == "H45 7.496 km < 7.5"


def test_the_hail_index_owns_up_to_large_sizes_and_assumed_heights():
    reason = verdict("hda", cell(), under=scan(source="assumed")).reason
    assert reason.en == "POSH 55 % ≥ 50; MEHS 29 mm, which tends to overstate; isotherm heights assumed"


@pytest.mark.parametrize(
    ("profiles", "expected"),
    [
        ([HAILSTORM], ("unknown", 1)),
        ([SHOWER, HAILSTORM], ("no", 1)),
        ([SHOWER, HAILSTORM, HAILSTORM], ("yes", 2)),
        ([HAILSTORM, HAILSTORM, SHOWER], ("no", 0)),
        ([((1.5, 60), (3.0, 58), (4.5, 40))] * 3, ("no", 0)),
    ],
)
def test_persistent_55_counts_the_latest_volumes_with_a_core_aloft(profiles, expected):
    found = verdict("persistent_55", *map(cell, profiles))
    assert (found.verdict, found.value) == expected


def test_a_truncated_volume_does_not_break_persistence_into_a_no():
    assert verdict("persistent_55", cell(), cell(HAILSTORM[:2], ceiling_km=3.0), cell()).verdict == "unknown"


@pytest.mark.parametrize(
    ("state", "dbz", "expected"),
    [("present", 55.0, "yes"), ("present", 54.0, "no"), ("absent", 65.0, "no"), ("obscured", 65.0, "unknown")],
)
def test_a_spike_counts_while_its_core_lasts(state, dbz, expected):
    assert verdict("tbss", cell(spike_state=state, max_dbz=dbz)).verdict == expected


@pytest.mark.parametrize(("width_km", "expected"), [(15.0, "unknown"), (8.0, "no")])
def test_one_sure_no_outweighs_an_obscured_spike(width_km, expected):
    assert verdict("tbss_width", cell(spike_state="obscured", echo_width_km=width_km)).verdict == expected


def test_a_reason_reads_in_both_languages():
    storm = cell(spike_state="present", spike_length_km=13.2, spike_elevation_deg=1.44, h45_km=9.12, echo_width_km=15.0)
    found = verdict("tbss_width", storm)
    assert found.reason.en == "spike 13 km long at 1.4°; H45 9.1 km ≥ 7.5; width 15 km ≥ 12"
    assert found.reason.zh == "1.4° 仰角有三体散射长钉，长 13 km；45 dBZ 回波高度 9.1 km ≥ 7.5；回波宽度 15 km ≥ 12"
    assert (found.value, found.threshold, found.unit) == (15, 12, "km")


def test_a_wrong_name_lists_the_right_ones():
    with pytest.raises(InputError, match=r"'tbs'.*cappi_area.*tbss_width"):
        verdict("tbs", cell())
