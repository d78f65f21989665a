"""The keys, the arrow, the folded list, the palette and the office's own layers, in a browser."""

import io
import re
from urllib.parse import parse_qsl, urlsplit

import pytest
from PIL import Image
from playwright.sync_api import expect

from products.maps.models import OwnLayer
from products.storms.models import MotionCorrection
from radar.output.layers import LAYERS
from radar.simulator import heavy_rain, supercell
from tests.products.maps.helpers import COLOUR_UNDER, centre, shows
from tests.volumes import ingest

CENTRED = """() => [...document.querySelectorAll(".pane")].filter((pane) => {
  const [box, dot] = [pane, pane.querySelector(".selected .dot")].map((one) => one?.getBoundingClientRect());
  return dot && Math.hypot(box.x + box.width / 2 - dot.x - dot.width / 2, box.y + box.height / 2 - dot.y) < 9;
}).length"""


def wait_for(page, script, wanted, given=None):
    """The content security policy forbids what Playwright's own `wait_for_function` needs."""
    poll = f"""async ([given, wanted]) => {{
      for (let turn = 0; turn < 600 && !wanted.includes(String(({script})(given))); turn++)
        await new Promise((resolve) => setTimeout(resolve, 50));
      return String(({script})(given));
    }}"""
    assert page.evaluate(poll, [given, wanted]) in wanted


def drag_tip(page, x, y):
    page.mouse.move(*centre(page, ".tip"))
    page.mouse.down()
    page.mouse.move(x, y, steps=3)
    page.mouse.up()


def test_a_forecaster_centres_a_storm_steers_it_and_reads_it_among_the_offices_layers(page_as, live_server):
    ingest(-30, storms=[heavy_rain(-40, 30)])
    for minutes in (0, 6):
        ingest(minutes, storms=[supercell(40, 50), heavy_rain(-40, 30)])
    wms = {"kind": "wms", "address": f"{live_server.url}/own/wms", "wms_layers": "ir", "timing": "timed"}
    OwnLayer.objects.create(name="云图<b>", **wms)
    OwnLayer.objects.create(name="闪电", address=live_server.url + "/own/{z}/{x}/{y}", timing="latest", above_echo=True)
    page, asked, tile = page_as("forecaster"), [], io.BytesIO()
    Image.new("RGBA", (256, 256)).save(tile, "PNG")
    page.route("**/own/wms*", lambda route: (asked.append(route.request.url), route.fulfill(body=tile.getvalue())))
    page.route(re.compile(r"/own/\d"), lambda route: route.abort())
    page.goto("/?site=Z0001&lat=35.2&lon=115&zoom=8")
    shows(page, "16:06")

    # A server that is down is named, and the map works on.
    expect(page.locator("#notices")).to_contain_text("闪电 could not be loaded")
    expect(page.locator("#cells tbody")).to_have_count(1)
    expect(page.locator("#overview")).to_be_empty()
    expect(page.locator("[data-fold=methods] li").first).to_be_hidden()
    page.click("#other-cells")
    expect(page.locator("#cells tbody")).to_have_count(2)

    page.keyboard.press("?")
    expect(page.locator("#keys")).to_contain_text("FCentre all panels on the storm")
    page.keyboard.press("Escape")
    for key in "4bf":
        page.keyboard.press(key)
    wait_for(page, CENTRED, ["4"])
    strong = [",".join(map(str, one)) for one in LAYERS["dbz"].palette.for_colour_blind().rgba([55, 60, 65])]
    wait_for(page, COLOUR_UNDER, strong, centre(page, "#map .selected .dot"))
    painted = """() => [...document.querySelectorAll(".pane")].filter((pane) => [...pane.querySelectorAll("canvas")]
      .some((one) => one.getContext("2d").getImageData(0, 0, 512, 512).data.includes(255))).length"""
    wait_for(page, painted, ["4"])
    expect(page.locator(".pane .scale i").nth(1)).to_have_css("background-color", "rgb(27, 42, 120)")

    for key in "1sf":
        page.keyboard.press(key)
    wait_for(page, CENTRED, ["1"])
    x, y = centre(page, ".selected .dot")
    drag_tip(page, x, y + 72)  # 18 km
    expect(page.locator(".story")).to_contain_text(re.compile("south at 3. km/h.*corrected forecaster.*until 16:36"))
    expect(page.locator("#heading")).to_contain_text(re.compile(r"S\d+ (35\d|360|\d)° / 10 m/s"))
    drag_tip(page, x + 420, y)
    expect(page.locator("[data-notice=motion]")).to_contain_text("not changed. No storm moves faster than 150 km/h")
    assert centre(page, ".tip") == pytest.approx([x, y + 72], abs=4)
    page.click("#undo-motion")
    expect(page.locator(".story")).to_contain_text("Moving east")
    page.click("#correct-motion")
    page.fill("[name=toward_deg]", "315")
    page.keyboard.press("Enter")
    expect(page.locator(".story")).to_contain_text("Moving north-west")
    assert MotionCorrection.objects.count() == 3

    page.keyboard.press("u")
    expect(page.locator("#heading")).to_contain_text("Unfolded velocity 0.5°")
    page.keyboard.press("Home")
    shows(page, "15:30")
    expect(page.locator("#overview")).to_contain_text("The radar shows no hail at 15:30.")
    expect(page.locator("#notices")).to_contain_text("闪电 has only its latest image")
    expect(page.locator(".leaflet-control-attribution")).to_have_text("云图<b> 15:30")
    expect(page.locator(".leaflet-under-pane .leaflet-tile-loaded").first).to_be_attached()
    last = dict(parse_qsl(urlsplit(asked[-1]).query))
    assert (last["layers"], last["time"], last["srs"]) == ("ir", "2024-06-01T07:30:00Z", "EPSG:3857")
    page.close()
    page.problems[:] = [one for one in page.problems if "ERR_FAILED" not in one and "400" not in one]
