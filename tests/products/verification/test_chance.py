import pytest
from lxml import html

from products.ingest.models import Volume
from products.storms.models import RemovedCells
from products.verification.chance import check
from products.verification.models import ScoredHour, UnscoredHour
from products.verification.tasks import check_chance
from tests.products.alerts.weather import KM_PER_MIN, radar, see

TIMES = range(0, 71, 10)
URL = "/verification/calibration/Z9001/"


def stored():
    return list(ScoredHour.objects.order_by("start", "reality").values_list("start", "reality", "forecasts", "counts"))


def answer(client, **parameters):
    return client.get("/api/v1/verification/", parameters).json()["chance"]


def test_an_hour_is_scored_once_it_has_run_out_and_again_when_a_volume_changes(db, clock, client_as):
    clock(2000)
    for minutes in TIMES:
        see(minutes, "hail")
    clock(130)
    check_chance()
    assert not stored()
    clock(2000)
    check_chance()
    first, client = stored(), client_as("forecaster")
    (scores,) = answer(client)
    assert (scores["reality"], scores["forecasts"], UnscoredHour.objects.count()) == ("archive", 7, 0)
    assert [lead["lead_min"] for lead in scores["leads"]] == [10, 20, 30, 40, 50, 60]
    assert scores["leads"][1]["brier_skill"] > 0.2 and scores["leads"][1]["unforecast"] == 0
    assert answer(client, site=radar("Z9002").code) == answer(client, since="2024-05-03T08:00Z") == []

    page = html.fromstring(client.get("/verification/").text).get_element_by_id("chance")
    assert "not the hail algorithm" in page.text_content() and len(page.xpath(".//svg")) == 1
    assert page.xpath(".//tbody/tr[2]//b/text()") == [f"{scores['leads'][1]['brier_skill']:+.2f}"]
    assert "而不是冰雹识别算法" in client.get("/verification/", headers={"Accept-Language": "zh-CN"}).text

    see(70, "hail")
    check_chance()
    assert stored() == first
    see(70, "hail", ("hail", -100, -50))  # it is the outcome of the hour before its own
    check_chance()
    assert answer(client)[0]["leads"][1]["unforecast"] > 0


def test_live_archive_replayed_and_simulated_weather_are_kept_apart(db, clock, client_as):
    for minutes in (0, 10, 20):
        see(minutes, "hail", simulated=True)
        see(minutes)
        see(minutes + 30, "hail", replay=True)
    first = Volume.objects.filter(simulated=False).earliest("time")
    Volume.objects.filter(pk=first.pk).update(received_at=first.time)
    check_chance()
    client = client_as("forecaster")
    found = [one for simulated in (False, True) for one in answer(client, simulated=simulated)]
    assert [(one["reality"], one["forecasts"], one["leads"][0]["brier"] > 0) for one in found] == [
        ("live", 1, False),
        ("archive", 1, False),
        ("replay", 2, True),
        ("simulated", 2, True),
    ]


def test_calm_hours_load_no_storms_and_add_up(db, client_as, monkeypatch):
    for minutes in (0, 10, 120, 130):
        see(minutes, "none")
    monkeypatch.delattr("products.verification.chance.hours.Weather")
    check_chance()
    client = client_as("forecaster")
    (both,), (one,) = (answer(client, until=f"2024-05-03T{hour}:30Z")[0]["leads"] for hour in ("08", "06"))
    assert (both["points"], both["brier"], both["brier_skill"]) == (2 * one["points"], 0, None)


def test_scores_stay_when_retention_has_removed_storms(db):
    see(0, "hail")
    volume = see(10, "hail")
    check_chance()
    before = stored()
    RemovedCells.objects.create(volume=volume, cells=[])
    see(20, "hail")
    check_chance()
    assert stored() == before != []


def test_an_hour_that_fails_holds_up_no_other(db, monkeypatch, caplog):
    for minutes in (0, 10, 120, 130):
        see(minutes)
    real = check.count_forecast
    monkeypatch.setattr(
        check, "count_forecast", lambda grid, outlooks: real(grid, outlooks) if grid.time.hour < 8 else 1 / 0
    )
    check_chance()
    assert [start.hour for start, *_ in stored()] == [6] and "could not be scored" in caplog.text


@pytest.mark.parametrize("days", [2, 5])
def test_the_chance_is_refitted_without_reports_where_the_days_are_enough(db, tasks_run, client_as, days):
    for start in range(0, 1440 * days, 1440):
        for minutes in TIMES[:6]:
            see(start + minutes, ("hail", -KM_PER_MIN * start, 80))
    client = client_as("forecaster")
    shown = html.fromstring(client.post(URL, follow=True).text)
    assert f"hail after a forecast: {days}. A fit needs 5." in shown.get_element_by_id("chance").text_content()
    adopted = client.post(URL, {"adopt": "", "proposal": "chance"})
    if days < 5:
        assert (adopted.status_code, radar().overrides()) == (400, {})
        return
    assert shown.xpath("//input[@checked]/@value") == ["chance"]
    assert radar().thresholds().number("chance.drift") == 0 and radar().overrides()["chance.error_ratio"] < 1
    client.post(URL, {"version": 0})
    assert radar().overrides() == {}
