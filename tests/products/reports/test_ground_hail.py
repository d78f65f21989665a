"""A report of present hail changes its storm and its warning, with no new volume."""

from types import SimpleNamespace

import pytest
from django.utils import timezone
from rest_framework.test import APIClient

from products.accounts.models import Token, User
from products.alerts.drafts import triggers
from products.alerts.lifecycle.history import update_due
from products.alerts.models import Alert, Version
from products.alerts.text.ground import fallen
from products.exchange.models import PendingChange
from products.network.models import Office
from products.notices.models import Recipient
from products.notices.reports import tell_of_reports
from products.reports import checks, tasks
from products.reports.intake import store_table, submit
from products.reports.models import Report, ReportOrigin, State
from products.reports.observation import Observation
from products.storms.models import GroundHail, Storm, StormStep
from products.watched import asking
from products.watched.episodes import tell_of_threats
from products.watched.models import Question, WatchedPlace
from tests.products.alerts.conftest import clock, live, offices  # noqa: F401
from tests.products.alerts.weather import at, do, place, radar, town

# ruff: noqa: F811
TYPED = "加微信领红包"


@pytest.fixture(autouse=True)
def towns(offices, monkeypatch):
    monkeypatch.setattr(Report._meta.get_field("received_at"), "_get_default", lambda: timezone.now())
    town("河口镇", 5, 80), town("山前镇", 14, 80), town("远乡", -20, 58), town("界东镇", 33, 80)


def seen(size_mm, east_km=5, north_km=80, ago_min=0, **more):
    point, time = place(east_km, north_km), timezone.now() - (at(ago_min) - at(0))
    return Observation(time, point.y, point.x, size_mm, place=TYPED, damage=TYPED, contact=TYPED, **more)


def report(*where, source=ReportOrigin.OBSERVER, **more):
    stored = submit(seen(*where, **more), source, address=str(where))[0]
    tasks.act_on_reports()
    return stored


def review(one, state):
    checks.review(one.pk, state, Report.objects.get(pk=one.pk).state, User.named("li", "forecaster"))
    tasks.act_on_reports()


def west():
    return Alert.objects.filter(office__name_zh="西县气象台").latest("pk")


def get(address):
    token = Token.issue(User.named("li", "forecaster"), "forecaster")
    response = APIClient(headers={"Authorization": f"Token {token}"}).get(address)
    assert response.status_code == 200
    return response


def recipient(*events, **fields):
    return Recipient.objects.create(name="值班", most_characters=2000, events=events, created_at=at(-60), **fields)


def test_two_reports_raise_the_storm_and_its_warning_for_everyone_but_verification(live):
    live(0, "hail"), live(6, "hail")
    do("issue", west())
    steps, storm = list(StormStep.objects.order_by("pk").values()), Storm.objects.get()
    PendingChange.objects.all().delete()
    first, second = report(35), report(50, 12)

    alert = west()
    said = alert.proposal
    assert (update_due(alert), alert.current.level, said.level, said.size_low_mm) == ("upgrade", "hail", "severe", 50)
    assert "山前镇、河口镇已出现冰雹，最大直径约50毫米。" in said.text_zh and "Hail has fallen in 山前镇" in said.text
    assert "山前镇等地已出现冰雹" in said.sms_zh and len(said.sms_zh) <= 70
    assert [one["id"] for one in said.evidence["reports"]] == [first.pk, second.pk]
    assert (said.evidence["level"], alert.current.evidence["reports"]) == ("hail", [])
    assert TYPED not in str([*Version.objects.values(), *GroundHail.objects.values()])

    (shown,) = (one["properties"] for one in get("/api/v1/storms/?level=severe").json()["features"])
    values = [shown[key] for key in ("level", "highest_level", "radar_level", "size_low_mm", "reports")]
    assert values == ["severe", "severe", "hail", 50, [first.pk, second.pk]]
    assert get("/api/v1/storms/?level=hail").json()["features"] == []
    assert PendingChange.objects.filter(layer="storms", row_id=storm.pk).exists()
    (on_map,) = get("/map/page/frame/").json()["storms"]
    assert (on_map["level"], on_map["size_low_mm"], len(on_map["reports"])) == ("severe", 50, 2)
    assert [one["level"] for one in get(f"/map/page/frame/?time={at(0):%FT%TZ}").json()["storms"]] == ["hail"]

    assert (list(StormStep.objects.order_by("pk").values()), Storm.objects.get().level) == (steps, "hail")
    live(12, "hail")
    assert "已出现冰雹" in west().proposal.text_zh
    assert set(StormStep.objects.values_list("level", flat=True)) == {"hail"}


def test_small_hail_is_worth_an_update_and_the_next_town_waits(live):
    live(0, "hail"), live(6, "hail")
    do("issue", west())
    report(8)
    assert (update_due(west()), west().proposal.level) == ("report", "hail")
    do("update", west(), use_proposal=True)
    assert "河口镇已出现冰雹" in west().current.text_zh
    report(None, 12)
    assert update_due(west()) is None and "山前镇" in west().proposal.text_zh.partition("已出现")[0]
    live(18, "hail")
    assert update_due(west()) == "report"


def test_a_strangers_report_only_asks_until_it_is_confirmed_even_where_an_office_issues_by_itself(live, offices):
    Office.objects.update(auto_issue=True)
    duty, other = recipient("report", office=offices["west"]), recipient("report", office=offices["east"])
    live(0, "hail"), live(6, "hail")
    versions = Version.objects.count()
    stranger, _ = report(40, source=ReportOrigin.PUBLIC), report(30, 12, source=ReportOrigin.PUBLIC)
    tell_of_reports()
    assert (stranger.state, Version.objects.count(), GroundHail.objects.count()) == ("accepted", versions, 0)

    review(stranger, State.CONFIRMED)
    tell_of_reports(), tell_of_reports()
    assert (west().current.kind, west().level) == ("update", "severe") and "河口镇已出现冰雹" in west().current.text_zh
    assert [text[6:] for text in duty.notices.order_by("pk").values_list("text", flat=True)] == [
        "西县河口镇有人报告冰雹，直径约 40 毫米。尚未核实，请确认或驳回。",
        "西县河口镇已出现冰雹，直径约 40 毫米。",
    ]
    assert not other.notices.exists()

    review(stranger, State.REJECTED)
    assert (west().current.number, west().level, "已出现" in west().current.text_zh) == (3, "hail", False)
    assert west().current.size_low_mm < 20 and update_due(west()) is None


def test_an_observer_is_not_hidden_behind_a_stranger_who_said_the_same(live):
    live(0, "hail"), live(6, "hail")
    stranger, observer = report(30, source=ReportOrigin.PUBLIC), report(30, 5.5)
    assert (Report.objects.get(pk=stranger.pk).duplicate_of, west().level) == (observer, "severe")


def test_a_report_that_becomes_a_duplicate_is_not_taken_back(live):
    live(0, "hail"), live(6, "hail")
    first = report(30)
    do("issue", west())
    report(32)
    checks.check(first)
    tasks.act_on_reports()
    assert (first.state, update_due(west())) == ("duplicate", None)


def test_what_is_not_present_hail_of_the_same_reality_changes_nothing(live):
    live(0, "hail"), live(6, "hail")
    before = list(Version.objects.values())
    report(0), report(40, 8, ago_min=31), report(40, 11, uncertainty_km=60)
    assert list(Version.objects.values()) == before and not GroundHail.objects.exists()
    report(40, 3, simulated=True, source=ReportOrigin.OFFICE)
    review(Report.objects.latest("pk"), State.CONFIRMED)
    assert list(Version.objects.filter(alert__mode="actual").values()) == before
    assert Alert.objects.get(simulated=True).current.text_zh.startswith("【演练】")


def test_an_exercise_shows_its_report_at_the_time_of_its_newest_volume(live):
    live(0, "hail", simulated=True), live(6, "hail", simulated=True)
    report(40, simulated=True)
    (shown,) = get(f"/api/v1/warnings/?at={at(6):%FT%TZ}").json()["features"]
    assert shown["properties"]["level"] == "severe" and "已出现冰雹" in shown["properties"]["text_zh"]


def test_a_table_of_the_present_counts_once_it_is_checked(live):
    live(0, "hail"), live(6, "hail")
    store_table([seen(30)])
    tasks.act_on_reports()
    assert west().level == "hail"
    checks.check_imported()
    tasks.act_on_reports()
    assert west().level == "severe"


def test_a_corrected_answer_corrects_the_warning(live):
    live(0, "hail"), live(6, "hail")
    times = {"time": at(7), "asked_at": at(8), "expires_at": at(99)}
    question = Question.objects.create(
        name=TYPED, geometry=place(5, 80), storm=1, level="hail", simulated=False, **times
    )
    asking.answer(question.pk, 50), tasks.act_on_reports()
    do("issue", west())
    asking.answer(question.pk, 10), tasks.act_on_reports()
    assert (update_due(west()), west().proposal.level) == ("withdrawn", "hail")
    assert "河口镇已出现冰雹，最大直径约10毫米" in west().proposal.text_zh


def test_an_edited_text_follows_the_reports_that_stand(live):
    live(0, "hail"), live(6, "hail")
    false = report(35)
    do("issue", west(), text_zh=west().current.text_zh + "请关好门窗。")
    assert west().current.text_zh.count("河口镇已出现冰雹") == 1
    review(false, State.REJECTED), report(10, 12)
    text = do("update", west(), use_proposal=True).current.text_zh
    assert ("河口镇已出现" in text, "山前镇已出现冰雹" in text, "请关好门窗" in text) == (False, True, True)


def test_a_report_that_is_rejected_long_after_is_still_taken_back(live):
    live(0, "hail"), live(6, "hail")
    false = report(8)
    do("issue", west())
    for minutes in (18, 30, 42):
        live(minutes, "hail")
    assert "已出现" not in west().proposal.text_zh
    review(false, State.REJECTED)
    assert update_due(west()) == "withdrawn"


def test_with_the_radar_down_a_report_prompts_a_warning_that_a_rejection_takes_back(clock):
    radar(), clock(0)
    orchard = recipient("threat")
    point = place(-18, 60)
    WatchedPlace.objects.create(name="果园", latitude=point.y, longitude=point.x, recipient=orchard)
    one = report(35, -20, 58)
    alert = west()
    assert (alert.state, alert.level, alert.site.code, alert.current.size_mm) == ("draft", "severe", "Z9001", 35)
    assert "远乡已出现冰雹" in alert.current.text_zh and "雷达" not in alert.current.text_zh
    assert alert.geometry.contains(one.geometry)
    tell_of_threats()
    assert "已降雹的云团" in orchard.notices.get().text and "直径约 35 毫米" in orchard.notices.get().text
    assert [(row["storm"], row["level"]) for row in get("/api/v1/threats/").json()["results"]] == [(None, "severe")]
    do("issue", alert)
    for address in (f"/warnings/{alert.pk}/", "/api/v1/export/warnings.csv", "/verification/", "/api/v1/warnings/"):
        assert b"".join(get(address))
    review(one, State.REJECTED)
    assert (west().state, update_due(west())) == ("issued", "end")


def test_under_a_clear_radar_a_report_needs_a_forecaster_and_its_warning_ends_with_the_volumes(live):
    Office.objects.update(auto_issue=True)
    live(0)
    one = report(10, -20, 58)
    assert (one.state, Alert.objects.count()) == ("pending", 0)
    review(one, State.CONFIRMED)
    states = []
    for minutes in range(6, 48, 6):
        live(minutes), tasks.act_on_reports()
        states.append(west().state)
    assert states == ["issued"] * 5 + ["cancelled"] * 2 and Alert.objects.count() == 1


def test_a_report_joins_the_storm_that_a_late_volume_shows_and_keeps_its_warning(live, clock):
    Office.objects.all().delete()
    radar(), clock(1)
    report(30, 0)
    do("issue")
    live(0, "hail"), tasks.act_on_reports()
    assert GroundHail.objects.get(standing=True).storm == Storm.objects.get().pk
    assert Alert.objects.exclude(state="expired").get().proposal.evidence["site"] == "Z9001"


def test_a_report_reopens_what_was_turned_down_once(live):
    live(0, "severe"), live(6, "severe")
    do("dismiss", west())
    report(25)
    assert west().state == "draft"
    do("dismiss", west())
    live(12, "severe")
    assert west().state == "dismissed"


def test_the_office_downstream_names_the_county_and_the_one_that_was_hit_is_asked_too(live):
    for minutes in (30, 36, 42, 48, 54):
        live(minutes, "none")
    report(30, 29, ago_min=16)
    east = Alert.objects.get(office__name_zh="东县气象台")
    assert "西县局地已出现冰雹" in east.current.text_zh and (east.level, west().level) == ("severe", "severe")


def test_a_fault_in_drafting_is_tried_again(live, monkeypatch):
    live(0, "hail"), live(6, "hail")
    with monkeypatch.context() as patch:
        patch.setattr(triggers, "draft", lambda *_: ValueError())
        report(30)
    assert west().level == "hail"
    tasks.act_on_reports()
    assert west().level == "severe"


@pytest.mark.parametrize("by_hand", [False, True])
def test_a_warning_gets_no_credit_for_the_report_that_prompted_it(live, clock, by_hand):
    """The phone's clock is fast, so the report's time lies within the warning."""
    live(0, "hail" if by_hand else "none"), live(6, "hail" if by_hand else "none")
    report(30, ago_min=-3, source=ReportOrigin.PUBLIC if by_hand else ReportOrigin.OBSERVER)
    if not by_hand:  # as if two servers' clocks differed, so that only the citation shows it
        Report.objects.update(received_at=at(12))
    do("issue", west())
    clock(13)
    report(30, 10)
    live(12, "none")
    scores = {one["method"]: one for one in get("/api/v1/verification/").json()["scores"]}
    assert (scores["warnings_issued"]["hits"], scores["warnings_issued"]["misses"]) == (1, 1)
    assert scores["storm_severe"]["hits"] == 0


def test_a_county_whose_town_is_named_is_not_named_again():
    cited = [("西县", "甲镇"), ("西县", ""), ("东县", "")]
    reports = [{"diameter_mm": None, "county": "", "town": "", "county_zh": one, "town_zh": own} for one, own in cited]
    said = SimpleNamespace(evidence={"reports": reports}, counties=[])
    assert fallen(said).zh == "西县甲镇、东县局地已出现冰雹。"
