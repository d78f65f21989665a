"""The warnings tab of the real map page, in Chromium."""

import pytest
from playwright.sync_api import expect

from products.accounts.models import User
from products.alerts.models import Alert, Version
from tests.products.alerts.weather import at, county, do, place, see, town

MAP = "/?site=Z9001&lat=30.72&lon=115.2&zoom=9"
expect.set_options(timeout=20_000)


@pytest.fixture
def page(page_as, live):
    """A forecaster's map, with a hailstorm and its draft."""
    county("420102", "西县", "Xi", -60, 40, 20, 120)
    county("420103", "东县", "Dong", 20, 40, 120, 120)
    live(0, "hail")
    live(6, "hail")
    page = page_as("forecaster")
    page.goto(MAP)
    return page


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def open_first(page):
    page.locator("[data-tab=warnings]").click()
    page.locator(".warning-row").first.click()


def expect_state(page, words):
    expect(page.locator(".warning-head")).to_contain_text(words)


def poll(page, step="#earlier"):
    """Makes the tab ask the server now, as it does on each new frame."""
    with page.expect_response(lambda response: "state=draft" in response.url):
        page.locator(step).click()


def test_a_draft_is_issued_with_two_keys_then_upgraded_and_cancelled(page, live):
    expect(page.locator("[data-tab=warnings] .count")).to_have_text("1")
    drafted = Alert.objects.get().geometry
    page.keyboard.press("w")
    expect(page.locator(".warning-gist")).to_contain_text("分发布冰雹橙色预警信号")
    page.keyboard.press("Control+Enter")
    expect_state(page, "issued")
    issued = Version.objects.actual().get()
    assert (issued.geometry, issued.author.username, issued.by_hand) == (drafted, "forecaster", [])
    expect(page.locator(".warning-outline.issued.signal-orange")).to_have_count(1)

    live(12, "severe")
    poll(page)
    expect(page.locator(".warning-editor")).to_contain_text("Severe hail has become likely.")
    press(page, "Use the new draft")
    press(page, "Issue the update")
    expect(page.locator(".warning-outline.issued.signal-red")).to_have_count(1)

    press(page, "Cancel the warning…")
    page.get_by_label("Add a sentence, in Chinese").fill("<b>Over</b>.")
    press(page, "Cancel it now")
    expect_state(page, "cancelled")
    page.goto(f"/warnings/{issued.alert_id}/")
    expect(page.locator(".warning-version summary strong")).to_have_text(["Cancellation", "Update", "Issue"])
    expect(page.locator(".warning-version").first).to_contain_text("<b>Over</b>.")


def test_edits_survive_a_new_volume_a_lost_server_and_another_forecaster(page, live):
    before = Alert.objects.get().geometry
    open_first(page)
    press(page, "Reshape the polygon")
    handles = [handle.bounding_box() for handle in page.locator(".leaflet-editing-icon").all()]
    top = min(handles, key=lambda handle: handle["y"])
    x, y = top["x"] + top["width"] / 2, top["y"] + top["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x, y - 60, steps=4)
    page.mouse.up()
    page.get_by_label("Red", exact=True).check()
    page.get_by_text("Size, minutes and the whole text").click()
    page.get_by_label("Chinese text").fill("我的正文")
    expect_state(page, "Red hail warning")
    live(12, "hail")
    poll(page)

    page.route("**/issue/", lambda route: route.abort(), times=1)
    press(page, "Issue")
    expect(page.locator(".warning-editor .error")).to_contain_text("did not answer")
    do("issue", text="Li was first.")
    press(page, "Issue")
    expect(page.locator(".warning-editor .error")).to_contain_text("issue by li")
    expect(page.locator(".warning-editor .error")).to_contain_text("Li was first.")
    assert len(page.problems) == 2 and "409" in page.problems[1]
    page.problems.clear()

    with page.expect_response(lambda response: response.request.method == "POST" and "preview" not in response.url):
        press(page, "Issue the update")
    expect(page.locator(".warning-outline.issued.signal-red")).to_have_count(1)
    version = Alert.objects.get().current
    assert (version.number, version.text_zh, version.text) == (2, "我的正文", "Li was first.")
    assert version.geometry.extent[3] > before.extent[3] + 0.05

    with page.expect_response("**/preview/"):
        page.get_by_label("Chinese text").fill("还在下")
    do("cancel")
    poll(page, "#later")
    press(page, "Show the change")
    press(page, "Start a new warning from this")
    press(page, "Issue")
    expect_state(page, "issued")
    again = Alert.objects.get(state="issued").current
    assert (again.number, again.text_zh, again.level, again.geometry) == (1, "还在下", "severe", version.geometry)


def test_a_draft_is_dismissed_and_restored_and_warnings_are_drawn_and_made_for_a_cell(page):
    page.locator("#cells tbody tr").first.click()
    press(page, "Review the draft")
    press(page, "Dismiss")
    expect_state(page, "dismissed")
    expect(page.locator(".warning-label")).to_have_count(0)
    press(page, "Restore the draft")
    expect(page.locator(".warning-label")).to_have_count(1)
    assert Alert.objects.get().state == "draft"
    press(page, "Dismiss")
    expect_state(page, "dismissed")
    press(page, "‹ All warnings")

    expect(page.get_by_role("button", name="Acknowledge", exact=True)).to_be_hidden()  # the map moves as it goes
    press(page, "Draw a warning")
    frame, corners = page.locator("#map").bounding_box(), page.locator(".leaflet-editing-icon")
    for count, (right, down) in enumerate(((-90, -70), (90, -70), (90, 70), (-90, 70), (-90, -70)), 1):
        page.mouse.move(frame["x"] + frame["width"] / 2 + right, frame["y"] + frame["height"] / 2 + down, steps=2)
        page.mouse.down()
        page.mouse.up()
        expect(corners).to_have_count(count % 5)
        # Leaflet.draw ignores clicks until a timer of 50 ms has run. This one runs after it, however busy the page is.
        page.evaluate("new Promise((done) => setTimeout(done, 60))")
    expect(page.locator(".warning-editor .warning-counties li")).to_contain_text(["Xi", "Dong"])
    press(page, "Issue")
    expect_state(page, "issued")
    drawn = Version.objects.actual().get().geometry
    assert drawn.num_points == 5 and drawn.contains(place(19, 80))

    assert Version.objects.actual().get().alert.tracks == Alert.objects.earliest("pk").tracks

    do("cancel", Alert.objects.get(state="issued"))
    poll(page)
    poll(page, "#later")
    page.locator("[data-tab=cells]").click()
    press(page, "Warn for this storm")
    press(page, "Issue")
    expect_state(page, "issued")
    dismissed, _, for_storm = Alert.objects.order_by("pk")
    assert (for_storm.state, for_storm.tracks) == ("issued", dismissed.tracks)


def test_an_orange_draft_sounds_its_text_is_copied_and_its_end_is_proposed(page_as, live):
    live(0, "none")
    page = page_as("forecaster", permissions=["clipboard-read", "clipboard-write"])
    page.add_init_script("OscillatorNode.prototype.stop = () => { window.sounded = true; }")
    with page.expect_response(lambda response: "&at=" in response.url):
        page.goto(MAP)
    page.locator("[data-tab=warnings]").click()
    expect(page.locator("#sound")).to_have_text("Sound on")
    live(6, "hail")
    expect(page.get_by_text("Draft waiting: orange hail warning")).to_be_visible()
    assert page.evaluate("window.sounded")
    page.get_by_role("link", name="Go to it").click()
    press(page, "Issue")
    expect_state(page, "issued")
    version = Version.objects.actual().get()
    for name, text in (("Copy the Chinese text", version.text_zh), ("Copy the short message", version.sms_zh)):
        press(page, name)
        assert page.evaluate("navigator.clipboard.readText()") == text
    live(12)
    live(18)
    expect(page.locator(".warning-editor")).to_contain_text("The threat has passed.")


def test_an_archive_is_practised_at_the_maps_time_and_an_observer_only_looks(page_as):
    for minutes, level in ((0, "hail"), (6, "hail"), (12, "severe")):
        see(minutes, level)
    link = f"{MAP}&time=2024-05-03T06:06:00Z&warning={Alert.objects.get().pk}"
    page = page_as("forecaster", language="zh-CN", phone=True)
    page.goto(link)
    expect_state(page, "冰雹橙色预警草稿历史")
    press(page, "发布（仅供练习）")
    expect_state(page, "已发布")
    version = Version.objects.published().get()
    assert (version.time, version.level, version.alert.mode) == (at(6), "hail", "archive")
    page = page_as("observer")
    page.goto(link)
    expect_state(page, "issued")
    expect(page.locator(".warning-buttons button")).to_have_text(["Copy the Chinese text", "Copy the short message"])


MOUNT = """async (id) => {
  const { mountComposer } = await import("/static/alerts/composer.js");
  mountComposer(document.querySelector("main"), id).focus();
}"""


def test_on_a_phone_without_the_map_work_survives_a_lost_connection_and_a_new_login(page_as, offices, live):
    for name, east_km, north_km in (("近镇", 8, 80), ("南镇", 0, 56)):
        town(name, east_km, north_km)
    live(0, "hail")
    live(6, "hail")
    alert, page = Alert.objects.get(office=offices["west"]), page_as("forecaster", phone=True, language="zh-CN")
    user = User.objects.get(username="forecaster")
    body, notice = page.locator(".warning-body").first, page.locator(".warning-editor .error")

    def mount():
        page.wait_for_url("**/warnings/*/")
        page.add_script_tag(url="/messages.js")
        page.evaluate(MOUNT, alert.pk)

    page.goto(f"/warnings/{alert.pk}/")
    mount()
    page.get_by_label("南镇").check()
    page.get_by_label("大风", exact=True).check()
    page.get_by_label("补充一句（中文）").fill("请盖好防雹网")
    expect(body).to_contain_text("同时可能伴有8级以上雷暴大风。请盖好防雹网。")
    expect(page.locator(".warning-sketch text")).to_have_text(["近镇", "南镇"])
    shown = body.text_content(), page.locator(".warning-sms").text_content()
    page.keyboard.press("Control+Enter")
    expect_state(page, "已发布")
    first = Version.objects.actual().get()
    assert (first.text_zh, first.sms_zh) == shown and first.parts.contains(place(0, 56)) and "南镇" in first.sms_zh
    heading = page.locator(".warning-head").text_content()

    page.get_by_label("红色", exact=True).check()
    page.locator("[name=period]").select_option("60")
    expect(body).to_contain_text("未来1小时内")
    page.route("**/update/", lambda route: route.abort(), times=1)
    page.locator(".warning-actions .primary").click()
    expect(notice).to_contain_text("请按未发出处理")
    expect(page.locator(".warning-head")).to_have_text(heading)
    expect(page.locator(".warning-in-force")).to_contain_text("发布冰雹橙色预警信号")
    expect(page.locator(".warning-message.unsent")).to_contain_text("升级发布冰雹红色预警信号")
    assert page.evaluate("document.documentElement.scrollWidth") == 390

    user.set_password("a long new password")  # which ends the login
    user.save()
    page.locator(".warning-actions .primary").click()
    expect(notice).to_contain_text("登录已过期")
    page.get_by_role("link", name="重新登录").click()
    page.locator("[name=username]").fill(user.username)
    page.locator("[name=password]").fill("a long new password")
    page.keyboard.press("Enter")
    mount()
    expect(body).to_contain_text("未来1小时内")
    page.locator(".warning-actions .primary").click()
    expect_state(page, "冰雹红色预警")

    page.locator(".warning-actions button").last.click()
    page.get_by_label("解除原因").select_option("weakened")
    expect(body).to_contain_text("解除冰雹红色预警信号：影响我县的强对流云团已明显减弱。")
    page.keyboard.press("Control+Enter")
    expect_state(page, "已解除")
    assert Version.objects.actual().count() == 3
    assert all("ERR_FAILED" in one or "401" in one for one in page.problems)
    page.problems.clear()
