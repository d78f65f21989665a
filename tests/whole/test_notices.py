"""From a live storm to a mail, a robot's message and a villager's answer, through a restart."""

import re
import sys
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from radar.model.geometry import xy_to_lonlat
from radar.simulator import hail_core
from tests.products.notices.stand_ins import SECRET, Mailbox, Robot
from tests.real_data import ROOT
from tests.stack import Stack, eventually
from tests.volumes import SITE, storm_file
from tests.whole.storm_runs import HEIGHTS

NO_QUIET_HOURS = (
    "from products.watched.models import *; AskingSettings.objects.create(quiet_from='00:00', quiet_until='00:00')"
)


def test_people_are_told_once_and_their_answer_is_scored(tmp_path, open_page):
    start = datetime.now(UTC).replace(microsecond=0) - timedelta(minutes=26)
    storm = hail_core(30, 50, core_area_km2=110, motion_m_s=(18, 0))
    with Robot() as duty, Robot() as village, Mailbox() as mailbox, Stack(tmp_path / "data").migrated() as stack:
        for url in (duty.wecom, mailbox.url):
            assert SECRET not in stack.command("notify", url).stdout
        rows = [
            (name, *map(float, xy_to_lonlat(SITE, east_km, 50)))
            for name, east_km in (("身后果园", 35), ("前方学校", 85))
        ]
        table = "".join(f"{name},{latitude},{longitude},{village.feishu}\n" for name, longitude, latitude in rows)
        (tmp_path / "watched.csv").write_text(f"name,latitude,longitude,recipient\n{table}")
        stack.command("import", "watched", tmp_path / "watched.csv")
        program, stack.program = stack.program, [sys.executable, str(ROOT / "manage.py")]
        stack.command("shell", "-c", NO_QUIET_HOURS)
        stack.program = program

        duty.answer(45009)
        for minutes in (0, 6, 12, 18, 24):
            stack.upload(*storm_file(minutes, start=start, storms=[storm], marked=False), **HEIGHTS)
        stack.settled()
        eventually(lambda: duty.requests and mailbox.letters and "/q/" in "".join(village.texts()))
        assert [threat["name"] for threat in stack.rows("threats")] == ["前方学校"]
        stack.stop()
        refused = len(duty.requests)
        duty.answer(0)
        stack.start()
        eventually(lambda: len(duty.requests) > refused)

        phone = open_page(stack.url, phone=True, language="zh-CN")
        (link,) = re.findall(r"http://\S+/q/\S+", "\n".join(village.texts()))
        phone.goto(link)
        expect(phone.locator("main")).to_contain_text("身后果园")
        phone.click("button[value='35']")
        expect(phone.locator("[role=status]")).to_have_text("35 mm")
        desk = open_page(stack.url)
        stack.log_in(desk)
        desk.goto("/verification/")
        expect(desk.locator("#questions")).to_contain_text("1 of 1 (100%)")
        desk.click("#questions a")
        expect(desk.locator("#hail_reports_with_cell")).to_have_text("1")
        desk.goto("/?tab=watched")
        expect(desk.locator(".threat")).to_contain_text("前方学校")

        drafts = [sum(text.count("新草稿") for text in texts) for texts in (duty.texts()[refused:], mailbox.texts())]
        assert (drafts, "".join(village.texts()).count("前方学校：冰雹云在西方")) == ([1, 1], 1)
    assert SECRET not in stack.log.read_text()
