"""How a threshold is declared."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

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
