import pytest
from django.contrib.gis.geos import MultiPolygon

from products.ingest.models import Volume
from products.network.models import Boundary
from products.storms.models import Cell
from products.verification.scores import samples
from products.verification.scores.study import verify
from radar.judge.method import Method
from radar.judge.methods import METHODS
from radar.scores.groups import BREAKDOWNS
from radar.scores.tally import COUNTS
from radar.text import InputError, Text
from tests.products.verification import paper
from tests.products.verification.paper import PLACES, at, query


def counts(method="hda", **given):
    score = verify(query(**given)).score(method)
    return score.hits, score.misses, score.false_alarms


def test_the_hour_scores_as_on_paper(hour):
    result = verify(query())
    hda = result.score("hda")
    assert (hda.hits, hda.misses, hda.false_alarms, hda.unwitnessed, hda.correct_negatives) == (3, 3, 7, 4, 3)
    assert (hda.unknown, hda.unknown_with_hail, hda.unsized) == (1, 1, 2)
    assert (hda.pod, hda.far, hda.csi) == (0.5, 0.7, round(3 / 13, 4))
    assert (hda.lead_count, hda.lead_mean_min) == (2, (21 - 5) / 2)
    assert (hda.size_bias_mm, hda.size_error_mm) == ((15 - 5) / 2, (15 + 5) / 2)
    assert list(vars(result.sample).values())[:12] == [18, 6, 8, 4, 1, 2, 1, 1, 0, 0, 0, 0]
    assert [(step.posh, step.cells, step.with_hail) for step in result.posh_reliability] == [(20, 5, 2), (70, 10, 3)]
    assert [(pair.observed_mm, pair.mehs_mm) for pair in result.sizes] == [(30, 45), (10, 45), (25, 20)]
    assert result.scores[0] == hda


def test_a_method_that_never_answers_has_no_score(hour):
    hdr = verify(query()).score("hdr")
    assert (hdr.hits, hdr.misses, hdr.false_alarms, hdr.unknown, hdr.csi) == (0, 0, 0, 17, None)


def test_warnings_are_scored_by_polygon_with_drafts_and_issued_apart(hour):
    result = verify(query())
    drafts, issued = result.score("warnings_drafted"), result.score("warnings_issued")
    assert (drafts.hits, drafts.misses, drafts.verified_warnings, drafts.false_alarms) == (1, 4, 1, 2)
    assert (drafts.pod, drafts.far, drafts.csi) == (0.2, round(2 / 3, 4), round(1 / 7, 4))
    assert (drafts.lead_mean_min, drafts.size_bias_mm, drafts.unwitnessed) == (21, 10, 1)
    # F's was cancelled before its hail, and D's was an exercise.
    assert (issued.hits, issued.misses, issued.false_alarms, issued.lead_mean_min) == (1, 4, 1, 12)
    assert counts("warnings_drafted", where="reports") == (1, 4, 1)


def test_each_parameter_changes_the_counts_as_on_paper(hour):
    assert counts(size_mm=0) == counts("level_hail") == (6, 4, 6)
    assert counts(size_mm=28) == (2, 1, 8)
    assert counts(before_min=45, after_min=15) == (5, 4, 5)
    assert counts(where="reports") == (3, 3, 3)
    assert counts(count="storms") == (2, 1, 3)
    assert counts(max_range_km=100) == (2, 2, 5)
    paper.report(33, (100, 0), 30)
    assert (counts(), counts(radius_km=21)) == ((3, 4, 7), (5, 3, 5))


def test_observers_are_the_places_that_have_reported_lately(hour):
    assert (counts(where="observers"), counts("warnings_drafted", where="observers")) == ((3, 3, 5), (1, 4, 1))
    paper.report(-60 * 24 * 30, PLACES["C"], 0)
    assert (counts(where="observers"), counts("warnings_drafted", where="observers")) == ((3, 3, 7), (1, 4, 2))


@pytest.mark.parametrize("change", [{"complete": False}, {"scan_data": {"max_range_km": 60}}, {"measured_at": None}])
def test_a_report_that_no_volume_reached_is_no_miss(hour, change):
    Volume.objects.update(**change)
    assert counts() == (3, 2, 7)


def test_periods_and_areas_add_up_and_their_edges_make_no_miss(hour):
    assert (counts(until=at(20)), counts(since=at(20.5))) == ((2, 0, 3), (1, 3, 4))
    north, south = (100, 30.2, 130, 40), (100, 20, 130, 30.2)
    assert (counts(in_bbox=north), counts(in_bbox=south)) == ((3, 3, 2), (0, 0, 5))
    centre = paper.point(*PLACES["A"])
    Boundary.objects.create(code="420100", geometry=MultiPolygon(centre.buffer(0.1)), label_point=centre)
    assert counts(admin_code="420100") == (2, 1, 2)
    assert counts(admin_code="420100", in_bbox=south) == (0, 0, 0)


def test_every_breakdown_adds_up_to_the_whole(hour):
    result = verify(query(), by=BREAKDOWNS)
    for whole in result.scores:
        for by in BREAKDOWNS:
            parts = [score for score in result.breakdown if (score.method, score.by) == (whole.method, by)]
            for name in COUNTS:
                assert sum(getattr(part, name) or 0 for part in parts) == (getattr(whole, name) or 0)
    hda = {score.group: (score.hits, score.misses, score.far) for score in result.breakdown if score.method == "hda"}
    assert hda["50-100 km"] == (2, 2, round(4 / 6, 4))
    assert hda["20-50 mm"] == (3, 3, None)
    assert hda["2024-05"] == hda["2024-05-03"] == hda["Z9999"] == (3, 3, 0.7)


def test_simulated_and_real_data_never_meet(hour):
    simulated = verify(query(simulated=True))
    assert (simulated.sample.cells, simulated.sample.hail_reports_without_radar) == (0, 1)
    assert not any(score.hits or score.misses or score.false_alarms for score in simulated.scores)


def test_another_radar_has_its_own_scores(hour):
    paper.site("Z0002")
    assert (counts(site=("Z0002",)), counts("warnings_drafted", site=("Z0002",))) == ((0, 0, 0), (0, 0, 0))
    assert counts(site=("Z0002", "Z9999")) == (3, 3, 7)


def test_a_new_method_is_scored_by_itself(hour, monkeypatch):
    monkeypatch.setitem(METHODS, "new", Method(Text("New", "新方法"), METHODS["hda"].function, severe=True))
    Cell.objects.filter(methods_yes=["hda"]).update(methods_asked=list(METHODS), methods_yes=["hda", "new"])
    assert counts("new")[0] == 3


def test_a_method_added_later_is_unknown_on_older_cells_and_not_no(hour, monkeypatch):
    monkeypatch.setitem(METHODS, "new", Method(Text("New", "新方法"), METHODS["hda"].function, severe=True))
    new, always_unknown = (verify(query()).score(name) for name in ("new", "hdr"))
    assert new.correct_negatives == 0 < new.unknown
    assert (new.misses, new.unknown) == (always_unknown.misses, always_unknown.unknown)


def test_too_many_cells_are_refused_and_never_cut_short(hour, monkeypatch):
    monkeypatch.setattr(samples, "MOST_CELLS", 17)
    with pytest.raises(InputError, match="more than 17 cells"):
        verify(query())
