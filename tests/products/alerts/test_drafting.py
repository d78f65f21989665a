import contextlib
import random
import threading

import pytest
from django.db import connection

from products.alerts.actions import Conflict
from products.alerts.demo import after_volumes
from products.alerts.drafting import draft_warnings
from products.alerts.models import Alert, Policy, Version
from products.alerts.standing import update_due
from products.alerts.tasks import expire_warnings
from products.ingest.models import Volume
from products.storms.models import Track
from products.storms.results import withdraw
from tests.products.alerts.weather import at, box, do, radar, see


def drafts(key="level"):
    return list(Version.objects.drafted().order_by("time", "pk").values_list(key, flat=True))


def test_a_storm_keeps_one_draft_that_moves_with_it_and_is_upgraded(live):
    live(0, "none")
    assert not Alert.objects.exists()
    live(6, "hail")
    first = Alert.objects.get()
    assert (first.mode, first.state, first.current.signal, first.time) == ("actual", "draft", "orange", at(8))
    live(12, "hail")
    live(18, "severe")
    alert = Alert.objects.get()
    assert (alert.pk, alert.current.signal, alert.current.expires) == (first.pk, "red", at(80))
    assert alert.geometry.extent[0] > first.geometry.extent[0]
    assert drafts() == ["hail", "hail", "severe"]
    assert not Version.objects.actual().exists()


def test_a_volume_without_hail_costs_one_query(live, django_assert_num_queries):
    volume = live(0, "none")
    with django_assert_num_queries(1):
        draft_warnings(volumes=[volume])


def test_level_and_draft_outlast_a_weak_volume_and_lapse_after_the_hold(live, clock):
    for minutes, level in zip(range(0, 36, 6), ["severe", "hail", "none", "hail", "hail", "none"], strict=True):
        live(minutes, level)
    assert drafts() == ["severe", "severe", "severe", "hail"]
    for minutes, state in ((45, "draft"), (46, "expired")):
        clock(minutes)
        expire_warnings()
        assert Alert.objects.get().state == state


def test_neighbours_get_a_draft_each(live):
    for minutes in (0, 6, 12):
        live(minutes, ("hail", 0, 80), ("severe", 0, 88))
    assert [(alert.level, len(alert.tracks), alert.versions.count()) for alert in Alert.objects.order_by("pk")] == [
        ("hail", 1, 3),
        ("severe", 1, 3),
    ]


def test_two_radars_share_a_warning_and_one_leads_until_the_other_sees_worse(live):
    for minutes in (0, 6, 12):
        live(minutes, "hail")
        live(minutes + 2, ("hail", 2, 83), site="Z9002")
    live(18, "hail")
    live(20, ("severe", 2, 83), site="Z9002")
    live(24, "hail")
    assert Alert.objects.get().site_codes == ["Z9001", "Z9002"]
    assert drafts("evidence__site") == ["Z9001"] * 4 + ["Z9002"]


def test_the_other_radar_takes_over_from_one_that_goes_quiet(live):
    live(0, "hail")
    live(6, "hail")
    for minutes in (8, 14, 20):
        live(minutes, "hail", site="Z9002")
    assert (Alert.objects.count(), drafts("evidence__site")) == (1, ["Z9001", "Z9001", "Z9002"])


def test_radars_that_report_at_the_same_instant_make_one_warning(transactional_db, live, monkeypatch):
    live(0, "none")
    live(0, "none", site="Z9002")
    together, find = threading.Barrier(2), Policy.load

    def meet():  # which they do only if nothing keeps them apart
        with contextlib.suppress(threading.BrokenBarrierError):
            together.wait(0.5)
        return find()

    def arrive(site):
        try:
            see(1, "hail", site=site)
        finally:
            connection.close()

    monkeypatch.setattr(Policy, "load", meet)
    threads = [threading.Thread(target=arrive, args=[site]) for site in ("Z9001", "Z9002")]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert Alert.objects.get().site_codes == ["Z9001", "Z9002"]


def test_repeated_and_late_volumes_neither_add_a_warning_nor_move_it_back(live, clock):
    live(0, "hail")
    live(12, "hail")
    see(12, "hail")
    assert len(drafts()) == 2
    see(6, "hail")
    assert Alert.objects.get().last_seen == at(12)
    assert Alert.objects.get().current.evidence["time"] == "2024-05-03T06:12:00Z"
    clock(600)
    before = list(Version.objects.values())
    see(0, "severe")
    assert list(Version.objects.values()) == before


def test_a_corrected_volume_no_longer_holds_the_level_up(live):
    live(0, "severe")
    see(0, "hail")
    assert (drafts(), Alert.objects.get().level) == (["severe", "hail"], "hail")


def test_earlier_corrected_volumes_no_longer_hold_the_level_up(live):
    live(0, "severe")
    live(6, "severe")
    see(0, "hail")
    see(6, "hail")
    assert Alert.objects.get().level == "hail"


def test_a_draft_that_proves_false_ends_and_does_not_hide_later_hail(live):
    live(0, "hail")
    live(6, "hail")
    for minutes, state in ((6, "draft"), (0, "expired")):
        see(minutes, "none")
        expire_warnings()
        assert Alert.objects.get().state == state
    assert Alert.objects.get().ends == at(8)
    with pytest.raises(Conflict):
        do("issue")
    live(12, "hail")
    expire_warnings()
    assert list(Alert.objects.order_by("pk").values_list("state", flat=True)) == ["expired", "draft"]


@pytest.mark.parametrize("kind", ["edit", "issue"])
def test_reprocessing_ends_nothing_that_a_forecaster_touched(live, kind):
    live(0, "hail")
    do(kind)
    before = Alert.objects.values().get()
    see(0, "none")
    expire_warnings()
    assert Alert.objects.values().get() == before


def test_a_dismissed_draft_comes_back_only_when_upgraded(live):
    live(0, "hail")
    do("dismiss")
    for minutes in range(6, 42, 6):
        live(minutes, "hail")
    assert Alert.objects.get().state == "dismissed"
    live(42, "severe")
    assert Alert.objects.get().state == "draft"
    do("edit", level="hail")
    do("dismiss")
    live(48, "severe")
    assert Alert.objects.get().state == "dismissed"


def test_a_cancelled_warning_stays_cancelled_and_an_upgrade_makes_a_new_draft(live):
    live(0, "hail")
    do("issue")
    do("cancel")
    live(6, "hail")
    assert Alert.objects.get().state == "cancelled"
    for minutes, level in ((12, "severe"), (18, "hail"), (24, "hail")):
        live(minutes, level)
    old, new = Alert.objects.order_by("pk")
    assert (old.state, new.state, new.last_seen) == ("cancelled", "draft", at(24))


def test_new_volumes_leave_edits_alone_and_offer_a_proposal(live):
    live(0, "hail")
    live(6, "hail")
    polygon = box(0, 70, 60, 90)
    do("edit", geometry=polygon, text_zh="手写")
    live(12, "hail")
    assert update_due(Alert.objects.get()) is None
    live(18, "severe")
    alert = Alert.objects.get()
    assert (alert.geometry, alert.current.text_zh, alert.level) == (polygon, "手写", "hail")
    assert (alert.proposal.level, update_due(alert)) == ("severe", "upgrade")


def test_a_storm_that_outlives_its_warning_gets_a_new_draft(live):
    live(0, "hail")
    do("issue", duration_min=10)
    live(6, "hail")
    assert update_due(Alert.objects.get()) == "expiry"
    live(12, "hail")
    expire_warnings()
    assert list(Alert.objects.order_by("pk").values_list("state", flat=True)) == ["expired", "draft"]


def test_automatic_issue_updates_only_when_there_is_a_reason(live):
    radar(auto_issue=True)
    for minutes in range(0, 54, 6):
        live(minutes, "hail" if minutes < 48 else "severe")
    sent = Version.objects.actual().order_by("number")
    # The motion becomes known; the warning nears its end; the storm is upgraded.
    assert [(version.kind, version.time, version.level) for version in sent] == [
        ("issue", at(2), "hail"),
        ("update", at(8), "hail"),
        ("update", at(38), "hail"),
        ("update", at(50), "severe"),
    ]
    assert {version.author for version in sent} == {None}


def test_automatic_issue_leaves_a_forecasters_words_alone(live):
    radar(auto_issue=True)
    live(0, "hail")
    do("update", text="Mine.")
    live(6, "severe")
    assert Alert.objects.get().current.text == "Mine."


@pytest.mark.parametrize(
    ("age_min", "options", "mode"),
    [(31, {}, "archive"), (2, {"replay": True}, "exercise"), (2, {"simulated": True}, "exercise")],
)
def test_old_replayed_and_simulated_volumes_never_make_an_actual_warning(db, clock, age_min, options, mode):
    radar(auto_issue=True)
    clock(age_min)
    see(0, "severe", **options)
    alert = Alert.objects.get()
    assert (alert.mode, alert.state, alert.time) == (mode, "draft", at(0))
    issued = do("issue").current
    assert (issued.time, issued.headline[0], issued.text_zh[0]) == (at(0), "[", "【")
    assert not Version.objects.actual().exists()


def test_a_simulated_storm_does_not_feed_an_actual_warning(live):
    live(0, "hail")
    live(1, "severe", simulated=True)
    assert dict(Alert.objects.values_list("mode", "level")) == {"actual": "hail", "exercise": "severe"}


def test_the_order_in_which_an_archive_arrives_does_not_show(db):
    levels = dict(
        zip(
            range(0, 72, 6),
            ["hail", "severe", "hail", "hail", "hail", "hail"] + ["none"] * 4 + ["hail"] * 2,
            strict=True,
        )
    )

    def run(order):
        for model in (Alert, Volume, Track):
            model.objects.all().delete()
        for minutes in order:
            see(minutes, levels[minutes])
        return [
            (
                alert.time,
                alert.ends,
                list(alert.versions.order_by("time").values_list("time", "level", "geometry", "text")),
            )
            for alert in Alert.objects.order_by("time")
        ]

    in_order = run(levels)
    assert [len(versions) for *_, versions in in_order] == [6, 2]
    for order in (list(levels)[::-1], random.Random(2).sample(list(levels), len(levels))):
        assert run(order) == in_order


def test_reprocessing_an_archive_removes_false_drafts_but_nothing_that_was_issued(db):
    volumes = [see(minutes, ("hail", 0, 80), ("hail", 0, 140)) for minutes in (0, 6, 12)]
    issued = do("issue", Alert.objects.first()).current
    withdraw(volumes[1])
    assert len(drafts()) == 4
    for minutes in (0, 12):
        see(minutes)
    assert list(Version.objects.all()) == [issued]
    assert Alert.objects.get().current == issued


def test_the_demo_issues_one_exercise_that_is_in_force_at_its_end_and_leaves_a_draft(db):
    for minutes in range(0, 66, 6):
        see(minutes, "severe", *[("hail", 0, 150)] * (minutes < 18), site="SIM01", simulated=True)
    after_volumes(at(60))
    after_volumes(at(60))
    assert sorted(Alert.objects.filter(ends__gt=at(60)).values_list("state", "mode", "level")) == [
        ("draft", "exercise", "severe"),
        ("issued", "exercise", "hail"),
    ]
