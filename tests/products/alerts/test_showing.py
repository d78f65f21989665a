"""What the pages show of a warning whose area has separate parts, and whose counties differ."""

import re

import pytest
from playwright.sync_api import expect

from products.alerts.models import Alert, Policy
from products.maps.drawing.raster import Box
from products.maps.views.briefings import _warnings
from tests.products.alerts.weather import at, box, county, do, office, town
from tests.products.watched.test_developing import DEVELOPING


@pytest.fixture
def warning(live):
    county("420102", "南县", "Nan", -30, 20, 90, 80)
    county("420103", "北县", "Bei", -30, 80, 90, 140)
    town("南镇", 24, 50)
    office("市气象台", "420102", "420103")
    for minutes in (0, 6, 12):
        live(minutes, ("severe", 0, 50), ("hail", 0, 112), ("hail", -90, 80, DEVELOPING[3]))
    assert len(Alert.objects.get().current.parts) == 2
    return do("issue")


def test_pages_and_pictures_show_the_true_parts_with_each_countys_level_and_chance(warning, client_as, client):
    version, english = warning.current, {"Accept-Language": "en"}
    page = client_as("observer").get(f"/warnings/{warning.pk}/", headers=english).text
    shown = [" ".join(re.sub("<.*?>", " ", item).split()) for item in re.findall("<li>(.*?)</li>", page, re.S)]
    percent = {one["name"]: round(100 * one["chance"]) for one in (*version.counties, *version.towns)}
    wanted = {"Nan severe hail {南县} % 420102", "Bei hail {北县} % 420103", "南镇 {南镇} %"}
    assert {words.format(**percent) for words in wanted} <= set(shown)
    assert f"somewhere in the area: {round(100 * version.chance)} %" in page

    Policy(pk=1, public_pages=True).save()
    assert client.get(f"/w/{warning.page_key}/").text.count('class="warning-outline filled"') == 2
    whole, between = (Box(*box(-30, *sides).extent) for sides in ((20, 90, 140), (80, 90, 82)))
    assert [one["corners"] for one in _warnings(whole, at(14), False)] == [rings[0] for rings in version.parts.coords]
    assert _warnings(between, at(14), False) == []


def test_the_map_shows_chances_parts_and_developing_storms(page_as, warning):
    page = page_as("forecaster", language="en")
    page.goto("/?layer=chance")
    expect(page.locator("#heading")).to_contain_text("Chance of hail · next 40 min")
    expect(page.locator("#legend")).to_contain_text("what the radar will call hail")
    with page.expect_request(re.compile(r"/map/tiles/.*lead=20.*&v=\w+")):
        page.locator("#lead").select_option("20")
    expect(page.locator("#cells tbody.developing .why")).to_contain_text("developing")
    expect(page.locator("#map .cell.developing")).to_have_count(1)
    expect(page.locator("#cell .route").first).to_contain_text("Nan 100 %")
    expect(page.locator("#map .chance-outline")).to_have_count(1)

    page.get_by_role("button", name="Open the warning").click()
    expect(page.locator(".warning-counties li", has_text="Nan")).to_contain_text("severe hail 100 %")
    expect(page.locator("[name=duration_min]")).to_have_value("120")
    chosen = page.locator("#map .warning-outline.chosen")
    expect(chosen).to_have_attribute("d", re.compile("^M[^M]+M[^M]+$"))
    page.get_by_role("button", name="Reshape the polygon").click()
    expect(chosen).to_have_attribute("d", re.compile("^M[^M]+$"))
