"""A warning is followed to its end whatever changes around it, and a fault in drafting costs no volume."""

import pytest

from products.alerts.decisions import composition
from products.alerts.lifecycle.history import update_due
from products.alerts.models import Alert, FailedDraft, Version
from products.alerts.tasks import draft_again, draft_late
from products.network.models import Office
from products.notices.models import Recipient
from products.operations import faults, snapshot
from products.storms.models import Cell
from products.watched.episodes import tell_of_threats
from tests.products.alerts.weather import KM_PER_MIN, at, county, do, office, place, radar, see
from tests.products.watched.test_watched import texts, watched


def sent(**filters):
    return list(Version.objects.actual().filter(**filters).order_by("pk").values_list("kind", flat=True))


def west_office(**fields):
    county("420102", "西县", "Xi", -30, 50, 60, 110)
    return office("西县气象台", "420102", **fields)


@pytest.mark.parametrize("automatic", [False, True])
def test_a_warning_whose_office_stops_getting_drafts_still_ends_with_its_storm(live, automatic):
    radar(auto_issue=True)
    west_office(auto_issue=automatic)
    live(0, "hail")
    alert = Alert.objects.get() if automatic else do("issue")
    Office.objects.update(gets_drafts=False)
    live(6, "severe")
    alert.refresh_from_db()
    assert (alert.proposal or alert.current).level == "severe"
    live(12)
    live(18)
    alert = Alert.objects.get()  # and its storm got no second warning
    assert (alert.state, update_due(alert)) == (("cancelled", None) if automatic else ("issued", "end"))


@pytest.mark.parametrize("office_issues", [False, True])
def test_a_warning_from_before_the_first_office_goes_on_and_ends_with_its_storm(live, office_issues):
    radar(auto_issue=True)
    live(0, "hail")
    live(6, "hail")
    before, west = sent(), west_office(auto_issue=office_issues)
    live(12, "severe")
    # Once the office's own signal is in force, that one speaks.
    assert sent(alert__office=None) == before + ["update"] * (not office_issues)
    assert Alert.objects.get(office=west).level == "severe"
    live(18)
    live(24)
    assert (Alert.objects.get(office=None).state, Alert.objects.filter(state="issued").count()) == ("cancelled", 0)


@pytest.mark.parametrize("dies_first", [False, True])
def test_a_warning_of_the_first_release_ends_when_its_storm_dies(live, dies_first, monkeypatch):
    """That release named a track, and no storm."""
    grounds_of = composition.grounds_of
    with monkeypatch.context() as first_release:
        first_release.setattr(
            composition, "grounds_of", lambda *given: {k: v for k, v in grounds_of(*given).items() if k != "storms"}
        )
        live(0, "severe")
        do("issue")
    Alert.objects.update(storms=[])
    with monkeypatch.context() as upgrade:  # stored volumes get their storms, and no drafts
        if dies_first:
            upgrade.setattr("products.alerts.drafts.triggers._draft_live", lambda *_: None)
        live(6)
        live(12)
    if dies_first:
        live(18)
    assert update_due(Alert.objects.get()) == "end"


def test_judging_the_same_volumes_again_sends_no_all_clear_until_new_ones_bear_it_out(live, clock):
    radar(auto_issue=True)
    orchard = watched("果园", 20, events=["threat"])
    for minutes in (0, 6):
        live(minutes, "severe")
        tell_of_threats()
    before = sent()
    clock(9)
    for minutes in (0, 6):
        see(minutes, "none")
        tell_of_threats()
    assert (sent(), update_due(Alert.objects.get()), len(texts(orchard))) == (before, "end", 1)
    for minutes in range(12, 48, 6):
        live(minutes, "none")
        tell_of_threats()
    assert sent() == [*before, "cancel"] and Version.objects.get(kind="cancel").time >= at(26)
    assert "威胁已过。" in texts(orchard)[1]


def test_volumes_that_lose_their_storm_when_measured_again_lift_nothing(live, clock):
    radar(auto_issue=True)
    orchard = watched("果园", 20, events=["threat"])
    for minutes in (0, 6):
        live(minutes, "severe")
        tell_of_threats()
    for minutes in (0, 6):
        see(minutes)
    for minutes in range(8, 75, 3):
        clock(minutes)
        tell_of_threats()
    assert "cancel" not in sent() and "不能确认" in texts(orchard)[1]


def test_judging_one_storm_of_a_line_again_does_not_shrink_the_warning(live):
    radar(auto_issue=True)
    line = [("severe", 0, 40 + 20 * n) for n in range(6)]
    for minutes in (0, 6):
        live(minutes, *line)
    before = sent()
    for minutes in (0, 6):
        see(minutes, *line[:2], *(("none", *km) for _, *km in line[2:]))
    assert sent() == before
    for minutes in range(12, 42, 6):
        live(minutes, *line[:2], *(("none", *km) for _, *km in line[2:]))
    shrunk = Version.objects.actual().latest("pk")
    assert len(shrunk.evidence["areas"]) == 2 and shrunk.time >= at(36)
    assert all(one.geometry.contains(place(10, 140)) != (one == shrunk) for one in Version.objects.actual())


@pytest.fixture
def break_drafting(monkeypatch):
    """break_drafting(office) makes that office's drafts fail, until the returned list is emptied."""
    completed, broken = composition.completed, []

    def failing(statement, issuer):
        if issuer.key in broken:
            raise ZeroDivisionError
        return completed(statement, issuer)

    monkeypatch.setattr(composition, "completed", failing)
    monkeypatch.setattr(faults, "disk", lambda: snapshot.Disk(500 * 2**30, 1000 * 2**30))
    return lambda own=None: broken.append(own and own.pk) or broken


@pytest.mark.parametrize("age_min", [2, 15, 600], ids=["live", "late", "archive"])
def test_a_fault_in_drafting_keeps_the_volume_is_told_and_is_tried_again(db, clock, break_drafting, age_min):
    duty = Recipient.objects.create(name="值班", most_characters=2000, events=["fault"], exercises=True)
    broken = break_drafting()
    clock(age_min)
    see(0, "hail")
    for minutes in (0.5, 1):
        clock(age_min + minutes)
        draft_late()
        draft_again()
        faults.tell_of_faults()
    assert (Cell.objects.get().level, Alert.objects.count()) == ("hail", 0)
    assert "Z9001 的预警草稿生成失败" in duty.notices.get().text
    broken.clear()
    clock(age_min + 2)
    draft_again()
    clock(age_min + 3)
    draft_late()
    faults.tell_of_faults()
    assert (Alert.objects.get().level, FailedDraft.objects.count()) == ("hail", 0)
    assert "已恢复" in duty.notices.latest("pk").text


def test_a_fault_in_one_offices_draft_does_not_keep_its_neighbour_from_warning(live, break_drafting):
    county("420103", "东县", "Dong", 60, 50, 130, 110)
    break_drafting(west_office())
    east = office("东县气象台", "420103", auto_issue=True)
    live(0, ("severe", 58, 80))
    assert (Alert.objects.get().office, sent(), FailedDraft.objects.count()) == (east, ["issue"], 1)


@pytest.mark.parametrize(("site", "kinds"), [("Z9001", ["issue", "cancel"]), ("Z9002", ["issue"])])
def test_after_a_long_outage_only_the_storms_own_radar_shows_that_it_is_gone(live, site, kinds):
    west_office(auto_issue=True)
    live(0, ("hail", -10, 80))
    Alert.objects.update(site_codes=["Z9001", "Z9002"])  # as if the other radar had shown an earlier storm of it
    live(180, site=site)
    assert sent() == kinds


def test_hail_that_is_there_after_a_long_outage_keeps_the_signal(live):
    west_office(auto_issue=True)
    live(0, ("hail", -10, 80))
    live(180, ("hail", -10 - 180 * KM_PER_MIN, 80))
    assert Alert.objects.get().state == "issued" and "cancel" not in sent()
