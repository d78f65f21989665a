import json
import threading

import pytest
from django.contrib.admin.models import LogEntry
from django.db import IntegrityError, connection, transaction

from products.accounts.models import User
from products.alerts.lifecycle import actions
from products.alerts.models import Alert, Version
from products.alerts.signals import published
from tests.products.alerts.weather import at, box, county, do, radar, see

ROUTE = "/api/v1/warnings/"
POLYGON = json.loads(box(-10, 60, 50, 100).json)


@pytest.fixture
def post(client_as):
    client = client_as("forecaster", token=True)

    def send(path="", status=200, **body):
        response = client.post(ROUTE + path, body, format="json", HTTP_ACCEPT_LANGUAGE="en")
        assert response.status_code == status, response.content
        answer = response.json()
        return {"id": answer["id"], **answer["properties"]} if status < 300 else answer

    return send


def listed(client, query="", key="state"):
    response = client.get(f"{ROUTE}?{query}")
    assert response.status_code == 200, response.content
    return [feature["properties"][key] for feature in response.json()["features"]]


def test_each_change_is_a_new_version_with_who_when_and_what_it_replaces(live, clock, post):
    heard = []

    def hear(version, **_):
        heard.append(version.kind)

    published.connect(hear)
    live(0, "hail")
    pk = Alert.objects.get().pk
    issued = post(f"{pk}/issue/", revision=1)
    clock(10)
    updated = post(f"{pk}/update/", revision=issued["revision"], level="severe")
    assert (updated["signal"], updated["expires"]) == ("red", "2024-05-03T08:10:00Z")  # red runs for two hours
    assert updated["headline_zh"] == "升级发布冰雹红色预警信号"
    clock(20)
    cancelled = post(f"{pk}/cancel/", revision=updated["revision"], text_zh="风暴已减弱。")
    assert (cancelled["state"], cancelled["ends"]) == ("cancelled", "2024-05-03T06:20:00Z")
    first, second, third = Version.objects.actual().order_by("number")
    assert [(item.time, item.author.username, item.previous) for item in (first, second, third)] == [
        (at(2), "forecaster", None),
        (at(10), "forecaster", first),
        (at(20), "forecaster", second),
    ]
    assert (first.text, list(third.references())) == (issued["text"], [first, second])
    assert (third.text_zh, "cancelled the red hail warning" in third.text) == ("风暴已减弱。", True)
    assert heard == ["issue", "update", "cancel"] == [entry.change_message for entry in LogEntry.objects.order_by("pk")]
    assert post(f"{pk}/update/", 409, revision=cancelled["revision"])["code"] == "wrong_state"


def test_an_update_keeps_the_time_of_expiry_and_an_edited_draft_does_not_wait_for_six_hours(live, clock):
    live(0, "hail")
    assert do("edit", lightning=True).ends == at(122)
    assert do("issue").ends == at(362)
    clock(10)
    assert do("update", heavy_rain=True).ends == at(362)


def test_the_database_refuses_to_change_an_issued_version_or_a_mode(db):
    see(0, "hail")
    issued = Version.objects.filter(pk=do("issue").current_id)
    for attempt in (lambda: issued.update(text="x"), issued.delete, lambda: Alert.objects.update(mode="actual")):
        with pytest.raises(IntegrityError, match="never changes"), transaction.atomic():
            attempt()


def test_a_stale_action_is_refused_and_says_who_came_first(live, post):
    live(0, "hail")
    pk = do("edit", text="Li's words.").pk
    refusal = post(f"{pk}/issue/", 409, revision=1, text="Mine.")
    assert refusal["code"] == "stale" and "edited draft by li at 14:02:00" in refusal["detail"]
    assert Alert.objects.get().current.text == "Li's words."


def test_of_two_forecasters_at_the_same_instant_one_wins(transactional_db, live):
    live(0, "hail")
    alert, user, together, outcomes = Alert.objects.get(), User.named("li", "forecaster"), threading.Barrier(2), []

    def edit(text):
        connection.ensure_connection()
        together.wait()
        try:
            outcomes.append(actions.act(alert, "edit", alert.revision, user, {"text": text}).state)
        except actions.Conflict:
            outcomes.append("refused")
        finally:
            connection.close()

    threads = [threading.Thread(target=edit, args=[text]) for text in "ab"]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(outcomes) == ["draft", "refused"]


def test_what_is_not_typed_follows_the_polygon_and_what_is_typed_stays(live, post):
    county("1", "西县", "Xi", -60, 60, 40, 100)
    county("2", "东县", "Dong", 40, 60, 90, 100)
    live(0, "hail")
    pk = Alert.objects.get().pk
    assert post("preview/", warning=pk, geometry=POLYGON)["area"] == "Xi, Dong"
    edited = post(f"{pk}/edit/", revision=1, text_zh="手写\x08<b>", size_mm=12)
    issued = post(f"{pk}/issue/", revision=edited["revision"], geometry=POLYGON)
    assert (issued["text_zh"], issued["by_hand"]) == ("手写<b>", ["geometry", "size_mm", "text_zh"])
    assert "parts of Xi, Dong," in issued["text"] and "size of broad beans." in issued["text"]
    assert "西县、东县" in post(f"{pk}/update/", revision=issued["revision"], text_zh="")["text_zh"]


def test_an_update_can_take_the_newer_draft(live, post):
    live(0, "hail")
    pk = do("issue").pk
    live(6, "severe")
    alert = Alert.objects.get()
    updated = post(f"{pk}/update/", revision=alert.revision, use_proposal=True)
    assert (updated["level"], updated["expires"], updated["proposal"]) == ("severe", "2024-05-03T08:08:00Z", None)
    assert Alert.objects.get().geometry == alert.proposal.geometry


def test_a_dismissal_can_be_undone_but_a_lapsed_draft_cannot_be_issued(live, clock, post):
    live(0, "hail")
    alert = do("dismiss")
    assert post("preview/", warning=alert.pk)["expires"] == "2024-05-03T12:02:00Z"
    clock(40)
    assert "expired" in post(f"{alert.pk}/issue/", 409, revision=alert.revision)["detail"]
    clock(10)
    assert post(f"{alert.pk}/edit/", revision=alert.revision)["state"] == "draft"


def test_a_drawn_warning_needs_no_radar_and_adopts_the_storm_inside_it(live, clock, post):
    clock(0)
    drawn = post("", 201, geometry=POLYGON, level="severe", issue=True)
    assert (drawn["mode"], drawn["state"], drawn["size_mm"], drawn["site"]) == ("actual", "issued", None, None)
    live(6, "hail")
    alert = Alert.objects.get()
    assert (str(alert.current.identifier), alert.site_codes) == (drawn["identifier"], ["Z9001"])


def test_a_warning_for_a_weak_cell_is_swept_along_its_track(live, post):
    live(0, "none")
    cell = live(6, "none").cells.get()
    started = post("", 201, cell=cell.pk)
    assert (started["state"], started["level"], started["tracks"]) == ("draft", "hail", [cell.track_id])
    assert Alert.objects.get().geometry.contains(cell.geometry)


def test_a_drawn_warning_is_not_actual_over_simulated_or_old_data(db, clock, post):
    clock(100)
    old = see(0, "none").cells.get().pk
    assert post("preview/", cell=old)["mode"] == "archive"
    assert post("preview/", geometry=POLYGON, time=at(0))["mode"] == "archive"
    assert post("preview/", geometry=POLYGON, time=at(0), mode="actual")["effective"] == "2024-05-03T07:40:00Z"
    assert "old data" in post("", 400, cell=old, mode="actual")["detail"]
    radar(simulated=True)
    assert post("", 201, geometry=POLYGON, issue=True)["mode"] == "exercise"
    assert "simulated" in post("", 400, geometry=POLYGON, mode="actual")["detail"]
    assert not Version.objects.actual().exists()


@pytest.mark.parametrize("role", ["exporter", "observer"])
def test_only_forecasters_see_drafts_or_act(live, client_as, role):
    live(0, ("hail", 0, 80), ("hail", 0, 160))
    live(0, "hail", simulated=True)
    issued, draft, exercise = Alert.objects.order_by("pk")
    do("issue", issued)
    do("issue", exercise)
    live(6, ("severe", 0, 80))
    client = client_as(role)
    assert sorted(listed(client_as("forecaster"))) == ["draft", "issued", "issued"]
    for query in ("", "at=2024-05-03T06:09:00Z"):
        assert listed(client, query, "mode") == ["actual"]
        assert listed(client, query, "proposal") == listed(client, query, "update_due") == [None]
    assert (listed(client, "state=draft"), listed(client, "mode=exercise", "mode")) == ([], ["exercise"])
    versions = client.get(f"{ROUTE}{issued.pk}/versions/").json()["features"]
    assert [version["properties"]["kind"] for version in versions] == ["issue"]
    for path in (f"{ROUTE}{draft.pk}/", f"{ROUTE}{draft.pk}/versions/", f"/warnings/{draft.pk}/"):
        assert client.get(path).status_code == 404
    assert len(client.get("/warnings/").context["page"]) == 2
    assert len(client.get(f"/warnings/{issued.pk}/").context["versions"]) == 1
    for path in ("", "preview/", f"{issued.pk}/cancel/"):
        assert client.post(ROUTE + path, {"revision": 3}, format="json").status_code == 403


def test_filters_and_the_view_of_a_past_moment(db, client_as, django_assert_max_num_queries):
    for minutes, level in ((0, "hail"), (6, "hail"), (12, "severe")):
        see(minutes, (level, 0, 80), ("hail", 0, 200))
    do("issue", Alert.objects.get(level="severe"), time=at(7))
    client = client_as("forecaster")
    for query, states in {
        "": ["draft", "issued"],
        "site=Z9002": [],
        "site=Z9001&state=issued&level=hail": ["issued"],
        "in_bbox=114,31.7,116,32": ["draft"],
        "since=2024-05-03T06:50:00Z": ["issued"],
        "until=2024-05-03T05:59:00Z": [],
        "at=2024-05-03T06:06:00Z": ["draft", "draft"],
        f"track={Alert.objects.published().get().tracks[0]}": ["issued"],
    }.items():
        assert sorted(listed(client, query)) == states, query
    assert listed(client, "at=2024-05-03T06:08:00Z", "update_due") == [None, None]
    with django_assert_max_num_queries(6):
        assert set(listed(client, "at=2024-05-03T06:12:00Z", "update_due")) == {None, "upgrade"}
    for query, count in {
        "place=z9001&day=2024-05-03": 2,
        "state=issued": 1,
        "day=2024-05-04": 0,
        "place=%00": 0,
    }.items():
        assert len(client.get(f"/warnings/?{query}").context["page"]) == count, query


def test_odd_input_is_refused_and_changes_nothing(live, post, client_as):
    live(0, "hail")
    pk = Alert.objects.get().pk
    for odd in (
        {"geometry": "x"},
        {"geometry": {"type": "Polygon", "coordinates": [[[1, "a"], [2], None]]}},
        {"geometry": {"type": "Polygon", "coordinates": POLYGON["coordinates"] * 2}},
        {"level": "none"},
        {"text": "\0"},
        {"text": "x" * 4001},
        {"duration_min": 10**15},
        {"time": "9999-12-31T23:59:59Z"},
        {"time": "0001-01-01T00:00:00+08:00"},
        {"revision": None},
    ):
        assert list(post(f"{pk}/issue/", 400, **{"revision": 1, **odd})["fields"]) == list(odd)
    for odd in ({}, {"cell": 2**62}, {"geometry": POLYGON, "site": "nowhere"}):
        post("", 400, **odd)
    post("preview/", 404, warning=2**62)
    client = client_as("forecaster")
    for query in ("at=x", "site=%00", f"track={10**30}", "state=x"):
        assert client.get(f"{ROUTE}?{query}").status_code == 400
    for query in ("at=0001-01-01T00:00:00Z", "at=9999-12-31T23:59:59Z", "at=%20"):
        assert client.get(f"{ROUTE}?{query}").status_code in (200, 400)
    assert Version.objects.count() == 1
