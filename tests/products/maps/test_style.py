"""The browser and every picture of the server take their looks from the one style table."""

import re
from datetime import timedelta

import numpy as np
import pytest
import shapely
from django.contrib.gis.geos import Point
from lxml import html
from playwright.sync_api import expect

from products.alerts.models import Alert, Colour, Policy
from products.reports.models import Report
from radar.output import style
from radar.output.scene.view import View
from tests.products.alerts import weather
from tests.products.cases.hail_day import make_case
from tests.products.maps.helpers import county, place, rgba, shows
from tests.real_data import ROOT
from tests.volumes import START, ingest

VIEW = View(*place(30, 40), 9, (800, 488))  # the map within a picture of 800×600
QUERY = {"site": "Z0001", "lon": VIEW.longitude, "lat": VIEW.latitude, "zoom": VIEW.zoom}
REPORTS = {
    "report.large": (40, "confirmed"),
    "report.small": (8, "accepted"),
    "report.dry": (0, "accepted"),
    "report.pending": (40, "pending"),
    "report.dry.pending": (0, "pending"),
    "rejected": (40, "rejected"),
}
CHANGED = {
    **{"signal-red": "#0102c9", "severe": "#02c903", "county": "#c90304", "report-large": "#05c9ca"},
    **{"report-small": "#c906cb", "report-dry": "#cacb07", "report-pending": "#087f80", "land": "#090a4b"},
}
# The colours of the echo have palettes, and Django's own admin pages have their own theme.
_OWN_COLOURS = ("radar/output/style.py", "radar/output/palettes.py", "radar/output/layers.py", "admin.css")


def rgb(name):
    return tuple(bytes.fromhex(CHANGED[name][1:]))


@pytest.fixture
def changed(monkeypatch):
    for name, colour in CHANGED.items():
        monkeypatch.setitem(style.COLOURS, name, colour)
    for look in ("report.pending", "report.dry.pending"):  # thick enough for a pixel to have the very colour
        monkeypatch.setitem(style.SIGNS, look, style.SIGNS[look]._replace(edge_width=3))
    monkeypatch.setitem(style.LINES, "border.county", style.Line("county", 4, casing="thin-casing"))


def make_day():
    """A severe storm with an issued warning, in a county, and a report of each kind. Returns the reports' places."""
    county("甲县", 114.9, 115.9)
    ingest()
    weather.do("issue", geometry=shapely.box(*place(20, 30), *place(60, 70)))  # clear of the reports
    places = {look: place(-5 + 10 * number, 10) for number, look in enumerate(REPORTS)}
    for look, (diameter_mm, state) in REPORTS.items():
        Report.objects.create(
            time=START, geometry=Point(places[look]), diameter_mm=diameter_mm, state=state, simulated=True
        )
    return places


def test_no_colour_is_written_outside_the_table():
    written = re.compile(
        r"#(?:[0-9a-f]{8}|[0-9a-f]{6}|[0-9a-f]{3,4})(?![\w-])|(?<![\w.])(?:rgb|hsl)a?\(", re.IGNORECASE
    )
    black_or_white = re.compile(r"#(000|fff)\w?")
    found = {
        (path.name, colour)
        for folder in ("products", "radar")
        for path in (ROOT / folder).rglob("*")
        if path.suffix in (".css", ".js", ".py", ".html") and not str(path).endswith(_OWN_COLOURS)
        for colour in written.findall(path.read_text())
        if not black_or_white.fullmatch(colour)
    }
    assert not found


def test_every_signal_has_a_colour():
    assert {f"signal-{name}" for name in Colour.values} <= style.COLOURS.keys()


def test_the_briefing_follows_the_table_and_tells_unreviewed_reports_from_hail(tasks_run, client_as, changed):
    places = make_day()
    image = rgba(client_as("forecaster").get("/map/picture.png", QUERY | {"size": "800x600"}))[52:540, :, :3]

    def names_in(pixels):
        return {name for name in CHANGED if (np.abs(pixels.astype(int) - rgb(name)).max(axis=2) < 3).any()}

    def near(look):
        x, y = np.rint(VIEW.pixels(places[look])[0]).astype(int)
        return names_in(image[y - 10 : y + 10, x - 10 : x + 10]) - {"land"}

    assert {"signal-red", "severe", "county"} <= names_in(image)
    for look in ("large", "small", "dry"):
        assert near(f"report.{look}") == {f"report-{look}"}
    assert near("report.pending") == {"report-pending"}
    assert (near("report.dry.pending"), near("rejected")) == ({"report-pending"}, set())


def test_the_figure_of_a_case_follows_the_table_and_keeps_its_marks(tasks_run, client_as, changed):
    make_day()
    page = html.fromstring(
        client_as("forecaster").get(make_case(since=-1).get_absolute_url(), headers={"accept-language": "en"}).text
    )
    (figure,) = page.xpath("//svg[@class='figure']")
    assert set(CHANGED.values()) <= set(figure.xpath(".//@fill | .//@stroke"))
    assert {"[EXERCISE] simulated", f"[EXERCISE] W{Alert.objects.get().pk}"} <= set(figure.xpath(".//text/text()"))
    for drawing in (figure, page.xpath("//svg[@class='timeline']/g")[0]):
        looks = [one.replace(" ", ".") for one in drawing.xpath(".//g[starts-with(@class, 'report')]/@class")]
        assert sorted(looks) == sorted(REPORTS.keys() - {"rejected"})
    assert "mercator=1" in figure.xpath("image/@href")[0]


def test_the_swath_can_be_drawn_in_the_projection_of_the_figure(tasks_run, client_as):
    cell = ingest().cells.get()
    box, times = (112, 30, 118, 42), {"since": START - timedelta(minutes=1), "until": START + timedelta(minutes=1)}
    query = times | {"bbox": ",".join(map(str, box)), "width": 600, "min": 20, "mercator": 1}
    rows = np.nonzero(rgba(client_as("observer").get("/map/swath.png", query))[..., 3])[0]
    view = View.around(box, (1200, 1200))
    assert rows.mean() == pytest.approx(view.pixels(cell.geometry.coords)[0][1], abs=4)


def test_the_public_page_follows_the_table(db, client, changed, monkeypatch):
    def area_colour(minutes):
        monkeypatch.setattr("django.utils.timezone.now", lambda: weather.at(minutes))
        page = html.fromstring(client.get(f"/w/{alert.page_key}/").text)
        return page.xpath("//g[starts-with(@class, 'warning-outline')]/path/@stroke")

    Policy(pk=1, public_pages=True).save()
    monkeypatch.setattr("django.utils.timezone.now", lambda: weather.at(2))
    weather.see(0, "severe")
    weather.do("issue", alert := Alert.objects.get())
    assert area_colour(3) == [CHANGED["signal-red"]]
    assert area_colour(600) == [style.colour_of("muted", "light")]


def test_the_browser_follows_the_table(page_as, changed):
    def css(name):
        return "rgb({}, {}, {})".format(*rgb(name))

    make_day()
    page = page_as("forecaster")
    page.goto("/?" + "&".join(f"{key}={value}" for key, value in QUERY.items()))
    shows(page, "16:00")
    expect(page.locator("#map")).to_have_css("background-color", css("land"))
    expect(page.locator("#map .warning-outline.issued")).to_have_css("stroke", css("signal-red"))
    expect(page.locator("#map .flag")).to_have_css("background-color", css("severe"))
    expect(page.locator("#map .report")).to_have_count(5)
    for look in ("large", "small", "dry"):
        expect(page.locator(f"#map .report.{look}:not(.pending)")).to_have_css(
            "background-color", css(f"report-{look}")
        )
    for look in ("large", "dry"):
        expect(page.locator(f"#map .report.{look}.pending")).to_have_css(
            "border", f"3px dashed {css('report-pending')}"
        )
    has_border = """(colour) => [...document.querySelectorAll(".leaflet-boundaries-pane canvas")].some((canvas) =>
      canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.join().includes(colour))"""
    expect(page.locator("#map .place")).to_have_text("甲县")
    assert page.evaluate(has_border, ",{},{},{},255,".format(*rgb("county")))

    page.goto("/report/")
    page.click("#pin")
    expect(page.locator("#pin-map .border")).to_have_css("stroke", css("county"))
    expect(page.locator("#pin-map .border")).to_have_css("stroke-width", "4px")


def test_the_stylesheet_needs_no_database_so_that_the_page_of_a_fault_has_its_colours(client):
    client.cookies["sessionid"] = "a" * 32
    assert "--severe:" in client.get("/style.css").text
