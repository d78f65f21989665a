import pytest
from django.contrib.gis.geos import MultiPolygon, Point

from products.cases import scoring
from products.cases.models import Case, area_of
from products.cases.page import table
from products.network.models import Boundary, Site
from products.storms.models import Cell
from tests.products.cases.hail_day import at, make_case, make_hail_day

FORM = {"name": "Hail", "since": "2024-06-01T16:00", "until": "2024-06-01T17:00", "area": "114, 34, 116, 36"}


def test_the_table_gives_what_the_radar_showed_and_what_fell(case, client_as):
    storm, rain = table.storms(case, scoring.study(case))
    cells = Cell.objects.filter(level="severe", time__gte=at(6)).order_by("time")
    assert (storm.level, storm.severe_volumes, storm.first_posh.time) == ("severe", 3, at(6))
    assert storm.first_posh.area_55_km2 == pytest.approx(cells[0].record["area_55_km2"], abs=0.1)
    assert storm.largest_mehs_mm == max(cell.mehs_mm for cell in cells)
    assert [point.time for point in storm.spikes] == [at(6), at(12), at(18)]
    assert (storm.hail[0].time, storm.largest_hail.diameter_mm, storm.lead_min) == (at(14), 40, 8)
    assert not rain.notable and [report.diameter_mm for report in rain.reports] == [0]

    seen = client_as("observer").get(case.get_absolute_url()).text
    assert "16:14" in seen and "&lt;b&gt;东村" in seen and "13800138000" not in seen
    assert 'id="warnings"' not in seen and "/export/" not in seen  # the warning is only a draft


def test_the_form_takes_an_area_as_numbers_a_division_or_radars(client_as):
    site = Site.objects.create(code="Z1", latitude=35, longitude=115, altitude_m=50)
    for code, name in (("1", "朝阳区"), ("2", "朝阳区"), ("3", "菏泽市")):
        outline = MultiPolygon(area_of((114, 34, 117, 36)))
        Boundary.objects.create(code=code, level="county", name=name, geometry=outline, label_point=Point(115, 35))
    client = client_as("forecaster")
    for given, west in (
        ({"area": "１１４，３４，１１６，３６"}, 114),
        ({"area": "菏泽"}, 113.94),
        ({"area": ""}, 112.41),
    ):
        page = client.post("/cases/new/", FORM | given | {"sites": [site.pk], "tags": "甲、乙, 甲"}, follow=True)
        case = page.context["case"]
        assert case.geometry.extent[0] == pytest.approx(west, abs=0.01)
        assert (case.since, case.tags, case.simulated) == (at(0), ["甲", "乙"], False)
    for given, cause in (
        ({"area": ""}, "Give an area"),
        ({"area": "34, 114, 36, 116"}, "in that order"),
        ({"area": "朝阳区"}, "1 朝阳区, 2 朝阳区"),
        ({"area": "nowhere"}, "No division"),
        ({"until": "2024-06-01T15:00"}, "ends after it starts"),
        ({"until": "2024-06-09T15:00"}, "at most three days"),
        ({"since": "0001-01-01T00:00"}, "1980"),
        ({"tags": "x" * 41}, "at most 40"),
        ({"name": "a\0"}, "Null characters"),
    ):
        assert cause in client.post("/cases/new/", FORM | given).text
    assert Case.objects.count() == 3


def test_editing_a_suggestion_keeps_it_with_its_exact_period_and_area(client_as):
    case = make_case(0.5, 60.5, state="suggested")
    client, address = client_as("forecaster"), f"/cases/{case.pk}/edit/"
    client.post(address, FORM | {"area": client.get(address).context["form"]["area"].value(), "notes": "Checked"})
    edited = Case.objects.get()
    assert (edited.state, edited.notes, edited.simulated) == ("kept", "Checked", True)
    assert (edited.since, edited.until, edited.geometry) == (case.since, case.until, case.geometry)


def test_the_api_and_the_list_find_cases(client_as):
    _, far = (
        Site.objects.create(code=code, latitude=north, longitude=115, altitude_m=50)
        for code, north in (("NEAR", 37), ("FAR", 45))
    )
    make_case(0, 60, name="A", notes="Roofs holed", tags=["超级单体"])
    make_case(2000, 2060, (114, 44, 116, 46), name="B 100%")
    make_case(4000, 4060, name="C", state="dismissed").sites.add(far)
    client = client_as("observer")
    for query, names in (
        ("", "CBA"),
        ("site=NEAR", "A"),
        ("site=FAR", "CB"),
        ("site=NONE", ""),
        ("since=2024-06-01T09:00Z&until=2024-06-03", "BA"),
        ("since=2024-06-01T09:01Z", "CB"),
        ("in_bbox=115,45,120,50", "B"),
        ("search=roofs 超级", "A"),
        ("search=%25", "B"),
        ("tag=超级单体&state=kept", "A"),
        ("tag=超级", ""),
    ):
        features = client.get(f"/api/v1/cases/?{query}").json()["features"]
        assert "".join(feature["properties"]["name"][0] for feature in features) == names, query
    assert client.get("/api/v1/cases/?search=%00").status_code == 400
    for query, names in (
        ("", "BA"),
        ("state=dismissed", "C"),
        ("search=holed", "A"),
        ("tag=超级单体", "A"),
        ("since=2024-06-02", "B"),
        ("search=%00&until=0001-01-01&page=x", ""),
    ):
        assert "".join(case.name[0] for case in client.get(f"/cases/?{query}").context["page"]) == names, query


def test_a_forecaster_finds_prints_reruns_and_exchanges_a_case(page_as, tmp_path):
    make_hail_day()
    page = page_as("forecaster")
    page.goto("/cases/")
    page.get_by_role("searchbox").fill("roofs")
    page.get_by_role("button", name="Search").click()
    with page.expect_response("**/map/swath.png*") as swath:
        page.get_by_role("link", name="六月一日 supercell").click()
    assert swath.value.ok
    assert "<script>" in page.inner_text(".case-notes")
    assert page.locator(".figure .report").count() == 3 and page.locator(".timeline .spike").count() == 3
    assert "since=2024-06-01T08%3A03" in page.get_by_role("link", name="Replay").get_attribute("href")

    page.emulate_media(media="print")
    page.set_viewport_size({"width": 703, "height": 1000})  # A4 within its margins
    assert page.evaluate("document.documentElement.scrollWidth") == 703
    assert not page.get_by_role("link", name="Export").is_visible()
    page.emulate_media(media="screen")
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 390

    with page.expect_download() as download:
        page.get_by_role("link", name="Export").click()
    download.value.save_as(tmp_path / "case.zip")
    page.get_by_role("link", name="Re-run").click()
    page.fill("[name='level.severe']", "hda and not hda")
    page.fill("[name='cappi_area.area_km2']", "wide")
    page.get_by_role("button", name="Start").click()
    assert "not a number" in page.inner_text(".errorlist")
    page.fill("[name='cappi_area.area_km2']", "500")
    page.get_by_role("button", name="Start").click()
    assert page.locator(".differs .badge").all_inner_texts() == ["severe hail 3", "hail 3"]
    assert page.locator("[data-method=cappi_area] .worse").inner_text() == "−1.00"
    assert page.evaluate("document.documentElement.scrollWidth") == 390

    page.get_by_role("link", name="六月一日 supercell").click()
    page.get_by_role("button", name="Rehearse").click()
    assert "SIMULATED" in page.inner_text("#score-cards h2")
    colours = "[getComputedStyle(bar).fill, getComputedStyle(document.body).getPropertyValue('--signal-red')]"
    fill, red = page.locator(".lanes .signal-red").first.evaluate(f"bar => {colours}")
    assert fill == "rgb({}, {}, {})".format(*bytes.fromhex(red[1:]))
    page.locator(".rehearsed summary").click()
    assert "冰雹红色预警" in page.inner_text(".rehearsed")

    page.goto("/cases/import/")
    page.set_input_files("#file", tmp_path / "case.zip")
    page.get_by_role("button", name="Import").click()
    assert "Added volumes: 0" in page.inner_text(".notice.success")
