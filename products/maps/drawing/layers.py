"""The products that the map can draw."""

from dataclasses import dataclass
from typing import get_args

from radar.output.palettes import PALETTES, Palette
from radar.text import InputError, Text
from radar.volume import MomentName

MOMENTS: tuple[MomentName, ...] = get_args(MomentName)
COLUMNS = ("composite", "cappi", "cappi_height", "echo_top", "h45", "vil", "vil_density", "shi", "mehs", "swath")
NAMES = (*COLUMNS, *MOMENTS)

_PALETTE_OF = {"cappi_height": "cappi", "swath": "mehs"}
_LABELS = {
    "cappi": Text("CAPPI at −20 °C", "−20 °C 层 CAPPI"),
    "cappi_height": Text("CAPPI at a height", "任意高度 CAPPI"),
    "swath": Text("Hail swath (MEHS)", "冰雹落区（MEHS）"),
}


@dataclass(frozen=True)
class Layer:
    name: str
    tilt_deg: float = 0.5  # for a moment: the nearest tilt that has it
    height_km: float = 3.0  # above sea level, for cappi_height

    def __post_init__(self) -> None:
        if self.name not in NAMES:
            names = ", ".join(NAMES)
            raise InputError(f"there is no layer {self.name!r}, only {names}", f"没有图层 {self.name!r}，只有 {names}")

    @property
    def palette(self) -> Palette:
        return PALETTES[_PALETTE_OF.get(self.name, self.name)]

    @property
    def label(self) -> Text:
        return _LABELS.get(self.name, self.palette.label)

    @property
    def is_moment(self) -> bool:
        return self.name in MOMENTS
