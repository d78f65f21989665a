"""What is derived from a lower bound is one, and never says no."""

from dataclasses import replace

import pytest

from radar.batch.sequence import Tracker
from radar.judge.judging import judge
from radar.model.coverage import lower_bounds
from radar.thresholds import thresholds_for
from tests.radar.made_cells import DEFAULTS, SHOWER, cell, history, scan, verdict, volume_of

CORE = ((1.5, 50), (4.5, 51), (6.0, 50), (8.0, 46), (10.0, 35))
BASE_HIDDEN = ("vil_kg_m2",)  # as every release has stored it
SIGNS = {"hdr_db": 10.0, "hail_class": "small", "spike_state": "present", "echo_width_km": 8.0}


@pytest.mark.parametrize("name", ["vil", "vil_density", "hdr", "hsda", "tbss", "tbss_width", "structure"])
def test_a_hidden_base_turns_no_into_unknown(name):
    seen = cell(CORE, overhang_by_direction_km=(0.0,) * 8, top_above_overhang=False, **SIGNS)
    seen = replace(seen, components=tuple(replace(part, max_dbz=49.0) for part in seen.components))
    assert [verdict(name, replace(seen, lower_bounds=own)).verdict for own in ((), BASE_HIDDEN)] == ["no", "unknown"]


def test_the_hail_index_is_a_bound_only_if_the_hidden_part_reaches_above_0_c():
    found = [verdict("hda", cell(profile, lower_bounds=BASE_HIDDEN)).verdict for profile in (CORE, CORE[2:])]
    assert found == ["no", "unknown"]


def test_a_weak_unseen_top_makes_no_lower_bound_of_the_density():
    topped = cell(lower_bounds=("echo_top_km", "strong_top_km", "vil_kg_m2"))
    assert lower_bounds(topped, scan()) == (*topped.lower_bounds, "volume_km3")


@pytest.mark.parametrize(
    "name", ["hda", "hda_probable", "melting", "mehs_shear", "cappi_area", "vil_density", "persistent_55"]
)
def test_x_band_cannot_say_no_to_a_core_aloft(name):
    found = [verdict(name, cell(CORE), under=scan(band=band, shear_0_6_m_s=15.0)).verdict for band in "SX"]
    assert found == ["no", "unknown"]


def test_x_band_still_clears_a_shower_and_its_poh_holds():
    low_core, under = cell(((1.5, 55), (4.2, 50), (5.5, 35)), h45_km=4.6), scan(band="X")
    assert judge(cell(SHOWER), history(cell(SHOWER)), under, DEFAULTS).level == "none"
    assert [verdict(name, low_core, under=under).verdict for name in ("hda", "hda_probable")] == ["unknown", "no"]


def storm_of(*volumes):
    tracker = Tracker()
    for volume in volumes:
        (life,) = tracker.follow((), volume, thresholds_for(volume.scan.site.band)).storms.values()
    return life.storm


def near_x_band(cells):
    under = scan(1, band="X")
    return volume_of(replace(under, site=replace(under.site, code="X", latitude=31.3)), cells)


@pytest.mark.parametrize("north_km", [110, 190])
@pytest.mark.parametrize("bounds", [(), ("h45_km",)])
def test_a_storm_prefers_a_far_s_band_view_to_a_near_x_band_one(north_km, bounds):
    far = volume_of(scan(), [("hail", 0, north_km, {"lower_bounds": bounds})])
    storm = storm_of(far, near_x_band([("hail", 0, north_km), ("none", 6, north_km)]))
    assert (storm.best.site, storm.level) == ("Z9999", "hail")


def test_a_weak_neighbour_does_not_speak_for_a_core_at_x_band():
    storm = storm_of(near_x_band([("hail", 0, 110, {"profile": CORE}), ("none", 6, 110)]))
    assert (storm.level, storm.best.max_dbz) == ("unknown", 51)
