"""A forecaster corrects a storm's motion. The hand-made storm starts 80 km north of its radar, and moves east."""

import pytest
from django.contrib.admin.models import LogEntry
from django.utils import timezone

from products.alerts.facts.weather import Weather
from products.alerts.models import Alert
from products.storms.models import Cell, MotionCorrection, Storm, StormStep
from tests.products.alerts.weather import at, county, office, see, town
from tests.products.maps.test_chance import percent_at
from tests.two_offices import logged_in, watched

NORTH = [0, 12]


@pytest.fixture
def arrive(tasks_run, monkeypatch):
    def arrive(*minutes, **options):
        for one in minutes:
            monkeypatch.setattr(timezone, "now", lambda now=one + 2: at(now))
            see(one, "severe", **options)

    return arrive


def steer(client, minutes, motion):
    body = {"time": at(minutes), "motion": motion}
    return client.post(
        f"/map/page/storms/{Storm.objects.get().pk}/motion/", body, format="json", headers={"Accept-Language": "en"}
    )


def source(client, **query):
    return client.get("/map/page/frame/", query).json()["storms"][0]["motion"]["source"]


def test_the_map_the_draft_and_the_watched_places_follow_it_and_its_undoing(arrive, client_as):
    county("420102", "西县", "Xi", -60, 50, 90, 140)
    for name, spot in {"东镇": (24, 80), "北镇": (4, 100)}.items():
        town(name, *spot)
        watched(name, "home", *spot)
    arrive(0, 6)
    client, way = client_as("forecaster"), f"/map/page/storms/{Storm.objects.get().pk}/"

    def threatened():
        def likely(places):
            return [one["name"] for one in places if one["chance"] > 0.3]

        chances = {"东镇": percent_at(24, 80, 6), "北镇": percent_at(4, 100, 6)}
        return [
            likely(client.get(way).json()["towns"]),
            likely(Alert.objects.get().versions.latest("pk").towns),
            likely(client.get("/api/v1/threats/").json()["results"]),
            [name for name, percent in chances.items() if percent > 30],
        ]

    def of_the_radar():
        stored = StormStep.objects.order_by("pk").values_list(), Storm.objects.values_list("record")
        return [*map(list, stored), Weather.live().radar_storms()]

    before = of_the_radar()
    assert (threatened(), source(client)) == ([["东镇"]] * 4, "track")
    assert steer(client, 6, NORTH).status_code == 200
    assert (threatened(), source(client)) == ([["北镇"]] * 4, "forecaster")
    assert of_the_radar() == before
    assert client.get(way).json()["correction"] == {
        "author": "forecaster",
        "time": f"{at(8):%Y-%m-%dT%H:%M:%SZ}",
        "until": f"{at(36):%Y-%m-%dT%H:%M:%SZ}",
    }
    seen_by_others = client_as("observer").get(way).json()
    assert (seen_by_others["correction"]["author"], seen_by_others["may_correct"]) == (None, False)
    preview = client.post("/api/v1/warnings/preview/", {"cell": Cell.objects.latest("time").pk}, format="json")
    assert [one["name"] for one in preview.json()["properties"]["towns"] if one["chance"] > 0.3] == ["北镇"]

    steer(client, 6, None)
    assert (threatened(), source(client)) == ([["东镇"]] * 4, "track")
    assert client.get(way).json()["correction"] is None
    assert sorted(LogEntry.objects.values_list("change_message", flat=True)) == [
        "set the motion back to the radar's",
        "set the motion to 12.0 m/s toward 0°",
    ]


def test_it_holds_from_the_volume_seen_for_30_minutes_of_volumes(arrive, client_as):
    client = client_as("forecaster")
    arrive(0, 6, 12)
    steer(client, 6, NORTH)
    arrive(18, 24, 30, 36)
    sources = [source(client, time=at(minutes)) for minutes in (6, 30, 36)]
    assert sources == ["forecaster", "forecaster", "track"]
    assert client.get("/map/page/frame/", {"time": at(0)}).json()["storms"][0]["motion"] is None


def test_an_exercise_is_drafted_anew(arrive, client_as):
    town("北镇", 4, 100)
    arrive(0, 6, replay=True)
    steer(client_as("forecaster"), 6, NORTH)
    assert [one["chance"] > 0.3 for one in Alert.objects.get().versions.latest("pk").towns] == [True]


def test_what_is_absurd_past_or_another_offices_is_refused(arrive, client_as):
    county("420102", "近县", "Jin", 60, 60, 90, 100)
    county("420103", "远县", "Yuan", 95, 60, 130, 100)
    near, far = logged_in("near", office("近", "420102")), logged_in("far", office("远", "420103"))
    arrive(0, 6, 12, 18)
    for minutes, motion, cause in [
        (18, [30, 30], "150 km/h"),
        (18, [1e308, 1e308], "150 km/h"),
        (18, ["east", 1], "JSON"),
        (18, [1], "JSON"),
        (0, NORTH, "The past"),
        (-60, NORTH, "The past"),
        (10**8, NORTH, "2199"),
    ]:
        answer = steer(near, minutes, motion)
        assert (answer.status_code, cause in answer.json()["detail"]) == (400, True)
    assert steer(far, 18, NORTH).status_code == 403
    way = f"/map/page/storms/{Storm.objects.get().pk}/"
    assert [one.get(way).json()["may_correct"] for one in (near, far)] == [True, False]
    assert not MotionCorrection.objects.exists()
    assert steer(near, 18, [0, 0]).status_code == 200  # a storm may stand still
    for minutes in (24, 30, 36):
        see(minutes)
    assert "has ended" in steer(client_as("forecaster"), 36, NORTH).json()["detail"]
