"""A published warning never disagrees with itself, whatever words it was given."""

import re
from dataclasses import replace
from datetime import timedelta

import pytest

from products.alerts.decisions import composition
from products.alerts.decisions.statements import Statement
from products.alerts.text.sentences import Voice
from products.alerts.text.wording import words_of
from products.common.reality import Reality
from radar.text import InputError, Text
from tests.products.rehearsals.scripted import issuer, square
from tests.radar.made_cells import START

WEST, EAST = ("西县", square(0, 40, 44, 84)), ("东县", square(44, 40, 88, 84))
COUNTY = replace(issuer(1, [WEST], period_min=None), name=Text("Xi Office", "西县气象台"))
CITY = replace(issuer(3, [WEST, EAST]), name=Text("City Office", "甲市气象台"))
LATER = START + timedelta(minutes=7)
GALE = "并伴有雷暴大风。"


def draft(level="severe", office=COUNTY, **fields):
    said = Statement("draft", START, START + office.period(level), level, office.area, size_low_mm=20, size_mm=40)
    return composition.completed(replace(said, **fields), office)


def words(said, previous=None, office=COUNTY, reality=Reality.LIVE):
    return words_of(said, Voice(office, reality, None), previous)


def issued(base, kind="issue", time=LATER, **changes):
    return composition.revised(base, kind, time, changes, COUNTY)


def edited(read):
    return {
        "text_zh": read["text_zh"].replace("防御指南", f"{GALE}防御指南"),
        "text": read["text"].replace("Advice", "Gales too. Advice"),
    }


@pytest.mark.parametrize("before", ["hail", "severe"])
@pytest.mark.parametrize("level", ["hail", "severe"])
def test_a_drafts_text_that_is_edited_and_sent_back_is_the_automatic_one_with_that_edit(before, level):
    base = draft(before)
    read = words(base)
    assert "拟发布" in read["text_zh"]
    own, automatic = issued(base, level=level, **edited(read)), words(issued(base, level=level))
    assert words(own) == automatic | edited(automatic)

    later = {"kind": "update", "time": LATER + timedelta(hours=1), "level": before}
    automatic = words(issued(own, **later, text="", text_zh=""), own)
    assert words(issued(own, **later), own) == automatic | edited(automatic)


def test_a_warnings_text_that_is_sent_back_for_its_lifting_forecasts_nothing():
    first = issued(draft())
    text_zh = words(first)["text_zh"].replace("防御指南", "感谢配合。防御指南")
    lifting = composition.ending(first, "cancel", LATER, {"text_zh": text_zh, "text": words(first)["text"]})
    found = words(lifting, first)
    assert found["text_zh"].endswith("解除冰雹红色预警信号：影响我县的强对流云团已减弱或移出。感谢配合。")
    assert found["text"].endswith("The storms over 西县 have weakened or moved away.")


@pytest.mark.parametrize(
    ("own", "published"),
    [
        ("请果农盖好防雹网。", "请果农盖好防雹网。"),
        ("东县气象台13时50分拟发布冰雹红色预警：快躲。", "西县气象台TIME发布冰雹橙色预警信号：快躲。"),
        ("请注意西县气象台拟发布冰雹红色预警。", "请注意西县气象台发布冰雹橙色预警信号。"),
        ("现解除红色预警信号。", "现发布冰雹橙色预警信号。"),
        ("西县气象台将冰雹橙色预警信号升级为冰雹红色预警信号", "西县气象台发布冰雹橙色预警信号"),
        ("红色冰雹预警！拟发布。", "冰雹橙色预警信号！发布。"),
        ("暴雨红色预警仍然有效，可能升级为红色预警。", "暴雨红色预警仍然有效，可能升级为红色预警。"),
        ("13时50分甲镇已出现冰雹。", "13时50分甲镇已出现冰雹。"),
    ],
)
def test_wholly_own_words_stay_unless_they_contradict_the_signal(own, published):
    found = words(issued(draft("hail"), text_zh=own))["text_zh"]
    assert found == published.replace("TIME", "2024年5月3日14时07分")


def test_an_added_sentence_and_a_short_message_are_put_right_too_and_an_exercise_keeps_its_one_mark():
    read = words(draft(), reality=Reality.SIMULATED)
    changes = {"level": "hail", "note_zh": "冰雹红色预警期间停课", "short_message": read["sms_zh"] + "盖网。"}
    said = issued(draft(), text_zh=read["text_zh"], **changes)
    found = words(said, reality=Reality.SIMULATED)
    assert not re.search("红色|拟|很可能|14时00分", found["text_zh"] + found["sms_zh"])
    assert "冰雹橙色预警信号期间停课。防御指南" in found["text_zh"] and found["sms_zh"].endswith("请注意防范。盖网。")
    assert found["text_zh"].count("【演练】") == found["sms_zh"].count("【演练】") == 1
    assert "盖网" not in words(issued(said, "update"), said)["sms_zh"]


def test_an_own_short_message_gets_its_opening_and_must_fit():
    assert words(issued(draft(), short_message="快躲。"))["sms_zh"] == "西县气象台14时07分发布冰雹红色预警信号：快躲。"
    with pytest.raises(InputError, match="72 characters"):
        words(issued(draft(), short_message="躲" * 50))


def test_the_standard_words_run_for_hours_say_our_county_and_give_no_millimetres():
    said = issued(draft("hail"), gale_force=9, heavy_rain=True, lightning=True, note_zh="请盖好防雹网")
    found = words(said)
    assert found["text_zh"].partition("防御指南")[0] == (
        "西县气象台2024年5月3日14时07分发布冰雹橙色预警信号：预计未来6小时内，我县可能出现冰雹，并可能造成雹灾。"
        "同时可能伴有9级以上雷暴大风、短时强降水和雷电。请盖好防雹网。最大冰雹可能有核桃大小。"
    )
    assert found["sms_zh"].endswith("：我县6小时内可能有冰雹，请注意防范。伴有9级大风、强降水、雷电。")
    red = issued(said, "update", LATER + timedelta(minutes=8), level="severe", gale_force=None)
    assert "未来2小时内" in words(red, said)["text_zh"] and "伴有短时强降水和雷电。" in words(red, said)["text_zh"]


def test_a_prefecture_does_not_call_hail_likely_in_a_county_that_waits_out_its_quiet_time():
    def text_zh(*quiet):
        areas = [{"code": code, "level": "severe", "quiet": code in quiet} for code in ("西县", "东县")]
        grounds = {"level": "severe", "speed_m_s": None, "toward_deg": None, "storms": [], "areas": areas}
        found = words(replace(draft(office=CITY), kind="update", evidence=grounds), office=CITY)
        return found["text_zh"] + found["sms_zh"]

    assert "我市东县、西县的部分地区很可能" in text_zh()
    assert "我市西县的部分地区很可能" in text_zh("东县") and text_zh("东县").count("东县") == 1
    assert "东县的冰雹威胁正在减弱" in text_zh("东县") and "可能" not in text_zh("东县", "西县")
