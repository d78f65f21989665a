"""Every threshold, and the set of values that one radar works with."""

import difflib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import cast

from radar.measure import thresholds as measuring
from radar.measure.signatures import thresholds as signatures
from radar.model.thresholds import Threshold, Value
from radar.text import InputError
from radar.thresholds import judging
from radar.volume import Band

DECLARED = {item.name: item for module in (measuring, signatures, judging) for item in module.THRESHOLDS}
# Changing one of the others needs the radar file again.
JUDGING_NAMES = frozenset(item.name for item in judging.THRESHOLDS)

_SWITCH_WORDS = dict.fromkeys(("true", "yes", "on", "1", "是"), True) | dict.fromkeys(
    ("false", "no", "off", "0", "否"), False
)


@dataclass(frozen=True)
class Thresholds:
    values: Mapping[str, Value]

    @classmethod
    def for_band(cls, band: Band | None, overrides: Mapping[str, object] | None = None) -> "Thresholds":
        defaults = {
            name: item.band_defaults.get(band, item.default) if band else item.default
            for name, item in DECLARED.items()
        }
        return cls(defaults | validate(overrides or {}))

    def number(self, name: str) -> float:
        return cast(float, self.values[name])

    def switch(self, name: str) -> bool:
        return cast(bool, self.values[name])

    def text(self, name: str) -> str:
        return cast(str, self.values[name])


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
