"""A warning's words, from its office's templates. Both languages are stored, whatever language its author works in."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from products.alerts.decisions.statements import Statement
from products.alerts.decisions.storms import rank
from products.alerts.decisions.updates import RUNNING_OUT
from products.alerts.text import ground, sentences
from products.alerts.text.sentences import Voice
from products.alerts.text.standard_words import LIFTING_SMS
from radar.model.clock import BEIJING
from radar.text import Text
from radar.volume import Site

LONGEST_SMS = 70
FIELD = re.compile(r"\{([^{}]*)\}")
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
NEW_DRAFT_ZH, UPGRADED_DRAFT_ZH = "新草稿，请审核", "草稿升级，请审核"
_COLOURS_ZH = {"blue": "蓝色", "yellow": "黄色", "orange": "橙色", "red": "红色"}
_VERBS = {"issue": Text("issued", "发布"), "update": Text("updated", "更新"), "cancel": Text("cancelled", "解除")}
_MOST_NAMED = 3  # counties, in a notice of a draft


def words_of(said: Statement, voice: Voice, previous: Statement | None = None) -> dict[str, str]:
    """The text fields of a `Version`. `previous` is the published statement that it follows."""
    phrases, values = voice.issuer.phrases[said.level], _values(said, voice, previous)
    ends = said.expires == said.time
    if said.kind == "dismiss":  # it keeps what was turned down
        turned_down = replace(said, kind="draft", expires=said.time + voice.issuer.period(said.level))
        text = _filled(ground.with_fallen(phrases.text), _values(turned_down, voice, None))
    else:
        text = _filled(phrases.lifting if ends else ground.with_fallen(phrases.text), values)
    words = {
        "headline": voice.reality.marked(_headline(said, voice, values["action"])),
        "area": sentences.area(said, voice),
        "text": voice.reality.marked(text),
        "advice": Text("", "") if ends else phrases.advice,
    }
    english, chinese = (
        {name: one.en for name, one in words.items()},
        {f"{name}_zh": one.zh for name, one in words.items()},
    )
    return {**english, **chinese, "sms_zh": short_message(said, voice, previous), **said.typed}


def short_message(said: Statement, voice: Voice, previous: Statement | None = None) -> str:
    """The fullest that fits. It names fewer places first, and then leaves out the time and the size."""
    for message in short_messages(said, voice, previous):
        if len(message) <= LONGEST_SMS:
            return message
    return message[: LONGEST_SMS - 1] + "…"


def short_messages(said: Statement, voice: Voice, previous: Statement | None = None) -> Iterator[str]:
    values = {name: value.zh for name, value in _values(said, voice, previous).items()}
    template = voice.issuer.phrases[said.level].sms_zh if said.expires > said.time else LIFTING_SMS
    areas, time = sentences.short_places(said, voice.radar, previous), sentences.clock(said.time).zh
    others = f"另有部分地区为{_COLOURS_ZH[voice.issuer.settings.hail_signal]}。" * bool(
        sentences.lower_counties(said).zh
    )
    tries = [*({"area": area, "time": time} for area in areas), {"area": areas[-1], "time": ""}]
    if said.expires > said.time and (fallen := ground.fallen_short_zh(said)):  # it matters more than the time
        for own in (*tries, tries[-1] | {"stones": ""}):
            yield voice.reality.short_mark_zh + _fill(template, values | own) + fallen + others
    for own in (*tries, tries[-1] | {"stones": ""}, {"area": "部分地区", "time": "", "stones": ""}):
        yield voice.reality.short_mark_zh + _fill(template, values | own) + others


def duty_notice(said: Statement, number: int, office_zh: str, radar: Site | None, news_zh: str) -> str:
    """What those on duty are told of a draft."""
    size = sentences.size_in_notice(said.size_low_mm, said.size_mm)
    names = [county["name"] for county in said.counties]
    place = "、".join(names[:_MOST_NAMED]) + "等" * (len(names) > _MOST_NAMED) or sentences.short_place(said, radar)
    signal = f"冰雹{_COLOURS_ZH[said.signal]}预警"
    return f"{said.time.astimezone(BEIJING):%H:%M} {office_zh}{signal} W{number} {news_zh}：{place}{size}。"


def _headline(said: Statement, voice: Voice, verb: Text) -> Text:
    name, office = _signal(said), voice.issuer.name
    if not said.is_published:
        return Text(f"{name.en.capitalize()} (draft)", f"{name.zh}（草稿）")
    by = f" by {office.en}" if office.en else ""
    return Text(f"{name.en.capitalize()} {verb.en}{by}", f"{office.zh}{verb.zh}{name.zh}")


def _fill(template: str, values: Mapping[str, str]) -> str:
    """In one pass, so that a brace in a place's name stays text."""
    filled = FIELD.sub(lambda found: values.get(found[1].strip(), ""), template)
    return re.sub(" {2,}", " ", _CONTROL.sub("", filled)).strip()


def _filled(template: Text, values: dict[str, Text]) -> Text:
    """No county is left out, even where an office's template has no place for those at the lower level."""
    template = Text(
        *(
            own if "others" in FIELD.findall(own) else own + " " * gap + "{others}"
            for own, gap in ((template.en, 1), (template.zh, 0))
        )
    )
    en, zh = ({name: getattr(value, language) for name, value in values.items()} for language in ("en", "zh"))
    return Text(_fill(template.en, en), _fill(template.zh, zh))


def _values(said: Statement, voice: Voice, previous: Statement | None) -> dict[str, Text]:
    office, like, lower = voice.issuer.name, sentences.likeness(said), sentences.lower_counties(said)
    colour = voice.issuer.settings.hail_signal
    others = Text(
        f"Hail is also possible in {lower.en} ({colour}).", f"另外，{lower.zh}可能出现冰雹（{_COLOURS_ZH[colour]}）。"
    )
    return {
        "office": Text(office.en or "The weather office", office.zh or "气象台"),
        "time": sentences.date_and_clock(said.time),
        "action": _verb(said, previous),
        "signal": _signal(said),
        "period": sentences.period(said),
        "area": sentences.where(said, voice),
        "storm": sentences.storm(said),
        "fallen": ground.fallen(said),
        "towns": sentences.towns(said),
        "size": sentences.size(said),
        "stones": Text(f"the size of {like.en}", f"{like.zh}大小的") if like else Text("", ""),
        "others": others if lower.zh else Text("", ""),
        "advice": voice.issuer.phrases[said.level].advice,
    }


def _signal(said: Statement) -> Text:
    return Text(f"{said.signal} hail warning", f"冰雹{_COLOURS_ZH[said.signal]}预警信号")


def _verb(said: Statement, previous: Statement | None) -> Text:
    if said.says_over:
        return Text("proposes to cancel", "拟解除")
    if said.kind == "update" and previous:
        if rank(said.level) != rank(previous.level):
            return (
                Text("upgraded", "升级发布")
                if rank(said.level) > rank(previous.level)
                else Text("downgraded", "降级发布")
            )
        if previous.expires - said.time <= RUNNING_OUT and said.expires > previous.expires:
            return Text("extended", "继续发布")
    return _VERBS.get(said.kind, Text("proposes", "拟发布"))
