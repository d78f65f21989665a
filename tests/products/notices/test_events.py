"""Who is told of what. Nothing is sent here."""

import pytest

from products.alerts.models import Alert
from products.ingest.models import Volume
from products.network.models import Site
from products.notices.models import Contact, Notice, Recipient
from products.notices.warnings import tell_of_warnings
from products.operations import faults, snapshot
from products.sources.models import Source
from tests.products.alerts.weather import at, box, county, do, office, radar, see


def recipient(*events, **fields):
    return Recipient.objects.create(
        name="值班", most_characters=2000, events=list(events), created_at=at(-60), **fields
    )


def heard(one, tell=tell_of_warnings):
    for _ in range(2):
        tell()
    return list(one.notices.order_by("pk").values_list("text", flat=True))


def test_a_draft_is_told_once_and_again_when_it_is_upgraded(live):
    county("130528", "宁晋县", "", -20, 60, 80, 100)
    duty = recipient("draft")
    for minutes, level in ((0, "hail"), (6, "hail"), (12, "severe"), (18, "severe")):
        live(minutes, level)
        tell_of_warnings()
    first, second = heard(duty)
    assert "橙色预警" in first and "新草稿" in first and "宁晋县" in first
    assert "红色预警" in second and "升级" in second
    assert Notice.objects.first().link.endswith(f"/duty/?warning={Alert.objects.get().pk}")


def test_a_draft_that_falls_to_a_lower_level_is_not_told_again(live):
    duty = recipient("draft")
    live(0, "severe")
    (first,) = heard(duty)
    for minutes in range(6, 60, 6):
        live(minutes, "hail")
        if Alert.objects.get().current.level == "hail":
            break
    newcomer = recipient("draft")
    assert ["橙色" in text for text in heard(newcomer)] == [True]
    assert heard(duty) == [first]


def test_whoever_was_told_of_a_warning_is_told_of_its_lifting_after_it_has_moved_away(live):
    county("130528", "宁晋县", "", -20, 60, 80, 100)
    early = recipient("warning", admin_code="130528")
    live(0, "severe")
    do("issue")
    assert len(heard(early)) == 1
    late = recipient("warning", admin_code="130528")
    Recipient.objects.filter(pk=late.pk).update(created_at=at(3))
    live(6, "severe")
    do("update", geometry=box(100, 60, 140, 100))
    do("cancel")
    assert ["解除" in text for text in heard(early)] == [False, False, True]
    assert heard(late) == []


@pytest.mark.parametrize("words", ["请注意防范冰雹。", "【演练】请注意防范冰雹。"])
def test_the_notice_of_an_exercise_has_one_mark_whatever_its_short_message_has(live, monkeypatch, words):
    monkeypatch.setattr("products.alerts.text.wording.short_message", lambda *_: words)
    duty, trainer = recipient("warning"), recipient("warning", exercises=True)
    live(0, "severe", simulated=True)
    do("issue")
    assert (heard(duty), heard(trainer)) == ([], ["【演练】请注意防范冰雹。"])


@pytest.mark.parametrize(
    ("kind", "mark"), [({"simulated": True}, "【演练】"), ({"replay": True}, "【演练】"), ({}, "【历史】")]
)
def test_exercises_replays_and_old_files_are_told_only_to_those_who_chose_them(db, clock, kind, mark):
    duty, trainer = recipient("draft", "warning"), recipient("draft", "warning", exercises=True)
    clock(2 if kind else 600)
    see(0, "severe", **kind)
    assert (len(heard(trainer)), heard(duty)) == (1, [])
    do("issue")
    assert [text.rpartition("】")[0] + "】" for text in heard(trainer)] == [mark, mark]
    assert heard(duty) == []


def test_the_keys_are_those_that_the_release_stored(live, clock):
    duty = recipient("draft", "unopened", "warning")
    live(0, "severe")
    clock(8)
    tell_of_warnings()
    do("issue")
    tell_of_warnings()
    pk = Alert.objects.get().pk
    keys = duty.notices.order_by("pk").values_list("key", flat=True)
    assert list(keys) == [f"draft:{pk}:severe", f"unopened:{pk}", f"warning:{pk}:1"]


@pytest.mark.parametrize("opened", [False, True])
def test_a_severe_draft_that_nobody_opens_goes_to_the_second_recipient(live, clock, client_as, opened):
    chief = recipient("unopened", unopened_min=5)
    live(0, "severe")
    client_as("observer").get(f"/warnings/{Alert.objects.get().pk}/")
    if opened:
        assert client_as("forecaster").post(f"/api/v1/warnings/{Alert.objects.get().pk}/opened/").status_code == 204
    clock(6)
    assert heard(chief) == []
    clock(8)
    assert ["5 分钟无人查看" in text for text in heard(chief)] == [True] * (not opened)


def test_each_published_version_is_told_to_its_own_office_and_area(live):
    county("130528", "宁晋县", "", -20, 60, 80, 100)
    county("130529", "巨鹿县", "", -20, -100, 80, -60)
    own, other = office("宁晋县气象台", "130528"), office("巨鹿县气象台", "130529")
    above = office("邢台市气象台", "130528", "130529", gets_drafts=False)
    told = [recipient("warning", **where) for where in ({"office": own}, {"office": above}, {"admin_code": "130528"})]
    untold = [recipient("warning", "draft", **where) for where in ({"office": other}, {"admin_code": "130529"})]
    live(0, "severe")
    assert [heard(one) for one in untold] == [[], []]
    for kind in ("issue", "update", "cancel"):
        do(kind)
    for one in told:
        issued, _, lifted = heard(one)
        assert "宁晋县气象台" in issued and "解除" in lifted
    assert [heard(one) for one in untold] == [[], []]


def test_the_call_list_records_who_was_reached(live, client_as):
    contact, client = Contact.objects.create(name="<b>县长</b>", phone="0319 1234"), client_as("forecaster")
    live(0, "severe")
    path = f"/warnings/{Alert.objects.get().pk}/calls/"
    assert client.get(path).status_code == 404
    do("issue")
    for reached in ("no", "yes"):
        client.post(path, {"contact": contact.pk, "reached": reached, "note": "秘书"})
    assert list(Alert.objects.get().calls.values_list("reached", "caller__username", "time").order_by("pk")) == [
        (False, "forecaster", at(2)),
        (True, "forecaster", at(2)),
    ]
    assert "&lt;b&gt;县长" in client.get(path).text and 'name="reached"' not in client.get(path).text


@pytest.fixture
def roomy(monkeypatch):
    monkeypatch.setattr(faults, "disk", lambda: snapshot.Disk(500 * 2**30, 1000 * 2**30))


def scan(minutes, code, late_min=7):
    Volume.objects.filter(pk=see(minutes, site=code).pk).update(received_at=at(minutes + late_min))
    Site.objects.filter(code=code, live=None).update(live=True)


def test_radars_that_stop_together_make_one_message_and_one_for_their_return(db, clock, roomy):
    duty, codes = recipient("fault"), ("Z9001", "Z9002", "Z9003")
    for number, code in enumerate(codes):
        scan(2 * number, code)
    scan(-5000, "Z9004")
    Site.objects.filter(code="Z9004").update(live=None)  # someone's old upload
    for minutes in range(10, 41):
        clock(minutes)
        assert len(heard(duty, faults.tell_of_faults)) == (minutes > 20)
    for number, code in enumerate(codes):
        clock(47 + 2 * number)
        scan(40 + 2 * number, code)
        faults.tell_of_faults()
    stopped, back = heard(duty, faults.tell_of_faults)
    assert all(code in text for code in codes for text in (stopped, back)) and "Z9004" not in stopped
    assert "无新资料" in stopped and "恢复" in back


def test_a_simulated_radars_fault_is_marked_and_told_apart_from_a_real_ones(db, clock, roomy):
    duty, trainer = recipient("fault"), recipient("fault", exercises=True)
    scan(0, "Z9001")
    radar("Z9002", simulated=True, live=True)
    Volume.objects.filter(pk=see(0, site="Z9002", simulated=True).pk).update(received_at=at(7))
    clock(25)
    real, simulated = heard(trainer, faults.tell_of_faults)
    assert simulated.startswith("【演练】") and "Z9002" in simulated and "Z9001" not in simulated
    assert heard(duty, faults.tell_of_faults) == [real] and "【" not in real and "Z9002" not in real
    Site.objects.filter(code="Z9002").update(live=False)
    assert heard(trainer, faults.tell_of_faults)[2].startswith("【演练】14:25 冰雹监测恢复")
    assert heard(duty, faults.tell_of_faults) == [real]


def test_each_recipient_hears_of_the_radars_near_its_own_area(db, clock, roomy):
    county("130528", "宁晋县", "", -20, 60, 80, 100)
    near, everyone = recipient("fault", office=office("宁晋县气象台", "130528")), recipient("fault")
    elsewhere = recipient("fault", in_bbox="80,40,81,41")
    for code in ("Z9001", "Z9002"):
        scan(0, code)
    Site.objects.filter(code="Z9002").update(longitude=100)
    clock(25)
    texts = ["".join(heard(one, faults.tell_of_faults)) for one in (near, everyone, elsewhere)]
    assert [("Z9001" in text, "Z9002" in text) for text in texts] == [(True, False), (True, True), (False, False)]


def test_a_radar_that_runs_late_is_told_once(db, clock, roomy):
    duty = recipient("fault")
    for minutes in range(25, 60):
        clock(minutes)
        if minutes % 6 == 1:
            scan(minutes - 25, "Z9001", late_min=25)
        faults.tell_of_faults()
    assert ["迟到 25 分钟" in text for text in heard(duty, faults.tell_of_faults)] == [True]


def test_a_failing_source_a_dead_watcher_and_a_full_disk_are_told(db, clock, monkeypatch):
    duty, free = recipient("fault"), [1]
    Source.objects.create(name="省局", address="/absent", failing=True, edited_at=at(0))
    monkeypatch.setattr(faults, "disk", lambda: snapshot.Disk(free[0] * 2**30, 1000 * 2**30))
    monkeypatch.setattr(faults.pulses, "failing_folders", lambda: ["/srv/radar"] * (free[0] == 1))
    clock(3)
    (text,) = heard(duty, faults.tell_of_faults)
    assert all(words in text for words in ("省局”连接失败", "/srv/radar", "仅剩 1.0 GB"))
    free[0] = 500
    Source.objects.update(failing=False)
    assert heard(duty, faults.tell_of_faults)[1].count("已恢复") == 3


def test_stalled_processing_is_told(db, clock, roomy):
    duty = recipient("fault")
    Volume.objects.create(size_bytes=1, status_at=at(0))
    clock(3)
    assert heard(duty, faults.tell_of_faults) == []
    clock(5)
    assert ["处理停滞" in text for text in heard(duty, faults.tell_of_faults)] == [True]
    Volume.objects.update(status="done")
    assert "雷达资料处理已恢复" in heard(duty, faults.tell_of_faults)[1]
