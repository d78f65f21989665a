import contextlib
import random
import threading
from zlib import crc32

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from products.accounts.models import User
from products.alerts.demo import after_volumes
from products.alerts.lifecycle.actions import Conflict
from products.alerts.lifecycle.creation import create
from products.alerts.lifecycle.history import update_due
from products.alerts.models import Alert, LateVolume, Policy, Version
from products.alerts.tasks import draft_late, expire_warnings
from products.ingest.models import Volume
from products.storms.models import Cell, Membership, Storm, Track
from products.storms.tracks.results import withdraw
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
    assert (alert.pk, alert.current.signal, alert.current.expires) == (first.pk, "red", at(140))
    assert alert.geometry.extent[0] > first.geometry.extent[0]
    assert drafts() == ["hail", "hail", "severe"]
    assert not Version.objects.actual().exists()


def test_a_volume_without_hail_does_not_wait_for_the_warnings_lock(live):
    with CaptureQueriesContext(connection) as queries:
        live(0, "none")
    key = str(crc32(b"warnings") % 2**31)
    assert not any(key in query["sql"] for query in queries)
    with CaptureQueriesContext(connection) as queries:
        live(6, "hail")
    assert any(key in query["sql"] for query in queries)


def test_a_draft_outlasts_a_weak_volume_and_ends_after_the_hold(live):
    for minutes, level in zip(range(0, 54, 6), ["severe", "hail", "none", "hail", "hail", *["none"] * 4], strict=True):
        live(minutes, level)
    assert (drafts(), Alert.objects.get().state) == (["severe"] * 4, "draft")
    live(54, "none")
    expire_warnings()
    assert (Alert.objects.get().state, Alert.objects.get().ends) == ("expired", at(56))


def test_a_draft_whose_radar_goes_quiet_lapses_after_the_hold(live, clock):
    live(0, "hail")
    for minutes, state in ((31, "draft"), (32, "expired")):
        clock(minutes)
        expire_warnings()
        assert Alert.objects.get().state == state


@pytest.mark.parametrize(
    ("storms", "warnings"),
    [
        ([("hail", 0, 80), ("severe", 0, 88)], 1),
        ([("severe", 0, 80), ("hail", 0, 98)], 1),
        ([("severe", 0, 80), ("hail", 35, 80)], 1),  # one behind the other
        ([("severe", 0, 20 + 12 * n) for n in range(12)], 1),
        ([("severe", 30, 12 * n - 90) for n in range(16)], 2),
        ([("severe", 0, 80), ("hail", 0, 125)], 2),
    ],
)
def test_storms_whose_paths_run_together_share_a_warning(live, storms, warnings):
    for minutes in (0, 6, 12):
        live(minutes, *storms)
        assert minutes or len(storms) == 2 or Alert.objects.count() == warnings  # before any motion is known too
    alerts = Alert.objects.filter(state="draft")
    assert len(alerts) == warnings
    assert sorted(
        track for alert in alerts for one in alert.current.evidence["storms"] for track in one["tracks"]
    ) == sorted(Track.objects.values_list("pk", flat=True))
    assert all(
        any(alert.geometry.contains(cell.geometry) for alert in alerts) for cell in Cell.objects.filter(time=at(12))
    )


def test_two_radars_share_a_warning_and_the_other_takes_over_from_one_that_goes_quiet(live):
    live(0, "hail")
    live(6, "hail")
    for minutes in (8, 14, 20):
        live(minutes, ("hail", 2, 83), site="Z9002")
    assert Alert.objects.get().site_codes == ["Z9001", "Z9002"]
    assert drafts("evidence__site") == ["Z9001"] * 4 + ["Z9002"]


def test_a_drawn_warning_takes_up_every_storm_inside_it(live):
    line = [("severe", 0, 30 + 40 * n) for n in range(4)]
    live(0, *line[:2])
    drawn = create(User.named("li", "forecaster"), {"geometry": box(-20, 10, 90, 170), "issue": True})
    assert drawn.current.level == "severe"
    radar(auto_issue=True)
    live(6, *line, ("hail", 0, -80))
    alerts = Alert.objects.order_by("pk")
    assert [(alert.state, len(alert.storms)) for alert in alerts] == [("expired", 1)] * 2 + [
        ("issued", 4),
        ("issued", 1),
    ]
    assert alerts[2].versions.published().count() == 1


@pytest.mark.parametrize("order", [(0, 6, 12, 18), (18, 12, 6, 0), (6, 18, 0, 12)])
def test_a_burst_of_late_volumes_drafts_nothing_for_a_storm_that_has_gone(db, clock, order):
    radar(auto_issue=True)
    clock(24)
    for minutes in order:
        see(minutes, *["severe"] * (minutes < 12))
    clock(25)
    draft_late()
    assert not Alert.objects.exists() and not LateVolume.objects.exists()


def test_a_late_volume_is_drafted_once_no_newer_one_has_come(db, clock):
    clock(15)
    see(0, "severe")
    draft_late()
    assert not Alert.objects.exists()
    clock(15.2)
    draft_late()
    assert Alert.objects.get().mode == "actual"


def test_drafting_waits_for_a_newer_file_that_is_already_in_the_queue(live):
    newer = Volume.objects.create(name="Z9001.bin", given_site_code="Z9001", size_bytes=0)
    live(0, "severe")
    draft_late()
    assert not Alert.objects.exists()
    Volume.objects.filter(pk=newer.pk).update(status="rejected")
    draft_late()
    assert Alert.objects.get().level == "severe"


def sent():
    return [(version.alert_id, version.kind) for version in Version.objects.actual().order_by("pk")]


@pytest.mark.parametrize("automatic", [False, True])
def test_when_the_storm_dies_its_warning_is_to_end(live, automatic):
    radar(auto_issue=automatic)
    live(0, "severe")
    pk = Alert.objects.get().pk if automatic else do("issue").pk
    live(6)
    assert (Alert.objects.get().state, update_due(Alert.objects.get())) == ("issued", None)
    live(12)
    if automatic:
        assert sent() == [(pk, "issue"), (pk, "cancel")]
        live(18, "hail")
        assert Alert.objects.latest("pk").state == "issued" and Alert.objects.count() == 2
    else:
        assert update_due(Alert.objects.get()) == "end"
        with pytest.raises(Conflict, match="Cancel or dismiss"):
            do("update", use_proposal=True)


def test_a_quiet_radar_ends_no_warning(live):
    radar(auto_issue=True)
    live(0, ("severe", -150, 80))
    for minutes in range(6, 54, 6):
        live(minutes, ("hail", 200, -100), site="Z9002")
    assert Alert.objects.earliest("pk").versions.published().get().kind == "issue"


def test_when_part_of_a_line_dies_its_warning_shrinks(live):
    radar(auto_issue=True)
    line = [("severe", 0, 40 + 20 * n) for n in range(6)]
    for minutes in (0, 6, 12, 18):
        live(minutes, *(line if minutes < 12 else line[:2]))
    wide, narrow = list(Version.objects.actual().order_by("pk"))[-2:]
    assert (narrow.kind, narrow.time) == ("update", at(20)) and narrow.geometry.area < 0.7 * wide.geometry.area


def test_storms_that_part_get_a_warning_each_and_those_that_meet_share_one(live):
    radar(auto_issue=True)
    for minutes in range(0, 66, 6):
        live(
            minutes,
            ("severe", 0, 80),
            ("hail", 0, 88 + 0.8 * minutes),
            ("hail", 0, -40),
            ("hail", 0, -110 + 0.9 * minutes),
        )
    in_force = Alert.objects.filter(state="issued")
    assert sorted(
        len(alert.proposal.evidence["storms"] if alert.proposal else alert.current.evidence["storms"])
        for alert in in_force
    ) == [1, 1, 2]
    assert [kind for _, kind in sent()].count("cancel") == 1


def test_a_proposal_that_proves_false_goes(live):
    live(0, "hail")
    live(6, "hail")
    do("issue")
    live(12, "severe")
    assert update_due(Alert.objects.get()) == "upgrade"
    see(12, "hail")
    assert (Alert.objects.get().proposal.level, update_due(Alert.objects.get())) == ("hail", None)


def test_taking_a_proposal_keeps_what_the_forecaster_typed(live):
    live(0, "hail")
    do("issue", text_zh="手写", size_mm=25, geometry=box(-20, 70, 20, 90))
    live(6, "severe")
    proposal = Alert.objects.get().proposal
    version = do("update", use_proposal=True).current
    assert (version.text_zh, version.size_mm, version.level, version.geometry) == (
        "手写",
        25,
        "severe",
        proposal.geometry,
    )
    assert "red hail warning" in version.text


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
    before = Alert.objects.values("state", "current", "ends").get()
    see(0, "none")
    expire_warnings()
    assert Alert.objects.values("state", "current", "ends").get() == before
    assert update_due(Alert.objects.get()) == "end"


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
    live(-6, "hail")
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
    # The storm, whose motion was unknown at first, nears the end of its polygon; it is upgraded.
    assert [(version.kind, version.time, version.level) for version in sent] == [
        ("issue", at(2), "hail"),
        ("update", at(14), "hail"),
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
            range(0, 84, 6),
            ["hail", "severe", "hail", "hail", "hail", "hail"] + ["none"] * 6 + ["hail"] * 2,
            strict=True,
        )
    )

    def run(order):
        for model in (Alert, Volume, Track, Storm, Membership):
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
