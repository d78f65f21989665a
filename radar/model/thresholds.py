"""How a threshold is declared, and the set of values that one radar works with.

Each stage declares its own thresholds. `radar.thresholds` gathers them and checks what users enter.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import cast

from radar.text import Text
from radar.volume import Band

Value = float | bool | str


@dataclass(frozen=True)
class Threshold:
    """A number with unit and range, a switch, or a word from `choices`; free text is vetted by `check`."""

    name: str  # "group.quantity_unit"
    label: Text
    default: Value
    unit: str = ""
    limits: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    band_defaults: Mapping[Band, Value] = field(default_factory=dict)
    check: Callable[[str], object] | None = None  # raises InputError
    not_above: str | None = None  # the name of a threshold that this one may not exceed
    whole: bool = False  # a count


def number(
    name: str, en: str, zh: str, default: float, unit: str, low: float, high: float, not_above: str | None = None
) -> Threshold:
    return Threshold(name, Text(en, zh), float(default), unit, (low, high), not_above=not_above)


def count(name: str, en: str, zh: str, default: int, low: int, high: int) -> Threshold:
    return Threshold(name, Text(en, zh), float(default), "", (low, high), whole=True)


@dataclass(frozen=True)
class Thresholds:
    values: Mapping[str, Value]

    def number(self, name: str) -> float:
        return cast(float, self.values[name])

    def switch(self, name: str) -> bool:
        return cast(bool, self.values[name])

    def text(self, name: str) -> str:
        return cast(str, self.values[name])
