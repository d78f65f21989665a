"""The hand-made storms start 80 km north of the radar, and move east at 0.72 km a minute."""

from datetime import time

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from products.notices.models import Notice, Recipient
from products.reports.models import Report
from products.storms.models import Storm
from products.watched.asking import ask_what_fell
from products.watched.episodes import tell_of_threats
from products.watched.models import AskingSettings, Question, WatchedPlace
from products.watched.table import import_watched
from radar.text import InputError
from tests.products.alerts.weather import at, place
from tests.products.notices.stand_ins import SECRET

PERIOD = {"since": at(-60).isoformat(), "until": at(120).isoformat(), "simulated": "false"}


def watched(name, east_km, north_km=80, kind="orchard", events=("threat", "question")):
    longitude, latitude = place(east_km, north_km).coords
    recipient = Recipient.objects.create(name=name, most_characters=160, events=list(events))
    return WatchedPlace.objects.create(
        name=name, kind=kind, latitude=latitude, longitude=longitude, recipient=recipient
    )


def texts(one):
    return list(one.recipient.notices.order_by("pk").values_list("text", flat=True))


def run(live, minutes, *storms):
    for minute in minutes:
        live(minute, *storms)
        tell_of_threats()
        ask_what_fell()


def test_the_api_lists_the_places_in_a_storms_way(live, clock, client_as):
    watched("炮点", 30, kind="post")
    watched("远处", 30, 150)
    watched("老王家", 20, kind="home")
    run(live, (0, 6, 12), "severe")
    exporter = client_as("exporter", token=True)
    (threat,) = exporter.get("/api/v1/threats/").json()["results"]
    assert (threat["name"], threat["storm"]) == ("炮点", Storm.objects.get().pk)
    assert (threat["bearing_deg"], threat["distance_km"]) == pytest.approx((270, 21.4), abs=0.5)
    assert (
        threat["arrival"] < at(42).isoformat() < threat["arrival_latest"]
        and threat["size_low_mm"] < threat["size_high_mm"]
    )
    assert 0.1 < threat["chance"] < 0.5
    heights = threat["heights"]
    assert heights["h0_km"] < heights["h10_km"] < heights["h20_km"] and heights["core_km"] > 0
    assert [one["name"] for one in client_as("forecaster").get("/api/v1/threats/").json()["results"]] == [
        "老王家",
        "炮点",
    ]
    clock(200)
    assert exporter.get("/api/v1/threats/").json() == {"next": None, "results": []}
    assert len(exporter.get("/api/v1/threats/", {"at": at(12).isoformat()}).json()["results"]) == 1


def test_a_place_is_told_once_then_that_it_has_passed_and_is_then_asked(live, clock, client_as):
    orchard, aside = watched("果园", 15), watched("旁边", 15, 140)
    run(live, range(0, 78, 6), "severe")
    coming, *rest = texts(orchard)
    assert "西方 15 公里" in coming or "西方 11 公里" in coming
    assert sorted("已过" in text for text in rest) == [False, True] and texts(aside) == []
    question = Question.objects.get()
    assert abs((question.time - at(21)).total_seconds()) <= 60

    phone, path = (
        Client(enforce_csrf_checks=True),
        "/q/" + Notice.objects.get(key__startswith="question").link.split("/q/")[1],
    )
    assert (phone.get(path).status_code, phone.get(path[:-2] + "x/").status_code, Report.objects.count()) == (
        200,
        404,
        0,
    )
    scores = client_as("forecaster")
    assert [
        scores.get("/api/v1/verification/", PERIOD).json()["sample"][key]
        for key in ("questions", "questions_answered", "reports")
    ] == [1, 0, 0]
    for size in ("25", "0", "999"):
        phone.post(path, {"size": size})
    assert Report.objects.values_list("diameter_mm", "source", "state", "time").get() == (
        0,
        "asked",
        "accepted",
        question.time,
    )
    result = scores.get("/api/v1/verification/", PERIOD | {"source": "asked", "where": "reports"}).json()
    score = next(one for one in result["scores"] if one["method"] == "storm_severe")
    assert (result["sample"]["questions_answered"], score["false_alarms"]) == (1, 1)
    clock(2000)
    assert (phone.post(path, {"size": "25"}).status_code, Report.objects.get().diameter_mm) == (410, 0)


def test_a_simulated_storm_is_told_with_its_mark_and_only_to_those_who_take_exercises(live):
    trainee, orchard = watched("演习点", 15), watched("果园", 15)
    Recipient.objects.filter(pk=trainee.recipient_id).update(exercises=True)
    for minute in range(0, 78, 6):
        live(minute, "severe", simulated=True)
        tell_of_threats()
        ask_what_fell()
    assert [text.rpartition("】")[0] for text in texts(trainee)] == ["【演练"] * 3
    assert texts(orchard) == [] and Question.objects.get().place == trainee


def test_a_quiet_radar_gives_no_all_clear(live, clock):
    orchard = watched("果园", 25, events=["threat"])
    run(live, (0, 6), "severe")
    for minutes in range(10, 100, 3):
        clock(minutes)
        tell_of_threats()
    assert len(texts(orchard)) == 2 and "不能确认" in texts(orchard)[1]
    page = Client().get("/p/" + Notice.objects.first().link.split("/p/")[1])
    assert "果园" in page.text


@pytest.mark.parametrize(("percent", "strong_dbz", "asked"), [(100, 30, 1), (0, 30, 0), (100, 70, 0)])
def test_a_sample_of_strong_storms_without_hail_is_asked_about(live, percent, strong_dbz, asked):
    AskingSettings.objects.create(sample_percent=percent, strong_dbz=strong_dbz)
    orchard = watched("果园", 8)
    run(live, range(0, 36, 6), "none")
    assert (list(Question.objects.values_list("level", flat=True)), len(texts(orchard))) == (["none"] * asked, asked)


def test_one_person_is_asked_once_and_not_in_quiet_hours(live):
    AskingSettings.objects.create(quiet_from=time(12), quiet_until=time(7))
    first, second = watched("东园", 8, events=["question"]), watched("西园", 4)
    WatchedPlace.objects.filter(pk=second.pk).update(recipient=first.recipient)
    run(live, range(0, 36, 6), "severe")
    assert (Question.objects.count(), Notice.objects.get().due_at.isoformat()[11:16]) == (1, "23:00")


def test_verification_tells_seeded_storms_apart(live, client_as):
    post, client = watched("炮点", 5, kind="post", events=[]), client_as("forecaster")
    run(live, (0, 6, 12), "severe", ("severe", 0, -80))
    for step in ("request", "clearance", "operation"):
        since = f"{at(8 * 60 + 6):%Y-%m-%dT%H:%M}"  # Beijing time
        assert client.post(f"/watched/{post.pk}/", {"step": step, "since": since, "rounds": 4}).status_code == 302

    def cells(seeded):
        sample = client.get("/api/v1/verification/", PERIOD | {"seeded": seeded}).json()["sample"]
        return sample["cells"], sample["seeded_storms"]

    assert [cells(seeded) for seeded in ("include", "exclude", "only")] == [(6, 1), (3, 1), (3, 1)]
    client.post(f"/watched/{post.pk}/", {"strike": post.log.get(step="operation").pk})
    assert [cells(seeded) for seeded in ("exclude", "only")] == [(6, 0), (0, 0)]


def test_a_table_gives_places_kinds_and_recipients_and_can_be_loaded_again(db, client_as):
    table = f"""编号,名称,类型,纬度,经度,通知地址
1,北山炮点,防雹作业点,37°30′,114°48′,wecombot://{SECRET}
2,李家果园,苹果园,37.6,114.9,wecombot://{SECRET}
,大棚,蔬菜,37.7,114.9,
"""
    for _ in range(2):
        answer = client_as("admin").post(
            "/api/v1/imports/watched/", {"file": SimpleUploadedFile("a.csv", table.encode("gbk"))}
        )
    assert "蔬菜" in answer.json()["account"][-1] and SECRET not in answer.text
    assert list(WatchedPlace.objects.order_by("pk").values_list("kind", "latitude")) == [
        ("post", 37.5),
        ("orchard", 37.6),
        ("other", 37.7),
    ]
    assert Recipient.objects.get().events == ["threat", "question"]
    for row, cause in ((f"a,37,114,nothing://{SECRET}", "neither a robot"), ("a,,,", "position")):
        with pytest.raises(InputError, match=cause) as error:
            import_watched(f"name,latitude,longitude,recipient\nb,36,114,\n{row}\n".encode())
        assert SECRET not in str(error.value) and WatchedPlace.objects.count() == 3
