"""The catalogue of every threshold, gathered from the stages, and the checks on what users enter."""

import difflib
from collections.abc import Mapping

from radar.judge import checklist, level, stage
from radar.judge.methods import METHODS
from radar.measure import thresholds as measuring
from radar.measure.signatures import thresholds as signatures
from radar.model.thresholds import Threshold, Thresholds, Value
from radar.text import InputError
from radar.track import thresholds as tracking
from radar.volume import Band

_JUDGING = (
    *tracking.THRESHOLDS,
    *(item for method in METHODS.values() for item in method.thresholds),
    *checklist.THRESHOLDS,
    *stage.THRESHOLDS,
    *level.THRESHOLDS,
)
DECLARED = {item.name: item for item in (*measuring.THRESHOLDS, *signatures.THRESHOLDS, *_JUDGING)}
# Changing one of the others needs the radar file again.
JUDGING_NAMES = frozenset(item.name for item in _JUDGING)

_SWITCH_WORDS = dict.fromkeys(("true", "yes", "on", "1", "是"), True) | dict.fromkeys(
    ("false", "no", "off", "0", "否"), False
)


def thresholds_for(band: Band | None, overrides: Mapping[str, object] | None = None) -> Thresholds:
    defaults = {
        name: item.band_defaults.get(band, item.default) if band else item.default for name, item in DECLARED.items()
    }
    return Thresholds(defaults | validate(overrides or {}))


def validate(overrides: Mapping[str, object]) -> dict[str, Value]:
    """The overrides as typed values. Raises InputError for an unknown name or a value out of range."""
    return {name: _convert(_declaration(name), value) for name, value in overrides.items()}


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
    return number
