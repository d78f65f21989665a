"""Panels, instruments, labels and briefings on the map page, in Chromium, on three sizes of screen."""

import re
from itertools import combinations

import pytest
from django.contrib.gis.geos import Point
from django.utils import timezone
from PIL import Image
from playwright.sync_api import expect

from products.alerts.models import Alert
from products.ingest.receiving import Delivery, receive
from products.network.models import Place
from radar.simulator import DUAL_POL, hail_core, supercell
from radar.volume import Site
from tests.products.alerts.weather import do
from tests.products.maps.helpers import COLOUR_UNDER, centre, county, place, shows, view
from tests.volumes import HEIGHTS, ingest, storm_file

expect.set_options(timeout=30_000)
SCREENS = [{"size": (1366, 768)}, {"size": (1920, 1080)}, {"phone": True}]
BOXES = """selector => [...document.querySelectorAll(selector)]
  .filter((one) => one.checkVisibility({ visibilityProperty: true }))
  .map((one) => one.getBoundingClientRect()).map(({ left, top, right, bottom }) => [left, top, right, bottom])"""


def meet(one, other):
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]


def test_four_panels_share_the_view_the_time_and_the_cursor(page_as):
    for minutes in (0, 6):
        ingest(minutes, scan=DUAL_POL)
    for screen in SCREENS:
        page = page_as("forecaster", **screen)
        page.goto("/?site=Z0001")
        shows(page, "16:06")
        page.keyboard.press("4")
        expect(page.locator(".pane")).to_have_count(4)
        for number, layer in enumerate(("velocity", "zdr", "rhohv")):
            expect(page.locator(".pane header select").nth(number)).to_have_value(layer)
        assert (view(page)["panels"], view(page)["layer"]) == ("4", "dbz")
        panes = page.evaluate(BOXES, ".pane")
        assert min(min(right - left, bottom - top) for left, top, right, bottom in panes) > 150
        page.locator("#tabs .count").evaluate_all("all => all.forEach((one) => (one.textContent = 88))")  # a busy day
        assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]

        page.reload()
        shows(page, "16:06")
        page.keyboard.press("ArrowLeft")
        shows(page, "16:00")
        dots = page.evaluate(BOXES, ".pane .cell.selected .dot")
        middles = [
            ((dot[0] + dot[2]) / 2 - pane[0], (dot[1] + dot[3]) / 2 - pane[1])
            for dot, pane in zip(dots, panes, strict=True)
        ]
        assert all(middle == pytest.approx(middles[0], abs=2) for middle in middles)
        x, y = centre(page, "#map .cell.selected .dot")
        assert page.evaluate(COLOUR_UNDER, [x, y])[3] == 255
        if "size" in screen:
            page.mouse.move(x + 9, y + 9)
            expect(page.locator(".pane .cross")).to_have_count(3)
            expect(page.locator(".pane header b")).to_contain_text(["m/s", " dB", re.compile(r"^(0\.\d+|1) ")])

        page.keyboard.press("t")
        expect(page.locator(".pane header span")).to_have_text(
            [re.compile(r"1\.[45]°"), "2.4°", re.compile(r"3\.[34]°")]
        )
        page.keyboard.press("1")
        page.keyboard.press("s")
        expect(page.locator("#heading")).to_contain_text("the motion is unknown")  # a first volume in still air
        page.keyboard.press("End")
        expect(page.locator("#heading")).to_contain_text(
            re.compile(r"Storm-relative velocity 0.5° · S\d+ \d+° / \d+ m/s")
        )
        expect(page.locator(".pane")).to_have_count(1)
        expect(page.locator("#map .meso")).to_have_count(1)
        page.close()


def test_labels_cover_neither_each_other_nor_a_core(page_as):
    county("甲县", 115, 115.6)
    line = [hail_core(x_km, y_km, 110, peak_dbz=66) for x_km in (20, 48, 76) for y_km in (25, 52, 79)]
    receive(
        *storm_file(start=timezone.now().replace(microsecond=0), storms=line, marked=False),
        Delivery(environment=HEIGHTS),
    )
    assert Alert.objects.exists()
    for screen in SCREENS:
        for zoom in (7, 9):
            page = page_as("forecaster", **screen)
            page.goto("/?lon={}&lat={}&zoom={}".format(*place(48, 52), zoom))
            expect(page.locator(".warning-label span").first).to_be_attached()
            expect(page.locator("#map .flag.placed").first).to_be_visible()
            page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
            labels, cores = page.evaluate(f"[({BOXES})('#map [data-rank]'), ({BOXES})('#map .core')]")
            assert len(labels) >= 4 and len(cores) == len(line)
            assert not any(meet(*pair) for pair in combinations(labels, 2))
            assert not any(meet(label, core) for label in labels for core in cores)
            page.close()


def test_the_ruler_the_search_a_dragged_section_the_key_and_a_briefing(page_as):
    spot = Point(place(45, 52))
    Place.objects.create(name="冰河镇", kind="town", point=spot, geometry=spot)
    ingest(storms=[supercell(40, 50)], scan=DUAL_POL)
    page = page_as("forecaster", size=(1366, 768))
    page.goto("/?site=Z0001")
    shows(page, "16:00")
    expect(page.locator("#cell")).to_contain_text("POH 100 %")
    expect(page.locator("#cell")).not_to_contain_text("≥100")
    expect(page.locator(".charts figure")).to_have_count(0)

    page.keyboard.press("/")
    page.keyboard.type("冰河")
    page.locator("#matches button", has_text="冰河镇").click()
    assert (float(view(page)["lon"]), float(view(page)["lat"])) == pytest.approx(spot.coords, abs=0.002)

    x, y = centre(page, "#map")
    page.keyboard.press("m")
    page.mouse.click(x - 100, y + 150)
    page.mouse.click(x + 100, y + 150)
    expect(page.locator(".measured")).to_have_text(re.compile(r"2(4\.[89]|5(\.[01])?) km · 90°"))  # 125 m in a pixel
    page.keyboard.press("Escape")

    page.keyboard.press("x")
    page.mouse.click(x - 200, y + 16)
    page.mouse.click(x + 40, y + 16)
    expect(page.locator("#section-plot")).to_contain_text("30 km  B")
    plot, drawn = page.locator("#section-plot").bounding_box(), page.locator("#map").bounding_box()
    assert 0.6 < plot["width"] / plot["height"] < 2.5 and plot["x"] >= drawn["x"] + drawn["width"]
    end_x, end_y = centre(page, ".leaflet-marker-icon:last-child .handle")
    page.mouse.move(end_x, end_y)
    page.mouse.down()
    page.mouse.move(end_x + 80, end_y, steps=4)
    page.mouse.up()
    expect(page.locator("#section-plot")).to_contain_text("40 km  B")
    page.select_option("#cut", "zdr")
    expect(page.locator("#section-legend")).to_contain_text("dB")
    assert view(page)["cut"] == "zdr"

    page.click("#key-menu summary")
    expect(page.locator("#key .meso")).to_be_visible()
    for button, kind in (("Save as PNG", "PNG"), ("Save the loop as GIF", "GIF")):
        page.click("#picture-menu summary")
        with page.expect_download() as download:
            page.get_by_role("button", name=button).click()
        assert download.value.suggested_filename == f"hailsite-20240601-1600.{kind.lower()}"
        assert Image.open(download.value.path()).format == kind


def test_an_observer_sees_a_warning_in_force_and_no_alarm_for_an_old_upload(page_as):
    ingest(storms=[], site=Site("Z0009", "Old", 40.0, 110.0, 50.0, "S"), marked=False)
    receive(*storm_file(start=timezone.now().replace(microsecond=0), marked=False), Delivery(environment=HEIGHTS))
    do("issue")
    page = page_as("observer", phone=True, language="zh-CN")
    page.goto("/")
    expect(page.locator("[data-tab=warnings] .count")).to_have_text("1")
    expect(page.locator("#site option")).to_have_count(3)
    expect(page.locator("[data-notice=quiet]")).to_have_count(0)
