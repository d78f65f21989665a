import io
import json
from datetime import timedelta

import pytest
import shapely
from django.utils import timezone
from PIL import Image
from playwright.sync_api import expect

from products.network.boundaries.store import Division, polygons, store
from products.reports.intake import submit
from products.reports.models import Report, ReportOrigin
from products.reports.observation import Observation

HERE = {"geolocation": {"latitude": 37.75, "longitude": 114.8, "accuracy": 12}, "permissions": ["geolocation"]}
MARKUP = "<img src=x onerror=alert(1)>"


def forgive_network_errors(page):
    page.problems[:] = [problem for problem in page.problems if "Failed to load resource" not in problem]


def test_the_form_keeps_a_report_through_an_error_a_lost_signal_and_a_lost_answer(page_as):
    page = page_as(None, phone=True, **HERE)
    page.goto("/report/")
    send, outcome = page.get_by_role("button", name="Send the report"), page.locator("#outcome")
    expect(page.locator("#where")).to_contain_text("37.7500, 114.8000")
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    send.tap()
    expect(page.get_by_role("alert")).to_contain_text("Choose a size")

    page.get_by_label("walnut").tap()
    page.get_by_label("10 min ago").tap()
    page.locator("summary").tap()
    Image.new("RGB", (2400, 1200)).save(photo := io.BytesIO(), "PNG")
    page.locator("#photo").set_input_files({"name": "a.png", "mimeType": "image/png", "buffer": photo.getvalue()})
    page.get_by_label("damage and remarks").fill("玉米受损")
    page.get_by_label("duration").fill("999")
    send.tap()
    expect(page.get_by_role("alert")).to_contain_text("duration (min): ")
    page.reload()
    expect(page.get_by_label("walnut")).to_be_checked()
    page.get_by_label("duration").fill("5")

    page.context.set_offline(True)
    send.tap()
    expect(outcome).to_contain_text("kept on this phone")
    assert not Report.objects.exists()

    page.evaluate("""() => {
        const real = fetch;
        window.fetch = (...given) => real(...given).then(() => { document.title = "lost"; throw new TypeError(); });
    }""")
    page.context.set_offline(False)
    expect(page).to_have_title("lost")
    expect(outcome).to_contain_text("Not sent yet")
    assert Report.objects.count() == 1
    page.reload()
    expect(outcome).to_contain_text("Your report has arrived")

    report = Report.objects.get()
    assert (report.diameter_mm, report.duration_min, report.damage) == (35, 5, "玉米受损")
    assert report.geometry.coords == (114.8, 37.75) and Image.open(report.photo).size == (1600, 800)
    assert abs(timezone.now() - timedelta(minutes=10) - report.time) < timedelta(minutes=3)
    page.reload()
    expect(page.get_by_label("walnut")).not_to_be_checked()

    for minutes, kept in ((30, True), (25 * 60, False)):  # an old draft keeps its time; a forgotten one goes
        page.get_by_label("egg").tap()
        draft = json.loads(page.evaluate("localStorage['hailsite.report.draft']"))
        draft["at"] -= minutes * 60_000
        page.evaluate("text => localStorage['hailsite.report.draft'] = text", json.dumps(draft))
        page.reload()
        expect(page.get_by_label("egg")).to_be_checked(checked=kept)
        expect(page.get_by_label("Other time")).to_be_checked(checked=kept)
    forgive_network_errors(page)


def test_an_observer_with_no_location_uses_the_pin_and_then_types(page_as):
    store([Division("county", "130133", MARKUP, polygons(shapely.box(114, 37, 115, 38)))])
    page = page_as("observer", phone=True, language="zh-CN", timezone_id="America/Chicago")
    page.goto("/report/")
    page.get_by_label("这里没下冰雹").tap()
    page.get_by_role("button", name="地图选点").tap()
    expect(page.locator("#pin-map")).to_contain_text(MARKUP)
    page.locator("#pin-map").click()
    expect(page.locator("#where")).to_contain_text("准确位置")
    page.locator("#pin-map").click()
    page.get_by_role("button", name="提交报告").tap()

    page.get_by_role("button", name="再报一条").tap()
    page.get_by_label("最大直径").fill("12.5")
    page.get_by_role("button", name="输入经纬度").tap()
    page.get_by_label("纬度").fill("37°45′")
    page.get_by_label("经度").fill("114.8")
    page.get_by_label("其他时间").tap()
    page.get_by_label("北京时").fill("2024-05-03T14:20")
    page.get_by_role("button", name="提交报告").tap()
    expect(page.locator("#outcome")).to_contain_text("报告已收到")

    pinned, typed = Report.objects.filter(source="observer").order_by("pk")
    assert pinned.diameter_mm == 0 and pinned.geometry.coords == pytest.approx((114.5, 37.5), abs=0.05)
    assert (typed.diameter_mm, typed.geometry.y, f"{typed.time:%F %R}") == (12.5, 37.75, "2024-05-03 06:20")


def test_a_forecaster_imports_a_table_and_reviews_a_report(page_as):
    submit(Observation(timezone.now(), 30, 110, 20, damage=MARKUP), ReportOrigin.PUBLIC)
    store([Division("county", "422801", "恩施市", polygons(shapely.box(109, 29, 111, 31)))])
    page = page_as("forecaster")
    page.goto("/reports/import/")
    table = f"时间,纬度,经度,直径,地点\n2024-05-03 14:20,26.6,106.7,2.5,{MARKUP}\n昨天,26.6,106.7,1,\n"
    page.locator("[type=file]").set_input_files(
        {"name": "a.csv", "mimeType": "text/csv", "buffer": table.encode("gbk")}
    )
    preview = page.locator("#preview")
    expect(preview).to_contain_text("may not be millimetres")
    page.get_by_label("Unit of sizes").select_option("cm")
    for text in ("New: 1. Already there: 0. Refused: 1.", "line 3: '昨天'", "25 mm", MARKUP):
        expect(preview).to_contain_text(text)
    assert Report.objects.count() == 1
    page.get_by_role("button", name="Import the new reports").click()
    expect(preview).to_contain_text("Imported: 1.")

    page.goto("/reports/")
    expect(page.locator("article")).to_contain_text(MARKUP)
    expect(page.locator("article")).to_contain_text("恩施市")
    page.get_by_label("reviewer's note").fill("rang back")
    page.get_by_label("reviewer's note").press("Enter")
    page.get_by_role("button", name="Reject").click()
    expect(page.locator("main")).to_contain_text("No report waits")
    assert set(Report.objects.values_list("state", "review_note")) == {("rejected", "rang back"), ("accepted", "")}


def test_odd_addresses_and_forms_get_an_answer(client_as):
    client = client_as("forecaster")
    for query in ("state=x&page=-1", "day=0001-01-01", "day=9999-12-31", f"report={10**30}", "day=%00"):
        assert client.get(f"/reports/?{query}").status_code == 200
    store([Division("county", "1", "甲", polygons(shapely.box(114, 37, 115, 38)))])
    for box, status in (("114,37,114,37", 200), ("-300,-90,300,90", 200), ("nan,1,2,3", 400), ("", 400)):
        assert client.get(f"/report/outlines/?in_bbox={box}").status_code == status
    assert client.get(f"/reports/{10**30}/photo/").status_code == 404
    assert client.post("/reports/", {"report": 10**30, "decision": "confirmed", "seen": "pending"}).status_code == 404
    assert client.post("/reports/", {"report": 1, "decision": "accepted", "seen": "pending"}).status_code == 400
    assert [client_as("observer").get(path).status_code for path in ("/reports/", "/reports/import/")] == [403, 403]
