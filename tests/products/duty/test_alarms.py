"""What alarms whom, and what stops it."""

import pytest
from django.contrib.sessions.models import Session

from products.alerts.models import Alert, Opening
from products.duty.models import Acknowledgement
from products.reports.models import Report
from tests.products.alerts.weather import at, do, place, see
from tests.two_offices import logged_in

ROUTE = "/duty/page/alarms/"
WEST = ("hail", -25, 80)


def alarms(client):
    return client.get(ROUTE, headers={"Accept-Language": "en"}).json()["alarms"]


def acknowledge(client, shown):
    return client.post(ROUTE, {one["key"]: one["facts"] for one in shown}, format="json").json()["alarms"]


@pytest.fixture
def west(offices, live):
    live(0, WEST)
    return logged_in("wang", offices["west"])


def test_an_acknowledgement_is_stored_and_stops_every_screen_of_its_office_and_no_other(west, offices, client_as):
    colleague, admin = logged_in("zhao", offices["west"]), client_as("admin")
    (shown,) = alarms(west)
    assert shown["words"].startswith("Draft waiting: orange hail warning.") and alarms(colleague) == [shown]

    for name in ("east", "city"):
        other = logged_in(name, offices[name])
        assert shown["key"] not in [one["key"] for one in alarms(other)]
        acknowledge(other, [shown])
    assert not Acknowledgement.objects.exists()
    assert acknowledge(west, [shown]) == acknowledge(west, [shown]) == alarms(colleague) == []
    made = Acknowledgement.objects.get()
    assert (made.user.username, made.office, made.time) == ("wang", offices["west"], at(2))
    assert Opening.objects.get().alert == made.alert
    assert shown in alarms(admin)


def test_a_draft_alarms_again_only_when_it_gets_worse_than_what_was_on_the_screen(west, live):
    orange = alarms(west)
    acknowledge(west, orange)
    live(6, WEST)
    assert alarms(west) == []
    live(12, ("severe", -25, 80))
    (red,) = acknowledge(west, orange)
    assert red["severe"] and acknowledge(west, [red]) == []
    live(18, WEST)
    assert alarms(west) == []


def test_an_old_screen_does_not_stop_the_call_for_an_unopened_red_draft(west, live):
    orange = alarms(west)
    live(6, ("severe", -25, 80))
    assert acknowledge(west, orange) and not Opening.objects.exists()


def test_issuing_ends_the_alarm_and_a_due_update_starts_it(west, offices, live):
    acknowledge(west, alarms(west))
    do("issue", Alert.objects.get(office=offices["west"]))
    assert alarms(west) == []
    live(6, ("severe", -25, 80))
    assert alarms(west)[0]["words"].startswith("Severe hail has become likely.")


def test_an_exercise_is_marked_and_comes_last_and_old_files_do_not_alarm(live, clock, client_as):
    clock(600)
    see(0, "severe")
    see(0, ("severe", 0, -80), simulated=True, site="Z9002")
    assert Alert.objects.count() == 2 and alarms(client_as("forecaster")) == []
    live(600, ("severe", 0, -80), simulated=True, site="Z9002")
    live(601, ("hail", -430, 80))
    found = alarms(client_as("forecaster"))
    assert [(one["exercise"], one["words"].startswith("[EXERCISE]")) for one in found] == [(False, False), (True, True)]


def test_a_report_alarms_each_office_over_it_until_that_office_has_seen_or_reviewed_it(offices, clock):
    clock(5)
    report = Report.objects.create(time=at(3), received_at=at(4), geometry=place(0, 80), diameter_mm=8)
    west, city, east = (logged_in(name, offices[name]) for name in ("west", "city", "east"))
    assert alarms(east) == [] and alarms(west)[0]["words"] == "Report of hail to confirm: Xi · 8 mm"
    assert acknowledge(west, alarms(west)) == [] and len(alarms(city)) == 1
    Report.objects.update(diameter_mm=40)
    assert alarms(west)[0]["severe"]
    west.post("/reports/", {"report": report.pk, "decision": "confirmed", "seen": "pending"})
    assert alarms(west) == [] and alarms(city)[0]["words"].startswith("Hail on the ground:")


def test_a_calm_poll_is_a_few_queries_and_does_not_prolong_the_login(offices, clock, django_assert_max_num_queries):
    clock(0)
    client = logged_in("wang", offices["west"])
    ends = Session.objects.get().expire_date
    clock(60)
    with django_assert_max_num_queries(4):
        answer = client.get(ROUTE)
    assert answer.json() == {"alarms": []} and client.get("/duty/page/board/").status_code == 200
    assert Session.objects.get().expire_date == ends and not answer.cookies


@pytest.mark.parametrize("body", [b"", b"[]", b'{"warning=1": 3}', b'{"\xff": []}'])
def test_a_bad_acknowledgement_is_refused_with_its_cause(client_as, body):
    answer = client_as("forecaster").post(ROUTE, body, content_type="application/json")
    assert (answer.status_code, answer.json()["code"]) == (400, "invalid")


def test_a_forecasters_and_an_admins_pages_have_the_alarm_and_an_observers_do_not(client_as):
    admin, observer, pages = client_as("admin"), client_as("observer"), ("/", "/cases/", "/verification/", "/report/")
    assert all("common/alarm.js" in admin.get(page).text for page in (*pages, "/admin/", "/admin/network/site/add/"))
    assert not any("common/alarm.js" in observer.get(page).text for page in pages)
