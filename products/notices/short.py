"""Short messages: the templates that an office registers with its provider, and how a text fits 70 characters.

A value has at most 6 characters where it can, since that is all that a new account at Tencent Cloud may send.
No two variables stand side by side, since providers refuse that.
"""

import re
from collections.abc import Mapping
from datetime import datetime

from products.common.reality import Reality
from products.notices.text import clock
from radar.text import Text

MOST_CHARACTERS = 70  # with the signature. A longer text is sent, and billed, in parts
_FIELD = re.compile(r"\{(\w+)\}")
_NAMES = ("area", "place")  # the values that may be shortened
_SQUARE = str.maketrans("【】", "[]")  # a carrier takes these for a second signature

TEMPLATES = {
    "duty": "冰雹值班提醒：{time}有{matter}，请登录系统查看。",
    "warning": "{time}已{action}冰雹{colour}预警信号：{area}可能出现冰雹，请注意防范。",
    "lifting": "{time}解除{area}的冰雹{colour}预警信号。",
    "threat": "{place}预计{time}起可能出现冰雹，可能性约{chance}，请注意防范。",
    "passed": "{place}的冰雹威胁已过。",
    "unsure": "雷达资料中断，不能确认{place}的冰雹威胁已过，请继续留意。",
    "question": "下冰雹了吗？SITE/q/{link}/",
    "exercise": "冰雹{mark}消息：{time}有{matter}。这不是实时预警，无需采取行动。",
}
USES = {
    "duty": Text("duty notices and the test", "值班通知和测试"),
    "warning": Text("a warning", "预警"),
    "lifting": Text("a lifting", "解除预警"),
    "threat": Text("a threat", "冰雹威胁"),
    "passed": Text("a threat that has passed", "威胁已过"),
    "unsure": Text("a threat whose end is unknown", "威胁是否已过不明"),
    "question": Text("the question of what fell", "降雹询问"),
    "exercise": Text("exercises", "演练"),
}
# What the templates for duty and exercises say has happened, by event.
_MATTERS = {
    "draft": "新的预警草稿",
    "unopened": "草稿无人查看",
    "fault": "监测故障",
    "warning": "预警信号",
    "threat": "冰雹威胁",
    "question": "降雹询问",
    "report": "新的降雹报告",
    "test": "测试消息",
}

Short = Mapping[str, str]  # the name of a `template`, and the values for it


def short_of(event: str, reality: Reality, time: datetime, own: Short) -> dict[str, str]:
    """Whatever is not live has the one template that says so."""
    usual = {"template": "duty", "time": clock(time), "matter": _MATTERS.get(event, "新通知")}
    if reality == Reality.LIVE:
        return {**usual, **own}
    return {**usual, **own, "template": "exercise", "mark": reality.short_mark_zh.strip("【】")}


def template_text(name: str, site: str) -> str:
    return TEMPLATES[name].replace("SITE", site)


def as_registered(name: str, site: str, numbered: bool) -> str:
    """Aliyun's variables have names, and Tencent Cloud's have numbers."""
    names = _FIELD.findall(TEMPLATES[name])
    return _FIELD.sub(
        lambda found: f"{{{names.index(found[1]) + 1}}}" if numbered else f"${found[0]}", template_text(name, site)
    )


def room_beside(signature: str) -> int:
    return MOST_CHARACTERS - length(f"【{signature}】")


def length(text: str) -> int:
    """As a carrier counts: a rare character of a place's name takes the room of two."""
    return len(text.encode("utf-16-le")) // 2


def filled(short: Short, site: str, room: int, longest_value: int) -> tuple[str, dict[str, str]] | None:
    """A template's text and its values in order, with names shortened to fit. None if it cannot fit."""
    template = template_text(short["template"], site)
    whole = {name: short[name].translate(_SQUARE) for name in _FIELD.findall(template)}
    for most in range(min(longest_value, room), 1, -1):
        values = {name: _shortened(value, most) if name in _NAMES else value for name, value in whole.items()}
        text = _FIELD.sub(lambda found, values=values: values[found[1]], template)  # type: ignore[misc]
        if length(text) <= room and all(length(value) <= longest_value for value in values.values()):
            return text, values
    return None


def free_text(text: str, short: Short, signature: str, site: str) -> str | None:
    """The notice's own words if they fit. Otherwise its template, whose sentence is whole, or else their beginning."""
    room, name = room_beside(signature), short.get("template", "duty")
    words = re.sub(r"(?<![!-~]) | (?![!-~])", "", text.replace(f"【{signature}】", "").translate(_SQUARE))
    if name != "question" and length(words) <= room:
        return words
    if name in ("duty", "exercise"):
        return _beginning(words, room - 1) + "…"
    found = filled(short, site, room, room)
    return found[0] if found else None


def _shortened(names: str, most: int) -> str:
    """A list loses whole names while it can."""
    if length(names) <= most:
        return names
    listed, comma, _ = _beginning(names, most).rpartition("、")
    return (listed if comma else _beginning(names, most - 1)) + "等" if "、" in names else _beginning(names, most)


def _beginning(text: str, most: int) -> str:
    return text.encode("utf-16-le")[: 2 * most].decode("utf-16-le", "ignore")
