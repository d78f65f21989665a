"""What the desk says, and above all when it may say that the day is calm."""

import pytest
from lxml import html

from products.alerts.models import Alert
from products.duty import sight
from products.network.models import Site
from products.notices.models import Recipient
from products.operations.models import Fault
from products.reports.models import Report
from products.reports.tasks import act_on_reports
from radar.text import Text
from tests.products.alerts.weather import at, county, do, office, place, radar, town
from tests.two_offices import logged_in, watched


def read(client):
    board = html.fromstring(client.get("/duty/page/board/", headers={"Accept-Language": "en"}).text)
    return board.get("data-state"), " ".join(board.text_content().split())


@pytest.fixture
def west(offices, clock):
    clock(0)
    radar(live=True)
    return logged_in("wang", offices["west"])


def test_calm_needs_current_data_and_gives_its_age(west, live, clock):
    assert read(west)[0] == "blind" and "Z9001 has sent no data yet" in read(west)[1]
    live(0)
    state, words = read(west)
    assert state == "calm" and "Radar data of 14:00, 2 min old." in words
    clock(21)
    state, words = read(west)
    assert state == "blind" and "Calm" not in words and "no new data since 05-03 14:00" in words
    assert west.get("/duty/page/area.png").status_code == 404


def test_one_dead_or_doubted_radar_or_stalled_work_is_not_calm(west, live, monkeypatch):
    live(0, site="Z9002")
    Site.objects.update(live=True)
    assert read(west)[0] == "partial"
    live(1)
    assert read(west)[0] == "calm"
    fault = Fault.objects.create(subject="worker", began_at=at(0))
    assert read(west)[0] == "partial"
    fault.delete()
    monkeypatch.setattr(sight, "radar_faults", lambda now: {radar().pk: Text("it is all noise", "全是噪声")})
    state, words = read(west)
    assert state == "partial" and "Z9001 cannot be trusted: it is all noise" in words
    Site.objects.filter(code="Z9002").update(simulated=True)
    assert read(west)[0] == "blind"


def test_an_area_beyond_the_radars_range_is_not_calm(west, live):
    county("610100", "长县", "Chang", 100, -30, 400, 30)
    live(0)
    state, words = read(logged_in("far", office("长县气象台", "610100")))
    assert state == "partial" and "beyond their range" in words


def test_a_simulated_radar_does_not_calm_a_real_office_and_is_marked_for_others(offices, live, client_as):
    live(0, simulated=True)
    Site.objects.update(simulated=True, live=True)
    assert read(logged_in("wang", offices["west"]))[0] == "blind"
    state, words = read(client_as("admin"))
    assert state == "calm" and "simulated" in words


def test_it_names_its_own_towns_and_places_with_chance_and_arrival(west, offices, live):
    (
        town("河口镇", 0, 80),
        town("东关镇", 35, 80),
        watched("<b>果园", "orchard", 5, 80),
        watched("东园", "orchard", 32, 80),
    )
    for minutes in (0, 6, 12):
        live(minutes, ("severe", -20, 80))
    rows = html.fromstring(west.get("/duty/").text).xpath("//table/tbody/tr")
    shown = [[cell.text_content().strip() for cell in row[:3]] for row in rows]
    alert = Alert.objects.get(office=offices["west"])
    (drafted,) = alert.current.towns
    assert [row[0] for row in shown] == ["河口镇", "<b>果园"]
    assert shown[0][1] == f"{round(100 * drafted['chance'])} %" and "14:14" < shown[0][2] < shown[1][2] < "14:45"

    assert read(west)[0] == "act" and "Review and issue" in read(west)[1]
    state, words = read(logged_in("city", offices["city"]))
    assert state == "watch" and f"W{alert.pk} · Xi Office" in words and "Review and issue" not in words
    do("issue", alert)
    assert read(west)[0] == "watch" and "This office has no call list" in read(west)[1]


def test_a_failing_recipient_is_shown_to_its_own_office_and_does_not_blind_it(west, offices, live):
    live(0)
    for name in ("west", "east"):
        recipient = Recipient.objects.create(name=f"{name} group", most_characters=70, office=offices[name])
        Fault.objects.create(subject=f"recipient:{recipient.pk}", began_at=at(0))
    state, words = read(west)
    assert state == "calm" and "“west group” do not arrive" in words and "east group" not in words


def test_hail_on_the_ground_that_no_radar_shows_is_a_threat(west, live):
    live(0)
    Report.objects.create(time=at(1), received_at=at(2), geometry=place(0, 80), diameter_mm=35, state="confirmed")
    act_on_reports()
    state, words = read(west)
    assert state == "act" and "Xi · 35 mm" in words and "Reported hail severe hail" in words
