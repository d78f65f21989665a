"""The form on a phone that gives no location."""

from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from products.network.models import Site
from products.reports.form.outlines import home_box
from products.reports.models import Report
from tests.products.alerts.weather import county, place, radar, town


@pytest.fixture
def area(transactional_db):
    radar()
    Site.objects.create(code="KHTX", latitude=34.9, longitude=-86.1, altitude_m=500)
    county("130528", "宁晋县", "", -20, -20, 20, 20)
    town("凤凰镇", 5, 5)
    town("<b>河渠镇", -8, 2)


def send(page):
    page.check("[name=size][value='0']")
    page.click(".send button")
    expect(page.locator("#outcome.sent")).to_be_visible()
    return Report.objects.latest("pk")


def test_a_town_is_chosen_searched_and_remembered(area, page_as):
    page = page_as(None, phone=True)
    page.add_init_script("Object.defineProperty(window, 'isSecureContext', {value: false})")
    page.goto("/report/")
    expect(page.locator("#where")).to_contain_text("only to HTTPS pages")
    page.select_option("#county", "130528")
    page.select_option("#towns", label="凤凰镇")
    report = send(page)
    assert (report.place, report.uncertainty_km) == ("宁晋县凤凰镇", 5)
    assert report.geometry.coords == pytest.approx(place(5, 5).coords, abs=1e-4)
    page.reload()
    expect(page.locator("#where")).to_contain_text("宁晋县凤凰镇 (your last place")
    page.click("#choose")
    page.fill("#search", "河渠")
    page.click("#matches button")
    assert send(page).place == "宁晋县<b>河渠镇"


def test_the_pin_map_opens_on_the_service_area_with_names(area, page_as):
    west, _, east, _ = home_box()
    assert west < place(0, 0).x < east < west + 3
    page = page_as(None, phone=True)
    page.goto("/report/")
    page.click("#pin")
    expect(page.locator(".map-name span", has_text="宁晋县")).to_be_visible()


def test_a_printed_code_carries_its_place(area, page_as):
    page = page_as("forecaster")
    page.goto("/watched/codes/?county=130528&of=towns")
    expect(page.locator(".codes svg")).to_have_count(2)
    link = urlsplit(page.locator(".codes a", has_text="凤凰镇").get_attribute("href"))
    phone = page_as(None, phone=True)
    phone.goto(f"{link.path}?{link.query}")
    assert (send(phone).place, Report.objects.get().uncertainty_km) == ("凤凰镇", 5)
