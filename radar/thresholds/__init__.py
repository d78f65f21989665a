"""The catalogue of every threshold, gathered from the stages, and the checks on what users enter."""

import difflib
from collections.abc import Iterator, Mapping

from radar.judge import checklist, level, stage
from radar.judge.methods import METHODS
from radar.measure import thresholds as measuring
from radar.measure.signatures import thresholds as signatures
from radar.model import hail_energy
from radar.model.thresholds import Threshold, Thresholds, Value
from radar.storms import thresholds as storms
from radar.text import InputError, Text
from radar.track import thresholds as tracking
from radar.volume import Band

_JUDGING = (
    *tracking.THRESHOLDS,
    *(item for method in METHODS.values() for item in method.thresholds),
    *checklist.THRESHOLDS,
    *stage.THRESHOLDS,
    *level.THRESHOLDS,
    *storms.THRESHOLDS,
)
_MEASURING = (*measuring.THRESHOLDS, *hail_energy.THRESHOLDS, *signatures.THRESHOLDS)
DECLARED = {item.name: item for item in (*_MEASURING, *_JUDGING)}
# Changing one of the others needs the radar file again.
JUDGING_NAMES = frozenset(item.name for item in _JUDGING)

_SWITCH_WORDS = dict.fromkeys(("true", "yes", "on", "1", "是"), True) | dict.fromkeys(
    ("false", "no", "off", "0", "否"), False
)


def thresholds_for(band: Band | None, overrides: Mapping[str, object] | None = None) -> Thresholds:
    """The defaults, with what a user has entered. Raises InputError for a bad value, or two that contradict."""
    values = _defaults(band) | validate(overrides or {})
    check_order(values)
    return Thresholds(values)


def stored_thresholds(band: Band | None, overrides: Mapping[str, object]) -> tuple[Thresholds, list[Text]]:
    """As `thresholds_for`, for overrides that were accepted once and may name what has since been removed.

    That is no reason to refuse a radar's data: what no longer holds is set aside, and the notes say so.
    """
    kept, notes = usable_overrides(overrides)
    return Thresholds(_defaults(band) | kept), notes


def usable_overrides(overrides: Mapping[str, object]) -> tuple[dict[str, Value], list[Text]]:
    """Those that still hold, and a note on each of the others. A rule stays, with a removed method as unknown."""
    kept: dict[str, Value] = {}
    notes = []
    for name, value in overrides.items():
        try:
            kept[name] = _convert(_declaration(name), value)
        except level.NoSuchMethod as error:
            kept[name] = str(value)
            en, zh = f"{name} names {error.name!r}, which is no method", f"{name} 中的方法 {error.name!r} 不存在"
            notes.append(Text(f"{en}, and so counts as unknown", f"{zh}，按未知处理"))
        except InputError as error:
            notes.append(_set_aside(error.text))
    while found := next(_contradictions(_defaults(None) | kept), None):
        names, reason = found
        kept = {name: value for name, value in kept.items() if name not in names}
        notes.append(_set_aside(reason))
    return kept, notes


def check_order(values: Mapping[str, Value]) -> None:
    """Raises InputError if two of a whole set of values contradict each other."""
    for _, reason in _contradictions(values):
        raise InputError(reason.en, reason.zh)


def validate(overrides: Mapping[str, object]) -> dict[str, Value]:
    """The overrides as typed values. Raises InputError for an unknown name or a value out of range."""
    return {name: _convert(_declaration(name), value) for name, value in overrides.items()}


def _defaults(band: Band | None) -> dict[str, Value]:
    return {
        name: item.band_defaults.get(band, item.default) if band else item.default for name, item in DECLARED.items()
    }


def _contradictions(values: Mapping[str, Value]) -> Iterator[tuple[tuple[str, str], Text]]:
    for name, item in DECLARED.items():
        if (upper := item.not_above) and (low := float(values[name])) > (high := float(values[upper])):
            reason = Text(
                f"{name} is {low:g}, but may not be above {upper}, which is {high:g}",
                f"{name} 为 {low:g}，不应大于 {upper}（{high:g}）",
            )
            yield (name, upper), reason


def _set_aside(reason: Text) -> Text:
    return Text(f"a threshold of this radar was set aside: {reason.en}", f"本站的一项阈值设置未被采用：{reason.zh}")


def _declaration(name: str) -> Threshold:
    if name not in DECLARED:
        near = ", ".join(difflib.get_close_matches(name, DECLARED, cutoff=0))
        raise InputError(
            f"no threshold is named {name!r}; the nearest are {near}", f"没有阈值 {name!r}；相近的有 {near}"
        )
    return DECLARED[name]


def _convert(item: Threshold, value: object) -> Value:
    word = str(value).strip()
    if isinstance(item.default, bool):
        if word.lower() not in _SWITCH_WORDS:
            raise InputError(f"{item.name} is {word!r}, not true or false", f"{item.name} 应为是或否，而不是 {word!r}")
        return _SWITCH_WORDS[word.lower()]
    if isinstance(item.default, str):
        if item.choices and word not in item.choices:
            choices = ", ".join(item.choices)
            raise InputError(f"{item.name} is {word!r}, not one of {choices}", f"{item.name} 应为 {choices} 之一")
        if item.check:
            item.check(word)
        return word
    try:
        number = float(word)
    except ValueError:
        raise InputError(f"{item.name} is {word!r}, not a number", f"{item.name} 应为数字，而不是 {word!r}") from None
    if item.limits and not item.limits[0] <= number <= item.limits[1]:
        span = f"{item.limits[0]:g}…{item.limits[1]:g} {item.unit}".strip()
        raise InputError(f"{item.name} is {word}, outside {span}", f"{item.name} 为 {word}，超出范围 {span}")
    if item.whole and not number.is_integer():
        raise InputError(f"{item.name} is {word}, not a whole number", f"{item.name} 应为整数，而不是 {word}")
    return number
