"""Half an hour of simulated weather that ends now and is not marked as simulated, so that its warnings are actual."""

import json
import time
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
import shapely
from playwright.sync_api import expect

from products.alerts.decisions.storms import GRACE
from radar.model.geometry import xy_to_lonlat
from radar.simulator import hail_core
from tests.products.network.office_form import choose_division
from tests.stack import Stack, eventually
from tests.volumes import SITE, storm_file
from tests.whole.storm_runs import HEIGHTS

MINUTES = (0, 6, 12, 18, 24)
_GRACE_S = 13  # a late volume waits for newer ones


def core(x_km, y_km, east_m_s=12, north_m_s=0):
    return hail_core(x_km, y_km, core_area_km2=110 if north_m_s == 0 else 25, motion_m_s=(east_m_s, north_m_s))


SCENES = {
    "LINE": lambda minutes: [replace(core(60, 12 * n - 66, 12, 0.01), peak_dbz=68) for n in range(12)],
    "SPLIT": lambda minutes: [core(50, 54, 10, 5), core(50, 46, 10, -5)],
    "MERGE": lambda minutes: [core(50, 61, 10, -4.6), core(50, 39, 10, 4.6)],
    "DEATH": lambda minutes: [core(50, 50)] * (minutes < 15),
    "BURST": lambda minutes: [core(50, 50)] * (minutes < 15),
    "CROSS": lambda minutes: [core(35, 50, 8)] * (minutes < 15) + [core(70, 50, 8)],
}
SITES = {code: replace(SITE, code=code, longitude=85.0 + 7 * n) for n, code in enumerate(SCENES)}


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("warnings") / "data", "--workers", 2).migrated() as running:
        yield running


@pytest.fixture
def admin(stack, open_page):
    page = open_page(stack.url)
    stack.log_in(page)
    return page


def files(code, start, minutes=MINUTES):
    options = {"site": SITES[code], "start": start, "marked": False}
    return [storm_file(minute, storms=SCENES[code](minute), **options) for minute in minutes]


def save(page, address, area=None, **values):
    page.goto(address)
    if area:
        choose_division(page, area)
    for name, value in values.items():
        field = page.locator(f"[name={name}]")
        if value is True:
            field.check()
        elif field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(label=value)
        else:
            field.fill(value)
    page.locator("[name=_save]").first.click()
    expect(page.locator(".messagelist .success")).to_be_visible()


def test_a_line_a_split_a_merger_a_death_and_a_late_burst(stack, admin, tmp_path):
    rows = (f"{site.code},{site.latitude},{site.longitude},50,S" for site in SITES.values())
    (tmp_path / "sites.csv").write_text("\n".join(["code,latitude,longitude,altitude_m,band", *rows]))
    stack.command("import", "sites", tmp_path / "sites.csv")
    for site in stack.rows("sites"):
        save(admin, f"/admin/network/site/{site['id']}/change/", auto_issue=True)
    start = datetime.now(UTC).replace(microsecond=0) - timedelta(minutes=24)
    scenes = {code: files(code, start) for code in SCENES if code != "CROSS"}
    burst = scenes.pop("BURST")[1:]
    for number, minute in enumerate(MINUTES):
        for own in scenes.values():
            stack.upload(*own[number], **HEIGHTS)
        stack.settled()
        if minute == 0:
            eventually(lambda: all(stack.rows("warnings", site=code) for code in scenes))
    for file in burst:
        stack.upload(*file, **HEIGHTS)
        stack.settled()
    time.sleep(_GRACE_S)

    def states(code):
        return [row["properties"]["state"] for row in stack.rows("warnings", site=code)]

    def storms(code):
        return [row["properties"] for row in stack.rows("storms", site=code)]

    assert {code: states(code) for code in (*scenes, "BURST")} == {
        "LINE": ["issued"],
        "SPLIT": ["issued"],
        "MERGE": ["issued"],
        "DEATH": ["cancelled"],
        "BURST": [],
    }
    assert len(storms("LINE")) > 5 and len(stack.rows("messages", site="LINE")) <= 3
    assert sorted(len(storm["parents"]) for storm in storms("SPLIT")) == [0, 1]
    assert sorted(bool(storm["merged_into"]) for storm in storms("MERGE")) == [False, True]


def assert_a_rehearsal_beside_it_says_the_same(stack, issued, start, file, folder):
    said, before = issued["properties"], len(stack.rows("warnings"))
    (path := folder / file[1]).write_bytes(file[0])
    delay_min = (datetime.fromisoformat(said["effective"]) - start - GRACE) / timedelta(minutes=1)
    lines = stack.command("rehearse", path, "--h0", 3.9, "--h20", 6.9, "--delay", delay_min, "--json").stdout
    (line,) = (line for line in map(json.loads, lines.splitlines()) if line["name"] == "370101")
    same = ("level", "expires", "size_low_mm", "size_mm", "sms_zh", "text_zh")
    assert [line[key] for key in ("time", *same)] == [said[key] for key in ("effective", *same)]
    assert line["geometry"] == issued["geometry"] and len(stack.rows("warnings")) == before


def test_from_storms_in_two_offices_to_a_county_forecasters_issued_text(stack, admin, open_page, tmp_path):
    def degrees(*km):
        return tuple(map(float, xy_to_lonlat(SITES["CROSS"], *km)))

    def county(code, name, west_km, east_km):
        outline = shapely.box(*degrees(west_km, 20), *degrees(east_km, 80)).__geo_interface__
        return {"type": "Feature", "properties": {"name": name, "adcode": code}, "geometry": outline}

    counties = [county("370101", "西县", 0, 60), county("370102", "东县", 60, 120), county("370103", "远县", -90, -40)]
    (tmp_path / "counties.json").write_text(json.dumps({"type": "FeatureCollection", "features": counties}))
    towns = ("{},{:.4f},{:.4f}".format(name, *degrees(km, 50)) for name, km in (("远山乡", 98), ("近水镇", 84)))
    (tmp_path / "towns.csv").write_text("\n".join(["名称,经度,纬度", *towns]))
    stack.command("import", "boundaries", tmp_path / "counties.json")
    assert "town 2" in stack.command("import", "places", tmp_path / "towns.csv").stdout
    save(admin, "/admin/network/office/add/", name_zh="西县气象台", area="西县", auto_issue=True)
    save(admin, "/admin/network/office/add/", name_zh="东县气象台", area="东县")
    save(admin, "/admin/alerts/policy/", public_pages=True)
    password = "a long test password"
    save(
        admin,
        "/admin/accounts/user/add/",
        username="east",
        role="forecaster",
        office="东县气象台",
        password1=password,
        password2=password,
    )

    page = open_page(stack.url, language="zh-CN")
    page.goto("/login/")
    page.fill("[name=username]", "east")
    page.fill("[name=password]", password)
    with page.expect_response(lambda response: "state=draft" in response.url):
        page.click("main button")
    start = datetime.now(UTC).replace(microsecond=0) - timedelta(minutes=24)
    first, *later = files("CROSS", start)
    stack.upload(*first, **HEIGHTS)
    (issued,) = eventually(lambda: stack.rows("warnings", site="CROSS", state="issued"))
    assert_a_rehearsal_beside_it_says_the_same(stack, issued, start, first, tmp_path)
    for file in later:
        stack.upload(*file, **HEIGHTS)
        stack.settled()
    found = {row["properties"]["office"]["name_zh"]: row["properties"] for row in stack.rows("warnings", site="CROSS")}
    assert {name: row["state"] for name, row in found.items()} == {"西县气象台": "cancelled", "东县气象台": "draft"}

    expect(page.get_by_text("草稿待审：冰雹红色预警")).to_be_visible(timeout=30_000)
    page.get_by_role("link", name="前往查看").click()
    expect(page.locator(".warning-towns")).to_contain_text("远山乡", timeout=30_000)
    expect(page.locator(".warning-grounds")).to_contain_text("CROSS")
    with page.expect_response(lambda response: "state=draft" in response.url):  # so that it has the last revision
        pass
    page.get_by_role("button", name="发布", exact=True).click()
    expect(page.locator(".warning-head")).to_contain_text("已发布")
    text = page.get_by_label("中文正文").input_value()
    assert text.startswith("东县气象台") and text.index("我县") < text.index("近水镇") < text.index("远山乡")
    anyone = open_page(stack.url, phone=True, language="zh-CN")
    anyone.goto(page.get_by_role("link", name="公开页面").get_attribute("href"))
    assert text.partition("防御指南")[0].partition("：")[2] in "".join(anyone.locator("main").text_content().split())
