import io
import re
import threading
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from django.contrib.gis.geos import Point
from django.utils import timezone
from PIL import Image
from playwright.sync_api import expect

from products.ingest.receiving import Delivery, receive
from products.maps.models import MapSettings
from products.reports.models import Report
from products.storms.models import Cell
from radar.judge.methods import METHODS
from radar.simulator import heavy_rain, rain_shield, supercell
from tests.products.maps.helpers import COLOUR_UNDER, NEIGHBOUR, centre, county, place, shows, view
from tests.volumes import SITE, START, ingest, storm_file

expect.set_options(timeout=30_000)
STORMS = [supercell(40, 50), heavy_rain(-40, 30)]
HOSTILE = "<img src=x>县"
COUNT_TONES = """{
  window.tones = 0;
  const start = OscillatorNode.prototype.start;
  OscillatorNode.prototype.start = function (...given) { window.tones++; return start.apply(this, given); };
}"""


def test_a_forecaster_reads_a_storm_and_shares_the_view(page_as):
    county(HOSTILE, 115, 115.6)
    county("乙县", 115.6, 117, "Yi")
    Report.objects.create(time=START, geometry=Point(place(20, 20)), diameter_mm=25, place=HOSTILE, simulated=True)
    for minutes in (0, 6, 12):
        ingest(minutes, storms=[*STORMS, rain_shield(0, 0, radius_km=40)])
    ingest(12, site=NEIGHBOUR, storms=STORMS[:1], origin=SITE)
    page = page_as("forecaster")
    page.goto("/")

    # The first sight: which storm, why, and where to. Two radars see it, and it is listed once.
    shows(page, "16:12")
    expect(page.locator("#heading")).to_contain_text(re.compile("simulated.*Mosaic of 2 radars"))
    expect(page.locator("#cells tbody.severe")).to_have_count(1)
    expect(page.locator("#cells tbody").first).to_contain_text(HOSTILE)
    expect(page.locator("#cell .seen")).to_contain_text("its other cells")
    page.select_option("#site", "Z0001")
    expect(page.locator("#heading")).to_contain_text("Z0001 · Composite")
    page.locator("#map .cell.severe .flag").click()
    expect(page.locator(".story")).to_contain_text(
        re.compile("POSH 100 %.*14–6. mm.*Moving east at 4. km/h.*Yi [0-9]+ %16:12–17:12")
    )
    expect(page.locator("[data-fold=methods] li")).to_have_count(len(METHODS))
    expect(page.locator("[data-name=cappi_area] .value")).to_have_text(re.compile(r"1\d\d.* / 100 km²"))
    expect(page.locator(".charts figure").nth(1).locator("circle")).to_have_count(3)
    expect(page.locator("[data-fold=profile]")).to_contain_text("−20 °C 6.9 km")
    for symbol in (".triangle.large.filled", ".core", ".spike", ".past", ".future", ".ring", ".area", ".place"):
        expect(page.locator(f"#map {symbol}").first).to_be_attached()
    page.locator("#map .report.large").hover()
    expect(page.locator(".leaflet-tooltip")).to_contain_text(f"Hail of 25 mm16:00 · {HOSTILE}")

    # The image lies under the symbol, and the pointer reads it.
    x, y = centre(page, ".cell.selected .dot")
    assert page.evaluate(COLOUR_UNDER, [x, y]) in ([255, 0, 240, 255], [150, 0, 180, 255])  # 60 dBZ or more
    page.mouse.move(x, y)
    cell = Cell.objects.filter(track=view(page)["track"]).latest("time")
    expect(page.locator("#readout")).to_contain_text(re.compile(r"6\d(\.5)? dBZ.*Z0001"))
    azimuth_deg, range_km = re.search(r"([\d.]+)° / ([\d.]+) km", page.inner_text("#readout")).groups()
    assert (float(azimuth_deg), float(range_km)) == pytest.approx((cell.record["azimuth_deg"], cell.range_km), abs=0.6)

    page.select_option("#layer", "cappi")
    page.locator("#legend button", has_text="55").click()
    expect(page.locator("#area")).to_have_text(re.compile(r"1[23]\d(\.\d)? km² in view"))

    page.click("[data-fold=shanghai] summary")
    page.select_option("[data-fold=shanghai] [data-name=rising] select", "true")
    expect(page.locator("[data-name=shanghai_index]")).to_contain_text("rising peak (forecaster)")
    cell.refresh_from_db()
    assert cell.overrules == {"rising": True}

    page.click("#draw-section")
    page.mouse.click(x - 80, y)
    page.mouse.click(x + 80, y)
    expect(page.locator("#section-plot")).to_contain_text(re.compile("0 °C 3.9 km−20 °C 6.9 km"))
    expect(page.locator("#section-plot image")).to_be_visible()
    page.click("[data-tab=winds]")
    expect(page.locator(".barb").first).to_be_attached()

    page.select_option("#layer", "velocity")
    expect(page.locator("#heading")).to_contain_text("Radial velocity 0.5°")
    page.keyboard.press("ArrowUp")
    page.keyboard.press("ArrowLeft")
    shows(page, "16:06")
    page.click("#overlay-menu summary")
    page.uncheck("[name=rings]")
    assert set(view(page)) == {"site", "time", "layer", "tilt", "track", "lat", "lon", "zoom", "section", "tab", "off"}

    other = page_as("observer", phone=True, language="zh-CN", device_scale_factor=2)
    other.goto(page.url)
    shows(other, "16:06")
    expect(other.locator("#heading")).to_contain_text(re.compile("非实时模拟Z0001 · 径向速度 1.[45]°"))
    expect(other.locator("#section-plot image")).to_be_visible()
    expect(other.locator("#tab-winds")).to_be_visible()
    expect(other.locator(".ring, #correct-heights")).to_have_count(0)
    assert other.evaluate(COLOUR_UNDER, centre(other, ".cell.selected .dot"))[3] == 255
    assert other.evaluate("document.documentElement.scrollWidth") == 390
    other.close()

    page.keyboard.press("Home")
    shows(page, "16:00")
    page.keyboard.press("Space")
    shows(page, "16:12")
    shows(page, "16:00")
    page.keyboard.press("End")
    shows(page, "16:12")
    expect(page.locator("#loop")).to_have_attribute("aria-pressed", "false")
    assert "time" not in view(page)


def test_new_volumes_come_by_themselves_and_a_new_severe_cell_sounds(page_as):
    now = timezone.now().replace(second=0, microsecond=0)
    page = page_as("forecaster")
    page.add_init_script(COUNT_TONES)
    page.route("**/duty/page/alarms/", lambda route: route.fulfill(json={"alarms": []}))  # its draft would sound too
    page.goto("/")
    expect(page.locator("#notices")).to_contain_text("No volume has arrived yet.")
    page.click("#map")  # browsers play sound only after a click

    def arrive(minutes, storms):
        receive(*storm_file(minutes, start=now, storms=storms, marked=False), Delivery())
        shows(page, f"{timezone.localtime(now + timedelta(minutes=minutes)):%H:%M}")

    arrive(-22, STORMS[1:])
    expect(page.locator("[data-notice=quiet]")).to_contain_text(re.compile(r"Z0001 \(2\d min\)"))
    expect(page.locator("[data-notice=assumed]")).to_contain_text("Z0001")
    assert page.evaluate("tones") == 0
    arrive(-16, STORMS)
    expect(page.locator("[data-notice=quiet]")).to_have_count(0)
    page.click("[data-notice=severe] button")
    expect(page.locator("#cell .level")).to_have_text("severe")
    assert page.evaluate("tones") == 3
    arrive(-10, STORMS)
    page.click("#sound")
    expect(page.locator("#sound")).to_have_text("Muted")
    expect(page.locator("[data-notice=severe]")).to_have_count(0)
    arrive(-4, [*STORMS, supercell(0, -70)])
    expect(page.locator("[data-notice=severe]")).to_be_visible()
    assert page.evaluate("tones") == 3

    page.click("[data-notice=assumed] button")
    page.fill("[name=h0_km]", "4.4")
    page.fill("[name=h20_km]", "4.5")
    page.click("#heights-dialog .primary")
    expect(page.locator("#heights-dialog .errorlist")).to_contain_text("above the 0 °C height")
    assert "400" in page.problems.pop()
    page.fill("[name=h20_km]", "7.5")
    page.click("#heights-dialog .primary")
    expect(page.locator("[data-notice=entered]")).to_contain_text("again: 4")
    expect(page.locator("#heading")).to_contain_text("0 °C 4.4 km · −20 °C 7.5 km · entered by hand")
    expect(page.locator("[data-notice=assumed]")).to_have_count(0)

    page.context.set_offline(True)
    expect(page.locator("[data-notice=server]")).to_contain_text("The map is not being updated.")
    page.context.set_offline(False)
    expect(page.locator("[data-notice=server]")).to_have_count(0)
    page.problems[:] = [problem for problem in page.problems if "INTERNET_DISCONNECTED" not in problem]


def test_links_lead_to_old_storms_and_odd_ones_to_a_usable_map(page_as):
    track = ingest().cells.first().track_id
    ingest(6)
    ingest(3000, storms=[])
    page = page_as("observer")
    page.goto(f"/?track={track}")
    shows(page, "16:06")
    expect(page.locator("#cell .seen")).to_contain_text(f"#{track} ")
    expect(page.locator(".cell.selected .dot")).to_be_in_viewport()

    page.goto("/?site=Z0001&since=2024-06-01T15:00:00+08:00&until=2024-06-01T08:03&layer=swath")
    shows(page, "16:00")
    expect(page.locator("#heading")).to_contain_text("Hail swath (MEHS) 15:00–16:00")
    expect(page.locator("#legend")).to_contain_text("MEHS overstates")
    page.select_option("#period", "choose")
    page.fill("#period-dialog [name=until]", "2024-06-01T17:00")
    page.click("#period-dialog .primary")
    shows(page, "16:06")

    page.goto("/?site=NOPE&time=never&layer=constructor&lat=x&zoom=1e9&min=NaN&hours=-1&section=1,2&tab=x")
    expect(page.locator("#notices")).to_contain_text("There is no radar NOPE.")
    page.select_option("#site", "")
    expect(page.locator("#cells")).to_have_text("No storm cells at this time.")


class Tiles(BaseHTTPRequestHandler):
    def do_GET(self):
        image = io.BytesIO()
        Image.new("RGB", (256, 256), "grey").save(image, "PNG")
        self.send_response(200)
        self.end_headers()
        self.wfile.write(image.getvalue())

    def log_message(self, *_):
        pass


def test_a_configured_base_map_loads_with_its_approval_number(page_as):
    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        origin = f"http://127.0.0.1:{server.server_port}"
        address = origin + "/{z}/{x}/{y}.png"
        MapSettings.objects.create(base="xyz", tile_address=address, approval_number="GS(2024)1号 <b>")
        page = page_as("observer")
        page.goto("/")
        expect(page.locator(".base-tiles .leaflet-tile-loaded").first).to_be_visible()
        expect(page.locator(".leaflet-control-attribution")).to_have_text("GS(2024)1号 <b>")
        page.close()
        server.shutdown()
    assert page.problems and all(problem.startswith(origin) for problem in page.problems)
    page.problems.clear()


def test_the_time_bar_waits_for_the_first_timeline(page_as):
    page = page_as("observer")
    page.route("**/map/page/timeline/*", lambda route: None)  # never answered
    with page.expect_request("**/map/page/timeline/*"):
        page.goto("/")
    for button in ("#earlier", "#later", "#loop"):
        page.click(button)
    expect(page.locator("#loop")).to_have_attribute("aria-pressed", "false")
    assert page.problems == []
