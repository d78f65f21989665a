"""From an empty installation to a working one, in the browser alone."""

import json

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from products.ingest.models import Volume
from radar.volume import Site
from tests.radar.environment.grids import model_files
from tests.volumes import storm_file

expect.set_options(timeout=30_000)
OUTLINE = {"type": "Polygon", "coordinates": [[[115, 35], [116, 35], [116, 36], [115, 36], [115, 35]]]}
COUNTY = {"type": "Feature", "properties": {"adcode": "990102", "name": "甲县"}, "geometry": OUTLINE}


def test_each_step_is_done_in_the_browser_and_ticked_off(page_as, tmp_path):
    page = page_as("admin", size=(1366, 768))
    page.goto("/")
    expect(page.locator("#first-day li")).to_have_count(7)
    expect(page.locator("#first-day li.done")).to_have_count(0)

    def follow(step, link):
        page.goto("/start/")
        page.locator(f"[data-step={step}]").get_by_role("link", name=link).click()

    def upload(name, data):
        page.set_input_files("[name=file]", {"name": name, "mimeType": "application/octet-stream", "buffer": data})
        with page.expect_response(lambda response: response.request.method == "POST") as answer:
            page.click("#upload .primary")
        assert answer.value.ok, answer.value.text()

    def save(**fields):
        for name, value in fields.items():
            page.fill(f"[name={name}]", value)
        page.locator("[name=_save]").first.click()
        expect(page.locator(".messagelist .success")).to_be_visible()

    follow("source", "Upload a volume")
    upload(*reversed(storm_file(site=Site("Z0001"), marked=False)))
    page.goto("/")
    expect(page.locator("#notices")).to_contain_text("wait, as for their radar's position: 1")
    expect(page.locator("[data-step=radar]")).to_contain_text("Z0001")

    follow("radar", "Add a radar")
    page.select_option("[name=band]", "S")
    save(latitude="35", longitude="115", altitude_m="50")
    follow("boundaries", "Upload boundaries")
    upload("counties.geojson", json.dumps({"type": "FeatureCollection", "features": [COUNTY]}).encode())
    follow("office", "Add an office")
    save(name_zh="甲县气象台", admin_code="990102")
    follow("source", "Add a source")
    save(name="radar", address=str(tmp_path))
    follow("heights", "Upload model fields")
    for name, data in model_files(4.2, start=f"{timezone.localtime():%y %m %d %H}").items():
        upload(name, data)
    follow("people", "Add a forecaster")
    save(username="duty", password1="a long pass phrase", password2="a long pass phrase")
    follow("notices", "Add a recipient")
    save(name="duty", address="json://127.0.0.1:9/")

    page.goto("/start/")
    expect(page.locator("li.done")).to_have_count(7)
    assert Volume.objects.get().status == "done"


@pytest.mark.parametrize("role", ["forecaster", "observer"])
def test_only_an_admin_sees_the_list(client_as, role):
    assert client_as(role).get("/start/").status_code == 403
