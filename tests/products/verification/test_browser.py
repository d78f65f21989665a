from datetime import timedelta

from django.utils import timezone
from playwright.sync_api import expect

from products.storms.models import Cell
from tests.volumes import ingest


def test_a_report_from_a_phone_becomes_a_hit_that_opens_its_storm(page_as):
    start = timezone.now().replace(microsecond=0) - timedelta(minutes=9)
    for minutes in (0, 6):
        ingest(minutes, start=start)
    cell = Cell.objects.latest("time")
    forecaster = page_as("forecaster", phone=True, language="zh-CN")
    forecaster.goto("/verification/")
    severe = forecaster.locator("tr[data-method=level_severe] td")
    expect(severe.nth(3)).to_have_text("0")
    expect(severe.nth(5)).to_have_text("2 (2)")

    place = {"latitude": cell.geometry.y + 0.02, "longitude": cell.geometry.x, "accuracy": 20}
    farmer = page_as(None, phone=True, geolocation=place, permissions=["geolocation"])
    farmer.goto("/report/")
    farmer.fill("[name=diameter_mm]", "30")
    farmer.tap("#locate")
    expect(farmer.locator("#where")).to_contain_text("115.")
    with farmer.expect_response("**/api/v1/reports/") as sent:
        farmer.get_by_role("button", name="Send the report").tap()
    assert sent.value.status == 201

    forecaster.reload()
    expect(forecaster.locator("h1")).to_have_text("检验 模拟")
    expect(severe.nth(0)).to_have_text("1.00 0.21–1.00")  # one storm, however many volumes
    expect(severe.nth(5)).to_have_text("0")
    expect(forecaster.locator("figure svg")).to_have_count(4)
    assert forecaster.evaluate("document.documentElement.scrollWidth") == 390
    severe.nth(3).get_by_role("link", name="2").tap()
    forecaster.get_by_role("link", name=f"路径 {cell.track_id}").tap()
    expect(forecaster.get_by_role("heading", name=f"S{cell.membership.storm_id}")).to_be_visible(timeout=30_000)
