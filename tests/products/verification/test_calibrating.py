from datetime import timedelta

import pytest
from django.contrib.admin.models import LogEntry
from django.utils import timezone
from lxml import html

from products.accounts.models import User
from products.reports.models import Report
from products.storms.models import Cell
from products.verification import tasks
from products.verification.calibration import fits
from products.verification.models import Calibration
from tests.products.verification import paper
from tests.products.verification.stored_season import store
from tests.radar.scores.seasons import season

URL = "/verification/calibration/Z9999/"
AREA = "cappi_area.area_km2"


def stored(days):
    return store(season(lambda cell, index, h0: cell.area_55_km2 > 28, days=days))


def test_a_forecaster_finds_a_planted_threshold_adopts_it_and_rolls_it_back(tasks_run, client_as):
    radar, client = stored(days=20), client_as("forecaster")
    radar.adopt_thresholds({"vil.vil_kg_m2": 50})
    shown = html.fromstring(client.post(URL, {"since": "", "where": "everywhere"}, follow=True).text)
    assert "better on days left out" in shown.get_element_by_id("core_area").text_content()
    assert shown.xpath("//input[@checked]/@value") == ["core_area"]

    assert "Tick at least one" in client.post(URL, {"adopt": ""}).text
    assert "Adopt one of them" in client.post(URL, {"adopt": "", "proposal": ["posh", "warning_line"]}).text
    assert "Version 2 is in force" in client.post(URL, {"adopt": "", "proposal": "core_area"}, follow=True).text
    assert radar.overrides() == {AREA: pytest.approx(28, abs=2), "vil.vil_kg_m2": 50}
    assert html.fromstring(client.get(URL).text).xpath("//*[@id='core_area']//span/text()")[0] == "in force"
    assert "Calibrate again" in client.post(URL, {"adopt": "", "proposal": "core_area"}).text

    assert "has no version 7" in client.post(URL, {"version": 7}).text
    client.post(URL, {"version": 1})
    assert radar.overrides() == {"vil.vil_kg_m2": 50}
    versions = html.fromstring(client.post(URL, {"version": 0}, follow=True).text).get_element_by_id("versions")
    assert (radar.overrides(), versions.xpath(".//th/text()")) == ({}, ["v4", "v3", "v2", "v1", "v0"])
    assert list(LogEntry.objects.order_by("pk").values_list("user__username", "change_message")) == [
        ("forecaster", f"Adopted core_area of calibration {Calibration.objects.get().pk}"),
        ("forecaster", "Rolled back to version 1"),
        ("forecaster", "Rolled back to version 0"),
    ]


def test_too_few_cases_give_the_counts_and_nothing_to_adopt(tasks_run, client_as):
    radar, client = stored(days=3), client_as("forecaster")
    shown = html.fromstring(client.post(URL, follow=True).text)
    assert shown.xpath("//*[@id='core_area']//tr[td='Hail days']/td/text()") == ["Hail days", "3", "5"]
    assert not shown.xpath("//button[@name='adopt']")
    assert client.post(URL, {"adopt": "", "proposal": "core_area"}).status_code == 400
    assert not radar.threshold_sets.exists()


@pytest.mark.parametrize("role", ["observer", "feeder", "exporter"])
def test_other_roles_cannot_change_thresholds(client_as, role):
    paper.site()
    assert client_as(role).post(URL, {"version": 0}).status_code == 403


def test_a_lost_calibration_is_queued_again_and_one_that_keeps_failing_says_so(tasks_run, client_as, monkeypatch):
    monkeypatch.setattr(fits, "enqueue", lambda *_, queue: None)
    radar, author = paper.site(), User.named("li", "forecaster")
    lost, failing = (fits.request_calibration(radar, paper.query(), author) for _ in range(2))
    client = client_as("forecaster")
    assert client.get(lost.get_absolute_url())["Refresh"]
    Calibration.objects.filter(pk=failing.pk).update(attempts=3)
    Calibration.objects.update(created_at=timezone.now() - timedelta(minutes=1))
    tasks.sweep()
    assert "too few cases" in client.get(lost.get_absolute_url()).text
    assert "It failed 3 times" in client.get(failing.get_absolute_url()).text


def test_the_size_range_is_refitted_and_adopted(tasks_run, client_as):
    radar, client = stored(days=8), client_as("forecaster")
    Cell.objects.update(mehs_mm=5)  # every report is of 25 mm
    shown = html.fromstring(client.post(URL, follow=True).text).get_element_by_id("size").text_content()
    assert "0.00 before, and 1.00 when fitted" in shown
    client.post(URL, {"adopt": "", "proposal": "size"})
    assert radar.overrides() == {"size.low_ratio": 1.73, "size.high_ratio": 1.74}  # 25 ÷ (30 × (5 ÷ 30)^0.41)


def test_calibration_uses_strangers_reports_only_when_asked_to(tasks_run, client_as):
    stored(days=3)
    Report.objects.update(state="accepted", source="public")
    for given, days in (({}, "0"), ({"vouched": "false"}, "3")):
        shown = html.fromstring(client_as("forecaster").post(URL, given, follow=True).text)
        assert shown.xpath("//*[@id='core_area']//tr[td='Hail days']/td/text()")[1] == days
