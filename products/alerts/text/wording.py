"""A warning's words, from its office's templates. Both languages are stored, whatever language its author works in."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.db.models import F, Q

from products.alerts.decisions.evidence import rank
from products.alerts.models import Colour, Mode, Policy, Version, VersionKind, Wording
from products.alerts.templating import fill
from products.alerts.text import sentences
from products.alerts.text.standard_words import LIFTING_SMS, STANDARD
from products.network.models import Office
from radar.text import Text

LONGEST_SMS = 70
_COLOURS_ZH: dict[str, str] = {Colour.BLUE: "蓝色", Colour.YELLOW: "黄色", Colour.ORANGE: "橙色", Colour.RED: "红色"}
_MARKS: dict[str, Text] = {
    Mode.ACTUAL: Text("", ""),
    Mode.EXERCISE: Text("[EXERCISE] ", "【演练】"),
    Mode.ARCHIVE: Text("[ARCHIVE, NOT A LIVE WARNING] ", "【历史资料，非实时预警】"),
}
_SHORT_MARKS: dict[str, str] = {Mode.ACTUAL: "", Mode.EXERCISE: "【演练】", Mode.ARCHIVE: "【历史】"}
_VERBS: dict[str, Text] = {
    VersionKind.ISSUE: Text("issued", "发布"),
    VersionKind.UPDATE: Text("updated", "更新"),
    VersionKind.CANCEL: Text("cancelled", "解除"),
}


@dataclass(frozen=True)
class Phrases:
    """What one office says for one signal."""

    office: Text  # empty where nobody has named it
    period_min: int
    text: Text
    advice: Text
    lifting: Text
    sms_zh: str


def office_name(office: Office | None, policy: Policy) -> Text:
    return Text(office.name or office.name_zh, office.name_zh) if office else Text(policy.office, policy.office_zh)


def phrases_for(office: Office | None, level: str, policy: Policy, first: Sequence[Wording] = ()) -> Phrases:
    """`first` go before the stored wordings, for a preview."""
    stored = Wording.objects.filter(Q(office=office) | Q(office=None), level=level).exclude(
        pk__in=[row.pk for row in first if row.pk]
    )
    rows = [*first, *stored.order_by(F("office").asc(nulls_last=True))]

    def pick(name: str) -> str:
        return next(filter(None, (getattr(row, name, "") for row in (*rows, policy))), STANDARD[level][name])

    return Phrases(
        office=office_name(office, policy),
        period_min=next(filter(None, (row.period_min for row in rows)), policy.lead_min(level)),
        text=Text(pick("text"), pick("text_zh")),
        advice=Text(pick("advice"), pick("advice_zh")),
        lifting=Text(pick("lifting"), pick("lifting_zh")),
        sms_zh=pick("sms_zh"),
    )


def headline(version: Version, phrases: Phrases) -> Text:
    name, verb, office = _signal(version), _verb(version), phrases.office
    if version.kind not in _VERBS:
        return _marked(version, Text(f"{name.en.capitalize()} (draft)", f"{name.zh}（草稿）"))
    by = f" by {office.en}" if office.en else ""
    return _marked(version, Text(f"{name.en.capitalize()} {verb.en}{by}", f"{office.zh}{verb.zh}{name.zh}"))


def text(version: Version, phrases: Phrases) -> Text:
    return _filled(phrases.text, version, phrases)


def lifting(version: Version, phrases: Phrases) -> Text:
    return _filled(phrases.lifting, version, phrases)


def short_message(version: Version, phrases: Phrases) -> str:
    """The fullest that fits. It names fewer counties first, and then leaves out the time."""
    *tries, last = short_messages(version, phrases)
    return next((one for one in (*tries, last) if len(one) <= LONGEST_SMS), last[: LONGEST_SMS - 1] + "…")


def short_messages(version: Version, phrases: Phrases) -> Iterator[str]:
    values = {name: value.zh for name, value in _values(version, phrases).items()}
    template = phrases.sms_zh if version.expires > version.time else LIFTING_SMS
    names = [county["name"] for county in version.counties]
    areas = ["、".join(names[:count]) + "等地" * (count < len(names)) for count in range(len(names), 0, -1)]
    areas = areas or [sentences.short_place(version)]
    time = sentences.clock(version.time).zh
    for area, shown in (*((area, time) for area in areas), (areas[-1], ""), ("部分地区", "")):
        yield _SHORT_MARKS[version.alert.mode] + fill(template, values | {"area": area, "time": shown})


def _filled(template: Text, version: Version, phrases: Phrases) -> Text:
    values = _values(version, phrases)
    en, zh = ({name: getattr(value, language) for name, value in values.items()} for language in ("en", "zh"))
    return _marked(version, Text(fill(template.en, en), fill(template.zh, zh)))


def _values(version: Version, phrases: Phrases) -> dict[str, Text]:
    return {
        "office": Text(phrases.office.en or "The weather office", phrases.office.zh or "气象台"),
        "time": sentences.date_and_clock(version.time),
        "action": _verb(version),
        "signal": _signal(version),
        "period": sentences.period(version),
        "area": sentences.where(version),
        "storm": sentences.storm(version),
        "towns": sentences.towns(version),
        "size": sentences.size(version),
        "advice": phrases.advice,
    }


def _signal(version: Version) -> Text:
    return Text(f"{version.signal} hail warning", f"冰雹{_COLOURS_ZH[version.signal]}预警信号")


def _verb(version: Version) -> Text:
    if version.says_over:
        return Text("proposes to cancel", "拟解除")
    if version.kind == VersionKind.UPDATE and version.previous and rank(version.level) > rank(version.previous.level):
        return Text("upgraded", "升级发布")
    return _VERBS.get(version.kind, Text("proposes", "拟发布"))


def _marked(version: Version, words: Text) -> Text:
    mark = _MARKS[version.alert.mode]
    return Text(mark.en + words.en, mark.zh + words.zh)
