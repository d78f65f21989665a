"""A warning's words, from its office's templates. Both languages are stored, whatever language its author works in."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from products.alerts.decisions.statements import Statement
from products.alerts.decisions.storms import rank
from products.alerts.decisions.updates import RUNNING_OUT
from products.alerts.text import ground, own_words, sentences
from products.alerts.text.sentences import Voice
from products.alerts.text.standard_words import EASING, EASING_SMS, LIFTING_SMS
from radar.model.clock import BEIJING
from radar.text import InputError, Text
from radar.volume import Site

LONGEST_SMS = 70
_SIGNATURE = 8  # characters that a provider puts in front, such as 【宁晋县气象台】
_MARKS = re.compile(r"^(?:【(?:演练|历史)[^】]*】|\[(?:EXERCISE|ARCHIVE)[^]]*] ?)+")
_USUAL_TIME = re.compile(r"{time}{action}|{signal} at {time}")
_SENTENCE_END = re.compile(r"(?<=。)|(?<=\.) ")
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
        text = _body(replace(said, kind="draft", expires=said.time + voice.issuer.period(said.level)), voice, None)
    else:
        text = _body(said, voice, previous)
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
    return {**english, **chinese, "sms_zh": short_message(said, voice, previous)}


def _template(said: Statement, voice: Voice) -> Text:
    phrases = voice.issuer.phrases[said.level]
    if said.expires == said.time:
        return phrases.lifting
    return ground.with_fallen(EASING if sentences.is_easing(said) else phrases.text)


def _body(said: Statement, voice: Voice, previous: Statement | None) -> Text:
    """No county, tick or added sentence is left out, even where a template or a typed text has no place for it."""
    all_values, templates, found = _values(said, voice, previous), _template(said, voice), []
    for language, name in (("en", "text"), ("zh", "text_zh")):
        values, template = _in(language, all_values), getattr(templates, language)
        text = _fill(template, values)
        if typed := _MARKS.sub("", said.choices.get(name, "")):
            if said.expires == said.time and own_words.forecasts_hail(typed, language):
                before = getattr(_body(replace(previous, choices={}), voice, None), language) if previous else ""
                text = own_words.with_sentences(text, language, [own_words.added_to(before, typed, language)])
            else:
                advices = (getattr(one.advice, language) for one in voice.issuer.phrases.values())
                text = own_words.agreeing(typed, language, values, said.level, advices)
                if "{time}" in template and values["time"] not in text and not _USUAL_TIME.search(template):
                    text = own_words.restamped(text, language, values["time"])
        needed = (
            *(["fallen"] if said.expires > said.time else []),
            "added",
            "others",
            *(["reason"] if "reason" in said.choices else []),
        )
        parts = [one for field in needed for one in _SENTENCE_END.split(values[field])]
        found.append(own_words.with_sentences(text, language, parts))
    return Text(*found)


def short_message(said: Statement, voice: Voice, previous: Statement | None = None) -> str:
    """The fullest that fits, beside a signature if it can. It names fewer places first, then leaves out the time."""
    if "short_message" in said.choices:
        return _own_short_message(said, voice, previous)
    for messages in short_messages(said, voice, previous):
        for most in (LONGEST_SMS - _SIGNATURE, LONGEST_SMS):
            if found := next((one for one in messages if len(one) <= most), None):
                return found
    return messages[-1][: LONGEST_SMS - 1] + "…"


def short_messages(said: Statement, voice: Voice, previous: Statement | None = None) -> Iterator[list[str]]:
    """The messages of one list say the same things, in ever fewer words. The next list says less."""
    values, ends = _in("zh", _values(said, voice, previous)), said.expires == said.time
    template = voice.issuer.phrases[said.level].sms_zh
    template = LIFTING_SMS if ends else EASING_SMS if sentences.is_easing(said) else template
    time, others = sentences.clock(said.time).zh, _short_others(said, voice)

    def place(area: str, ours: str) -> dict[str, str]:
        return {"area": area, "our_area": ours, "reason": sentences.reason(said, Text("", ours)).zh, "time": time}

    tries = [place(*one) for one in sentences.short_places(said, voice, previous)]
    tries += [tries[-1] | {"time": ""}, tries[-1] | {"time": "", "stones": ""}]
    fallen, companions = "" if ends else ground.fallen_short_zh(said), sentences.short_companions_zh(said)

    def messages(ways: list[dict[str, str]], more: str = "") -> list[str]:
        return [voice.reality.short_mark_zh + _fill(template, values | own) + more + others for own in ways]

    # Hail on the ground matters more than the time, and the forecaster's ticks more than the size.
    if companions:
        yield messages([one | {"stones": ""} for one in tries], fallen + companions)
    if fallen:
        yield messages(tries, fallen)
    yield messages(tries)
    vague = "本地" if ends else "部分地区"
    yield messages([place(vague, vague) | {"time": "", "stones": ""}])


def _short_others(said: Statement, voice: Voice) -> str:
    lower = sentences.lower_counties(said).zh
    return lower and f"另有部分地区为{_COLOURS_ZH[voice.issuer.settings.hail_signal]}。"


def _own_short_message(said: Statement, voice: Voice, previous: Statement | None) -> str:
    """It always says who does what, since a phone shows no headline."""
    values = _in("zh", _values(said, voice, previous)) | {"time": sentences.clock(said.time).zh}
    text = own_words.agreeing(_MARKS.sub("", said.choices["short_message"]), "zh", values, said.level)
    if not own_words.announces(text, "zh", values):
        text = _fill("{office}{time}{action}{signal}：", values) + text
    text = voice.reality.short_mark_zh + text + _short_others(said, voice)
    if len(text) > LONGEST_SMS and said.is_published:
        raise InputError(
            f"The short message has {len(text)} characters with its opening. At most {LONGEST_SMS} fit.",
            f"短信连同开头共 {len(text)} 字，最多 {LONGEST_SMS} 字。",
        )
    return text[:LONGEST_SMS]


def action_zh(headline_zh: str) -> str:
    """The action that a published headline names."""
    found = re.search("((?:升级|降级|继续)?发布|更新|解除)冰雹", headline_zh)
    return found[1] if found else "发布"


def duty_notice(said: Statement, number: int, office_zh: str, radar: Site | None, news_zh: str) -> str:
    """What those on duty are told of a draft."""
    size = sentences.size_in_notice(said.size_low_mm, said.size_mm)
    names = [county["name"] for county in said.counties]
    place = "、".join(names[:_MOST_NAMED]) + "等" * (len(names) > _MOST_NAMED) or sentences.short_place(said, radar)
    signal = f"冰雹{_COLOURS_ZH[said.signal]}预警"
    return f"{said.time.astimezone(BEIJING):%H:%M} {office_zh}{signal} W{number} {news_zh}：{place}{size}。"


def _headline(said: Statement, voice: Voice, verb: Text) -> Text:
    name, office = signal_name(said.signal), voice.issuer.name
    if not said.is_published:
        return Text(f"{name.en.capitalize()} (draft)", f"{name.zh}（草稿）")
    by = f" by {office.en}" if office.en else ""
    return Text(f"{name.en.capitalize()} {verb.en}{by}", f"{office.zh}{verb.zh}{name.zh}")


def _fill(template: str, values: Mapping[str, str]) -> str:
    """In one pass, so that a brace in a place's name stays text."""
    filled = FIELD.sub(lambda found: values.get(found[1].strip(), ""), template)
    return re.sub(" {2,}", " ", _CONTROL.sub("", filled)).strip()


def _in(language: str, values: Mapping[str, Text]) -> dict[str, str]:
    return {name: getattr(value, language) for name, value in values.items()}


def _joined(*parts: Text) -> Text:
    return Text(" ".join(one.en for one in parts if one.en), "".join(one.zh for one in parts))


def _values(said: Statement, voice: Voice, previous: Statement | None) -> dict[str, Text]:
    office, like, lower = voice.issuer.name, sentences.likeness(said), sentences.lower_counties(said)
    colour, ours = voice.issuer.settings.hail_signal, sentences.where_to_us(said, voice)
    others = Text(
        f"Hail is also possible in {lower.en} ({colour}).", f"另外，{lower.zh}可能出现冰雹（{_COLOURS_ZH[colour]}）。"
    )
    values = {
        "office": Text(office.en or "The weather office", office.zh or "气象台"),
        "time": sentences.date_and_clock(said.time),
        "action": _verb(said, previous),
        "signal": signal_name(said.signal),
        "period": sentences.period(said),
        "area": sentences.where(said, voice),
        "our_area": ours,
        "storm": sentences.storm(said),
        "fallen": ground.fallen(said),
        "towns": sentences.towns(said),
        "size": sentences.size(said),
        "likeness": sentences.size_in_words(said),
        "stones": Text(f"the size of {like.en}", f"{like.zh}大小的") if like else Text("", ""),
        "others": _joined(others if lower.zh else Text("", ""), sentences.easing(said)),
        "reason": sentences.reason(said, ours) if said.expires == said.time else Text("", ""),
        "advice": voice.issuer.phrases[said.level].advice,
    }
    notes = (
        own_words.as_sentence(own_words.agreeing(said.choices.get(name, ""), one, _in(one, values), None), one)
        for one, name in (("en", "note"), ("zh", "note_zh"))
    )
    return values | {"added": _joined(sentences.companions(said), Text(*notes))}


def signal_name(colour: str) -> Text:
    return Text(f"{colour} hail warning", f"冰雹{_COLOURS_ZH[colour]}预警信号")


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
