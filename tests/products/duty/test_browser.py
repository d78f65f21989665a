"""A duty from the alarm to the lifting, in Chromium."""

import re

import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from products.accounts.models import User
from products.alerts.models import Alert
from products.notices.models import Call, Contact
from products.reports.models import Report
from tests.products.alerts.weather import at, place, radar

expect.set_options(timeout=30_000)
STORM = ("severe", -25, 80)
# A browser that lets a site sound only once it has been clicked, and remembers that over a reload.
STRICT_BROWSER = """
    window.tones = 0;
    OscillatorNode.prototype.stop = () => { window.tones += 1; };
    const get = () => (localStorage.clicked ? "running" : "suspended");
    Object.defineProperty(AudioContext.prototype, "state", { get });
    AudioContext.prototype.resume = async function () {
        localStorage.clicked = 1;
        setTimeout(() => this.dispatchEvent(new Event("statechange")));
    };
"""


@pytest.fixture
def forecaster(transactional_db, offices, live, settings):
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
    radar(live=True)
    live(0)
    Contact.objects.create(office=offices["west"], name="County head", phone="0319 5550100")
    return User.objects.create_user("forecaster", password="a long password", role="forecaster", office=offices["west"])


def poll(*pages):
    """A page asks at once when its network is back, which saves waiting for its turn."""
    for page in pages:
        page.evaluate("dispatchEvent(new Event('online'))")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def log_in(page):
    page.fill("[name=username]", "forecaster")
    page.fill("[name=password]", "a long password")
    page.press("[name=password]", "Enter")


def test_at_a_desk_from_the_alarm_over_a_dropped_connection_to_the_lifting(forecaster, page_as, live):
    page, other = page_as("forecaster"), page_as("forecaster")
    page.add_init_script(STRICT_BROWSER)
    page.goto("/duty/")
    other.goto("/cases/")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Calm.")
    press(page, "Sound blocked")
    expect(page.locator("#sound")).to_have_text("Sound on")
    page.reload()
    expect(page.locator("#sound")).to_have_text("Sound on")

    live(6, STORM)
    poll(page, other)
    for screen in (page, other):
        expect(screen).to_have_title(re.compile(r"🔔 \(1\) Draft waiting: red hail warning"))
    assert page.evaluate("tones") >= 3
    press(other, "Acknowledge")
    expect(other).to_have_title("Cases · Hailsite")
    other.close()
    poll(page)
    expect(page.locator(".alarm-waiting")).to_be_hidden()
    expect(page.locator(".task")).to_contain_text("Acknowledged by forecaster at 14:08")

    press(page, "Review and issue")
    press(page, "Issue")
    note = page.get_by_label("County head")
    note.fill("His secretary")
    Report.objects.create(time=at(7), received_at=at(8), geometry=place(-20, 80), diameter_mm=30)
    poll(page)
    expect(page.get_by_role("heading", level=1)).to_have_text("To do now: 2")
    expect(note).to_be_focused()

    page.context.set_offline(True)
    press(page, "Reached")
    expect(page.locator("#remarks")).to_contain_text("What you typed is kept")
    expect(page.get_by_role("heading", level=1)).to_have_text("This page has not been updated since 14:08.")
    poll(page)
    expect(page.locator(".alarm-offline")).to_be_visible()
    page.context.set_offline(False)
    expect(page.locator(".alarm-offline")).to_be_hidden()
    press(page, "Reached")
    expect(page.locator(".calls")).to_contain_text("all reached")
    assert Call.objects.get().note == "His secretary"
    expect(page.locator("#remarks")).to_be_empty()

    press(page, "Reject")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Keep watch.")
    for minutes in (12, 18, 24, 30, 36, 42):
        live(minutes)
    poll(page)
    expect(page.locator(".alarm-words")).to_contain_text("The threat has passed.")
    page.get_by_role("link", name="Go to it").click()
    press(page, "Cancel it now")
    expect(page.locator("#composer")).to_be_hidden()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Calm.")
    expect(page.locator(".picture img")).to_have_js_property("complete", True)
    page.problems[:] = [one for one in page.problems if "ERR_INTERNET_DISCONNECTED" not in one]


def test_on_a_phone_from_a_notices_link_over_a_lost_login_to_the_lifting(forecaster, page_as, live):
    live(6, STORM)
    page = page_as(None, phone=True, language="zh-CN")
    page.goto(f"/duty/?warning={Alert.objects.get().pk}")
    log_in(page)
    expect(page.locator(".alarm-waiting")).to_be_visible()
    issue = page.get_by_role("button", name="发布", exact=True)
    expect(issue).to_be_in_viewport(ratio=1)
    issue.tap()
    expect(page.get_by_role("button", name="已接通")).to_be_in_viewport(ratio=0.9)
    page.get_by_label("County head").fill("秘书接听")
    assert page.evaluate("document.documentElement.scrollWidth") == 390

    Session.objects.all().delete()
    poll(page)
    with page.context.expect_page() as opened:
        page.locator(".alarm-login a").click()
    log_in(opened.value)
    expect(opened.value.locator(".calls")).to_be_visible()
    opened.value.close()
    press(page, "未接通")
    expect(page.locator(".call .badge")).to_have_text("未接通 14:08")
    assert Call.objects.get().note == "秘书接听"

    report = Report.objects.create(time=at(7), received_at=at(8), geometry=place(-20, 80), diameter_mm=30)
    page.goto(f"/duty/?report={report.pk}")
    expect(page.get_by_role("button", name="确认")).to_be_in_viewport(ratio=1)
    press(page, "确认")
    expect(page.locator("[data-key^=report] .badge")).to_have_text("已确认")

    page.get_by_label("County head").fill("再打一次")
    press(page, "更新或解除")
    press(page, "解除预警…")
    press(page, "立即解除")
    expect(page.locator("#remarks")).to_contain_text("再打一次")
    assert Alert.objects.get().state == "cancelled"
    expect(page.locator(".picture img")).to_have_js_property("complete", True)
    page.problems[:] = [one for one in page.problems if "status of 401" not in one]
