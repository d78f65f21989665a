"""Keeps a forecaster's own words in agreement with the warning that they stand in.

They may be an automatic text that was read and edited, at another level or time, or they may be wholly new. Whatever
they say of the office, the time, the action, the colour, the period and the advice is put right. The rest stays.
"""

import re
from collections.abc import Iterable, Mapping

from products.alerts.text.standard_words import LEVEL_PHRASES

_COLOUR_ZH, _COLOUR = "[蓝黄橙红]色", "(?:blue|yellow|orange|red)"
# "暴雨橙色预警" is another hazard's signal, and "可能升级为红色预警" is one that may come.
_OTHERS_ZH = ("暴雨", "雷电", "大风", "台风", "高温", "对流", "山洪", "灾害", "风险", "能升级为")
_SIGNAL_ZH = (
    rf"(?:冰雹{_COLOUR_ZH}预警|{_COLOUR_ZH}冰雹预警|{''.join(f'(?<!{one})' for one in (*_OTHERS_ZH, '冰雹'))}"
    rf"{_COLOUR_ZH}预警)(?:信号)?"
)
_CLOCK_ZH = r"(?:\d{4}年)?(?:\d{1,2}月)?(?:\d{1,2}日)? ?\d{1,2}[时:：](?:\d{1,2}分?)?"
_ANY_OFFICE_ZH = "[一-鿿]{0,20}?气象[台局]"
_ACTION_ZH = (
    rf"拟?(?:将{_SIGNAL_ZH})?(?:(?:升级|降级|变更|调整)为|(?:升级|降级|变更|继续|更新)?发布|更新|解除|升级|降级)了?"
)
_ANNOUNCEMENT = {
    "zh": rf"(?P<office>OFFICE)?于?(?P<time>{_CLOCK_ZH})?"
    rf"(?P<action>{_ACTION_ZH})(?P<signal>{_SIGNAL_ZH}|冰雹预警(?:信号)?)",
    "en": r"(?P<office>OFFICE)? ?\b(?P<action>proposes to cancel|proposes|issued|updated|extended|(?:up|down)graded"
    rf"|cancelled) (?:the|an?) (?P<signal>{_COLOUR} hail warning)"
    r"(?:(?: for [^.]*?)? at (?P<time>\d\d:\d\d(?: Beijing time)?(?: on \d{4}-\d\d-\d\d)?))?",
}
_SIGNAL = {"zh": _SIGNAL_ZH, "en": f"(?i:{_COLOUR} hail warning)"}
_STAMP = {"zh": r"\d{4}年\d+月\d+日\d+时\d\d分", "en": r"\d\d:\d\d Beijing time on \d{4}-\d\d-\d\d"}
_PERIOD = {
    "zh": r"(?<=预计未来)[\d.]+(?:小时|分钟)(?=内)|[\d.]+(?:小时|分钟)(?=内很?可能有)",
    "en": r"(?:(?<=is possible within )|(?<=very likely within ))[\d.]+ (?:hours?|minutes)",
}
# Generated sentences that give a colour or a forecaster's ticks. They are taken out, and written anew.
_GENERATED = {
    "zh": r"另外，[^。]*可能出现冰雹（.色）。|另有部分地区为.色。|[^。：]*的冰雹威胁正在减弱，预警信号暂不解除。"
    r"|同时可能伴有(?:\d+级以上雷暴大风|短时强降水|雷电|[、和])+。",
    "en": rf" ?Hail is also possible in [^.]* \({_COLOUR}\)\.| ?The threat is easing in [^.]*, where the signal stays\."
    r"| ?It may come with (?:gales of force \d+ or more|heavy rain|lightning|, | and )+\.",
}
_ADVICE_LABEL = {"zh": "防御指南：", "en": "Advice: "}
_SENTENCE = re.compile(r".+?(?:。|\.(?= |$)|$)\s*", re.DOTALL)


def agreeing(
    text: str, language: str, values: Mapping[str, str], level: str | None, advices: Iterable[str] = ()
) -> str:
    """`values` are the template's fields in that language, and `advices` those of all levels.

    Without a `level` it is one added sentence, which was never part of an automatic text.
    """
    for advice in sorted(advices, key=len, reverse=True):
        if advice and advice in text:
            text = text.replace(advice, values["advice"])
            break
    if level:
        text = re.sub(_GENERATED[language], "", text)
        for phrases in LEVEL_PHRASES[language]:
            text = re.sub("|".join(map(re.escape, phrases.values())), phrases[level], text)
        text = re.sub(_PERIOD[language], values["period"], text)
    text = re.sub(_SIGNAL[language], lambda found: _like(found[0], values["signal"]), text)
    if found := _announcement(text, language, values):
        for name in sorted(filter(found.group, found.groupdict()), key=found.start, reverse=True):
            text = text[: found.start(name)] + values[name] + text[found.end(name) :]
    return re.sub("拟(?:发布|解除)", values["action"], text).strip()


def announces(text: str, language: str, values: Mapping[str, str]) -> bool:
    return _announcement(text, language, values) is not None


def restamped(text: str, language: str, time: str) -> str:
    """For an office whose template has the time apart from the action."""
    return re.sub(_STAMP[language], time, text, count=1)


def forecasts_hail(text: str, language: str) -> bool:
    """Whether it is the text of a warning, which cannot be that of its lifting."""
    return bool(re.search(_PERIOD[language], text)) or _ADVICE_LABEL[language] in text


def added_to(automatic: str, text: str, language: str) -> str:
    """The sentences of a warning's `text` that a forecaster added, and that can stand in its lifting."""
    own = _SENTENCE.findall(text.partition(_ADVICE_LABEL[language])[0])
    return "".join(
        one
        for one in own
        if one.strip() not in automatic
        and not re.search(f"{_SIGNAL[language]}|可能|预计|雷达监测到|\\b(?:may|Radar shows|Towns in)\\b", one)
        and not forecasts_hail(one, language)
    ).strip()


def with_sentences(text: str, language: str, sentences: Iterable[str]) -> str:
    """Those that it lacks stand before the advice, or else at the end."""
    gap = " " * (language == "en")
    if not (missing := [one for one in sentences if one not in text]):
        return text
    body, label, advice = text.partition(_ADVICE_LABEL[language])
    return gap.join(filter(None, (as_sentence(body, language), *missing, label + advice)))


def as_sentence(words: str, language: str) -> str:
    words = words.strip()
    return words if not words or words[-1] in "。！？：.!?:" else words + ("。" if language == "zh" else ".")


def _announcement(text: str, language: str, values: Mapping[str, str]) -> re.Match[str] | None:
    own = re.escape(values["office"])
    # Nothing shows where another office's name begins, so that is looked for only where its own is not there.
    office = own if language == "en" or values["office"] in text else _ANY_OFFICE_ZH
    return re.search(_ANNOUNCEMENT[language].replace("OFFICE", office), text)


def _like(found: str, signal: str) -> str:
    return signal.capitalize() if found[0].isupper() else signal
