"""Colour scales: the stepped ones of Chinese radar displays, and those of named classes."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from radar.text import Text


@dataclass(frozen=True)
class Palette:
    """`colours[i]` runs from `bounds[i]` up to the next bound, and the last has no end. Under the first is clear.

    In a palette of classes, `colours[i]` is for the value `bounds[i]` alone, which `classes[i]` names.
    """

    unit: str
    bounds: tuple[float, ...]
    colours: tuple[str, ...]  # "#rrggbb"
    open_below: bool = False  # the first colour also takes all lower values
    classes: tuple[Text, ...] = ()

    @classmethod
    def of_classes(cls, *classes: tuple[Text, str]) -> "Palette":
        """From names and colours. The classes are numbered from 1, because exports write 0 for no echo."""
        names, colours = zip(*classes, strict=True)
        return cls("", tuple(range(1, len(classes) + 1)), colours, classes=names)

    def for_colour_blind(self) -> "Palette":
        """For readers who confuse red and green. A palette of one colour, or of too many, stays as it is."""
        count = len(self.colours)
        safe = _SAFE_CLASSES if self.classes else _SAFE_VELOCITY if self.colours == VELOCITY else _SAFE_STEPS
        if not 1 < count <= len(safe):
            return self
        # The grey of the weakest echo is left out first, so that a reflectivity has one colour in every layer.
        chosen = range(count) if self.classes else np.linspace(int(count < len(safe)), len(safe) - 1, count).round()
        return replace(self, colours=tuple(safe[int(index)] for index in chosen))

    def steps(self, values: ArrayLike) -> NDArray[np.intp]:
        """The number of each value's colour, from 1. It is 0 for what is not drawn."""
        values, bounds = np.asarray(values, np.float32), np.array(self.bounds, np.float32)
        drawn = np.isin(values, bounds) if self.classes else np.isfinite(values)
        return np.where(drawn, np.maximum(np.searchsorted(bounds, values, side="right"), self.open_below), 0)

    def rgba(self, values: ArrayLike) -> NDArray[np.uint8]:
        """Four bytes a value; clear for no echo and unknown. Given a field's table, this colours its codes."""
        table = [[0, 0, 0, 0], *([*bytes.fromhex(colour[1:]), 255] for colour in self.colours)]
        return np.array(table, np.uint8)[self.steps(values)]


def _colours(words: str) -> tuple[str, ...]:
    return tuple(f"#{word}" for word in words.split())


ECHO = _colours("0000f6 01a0f6 00ecec 00d800 019000 ffff00 e7c000 ff9000 ff0000 d60000 c00000 ff00f0 9600b4 ad90f0")
CHANCE = _colours("35608d 2f8fb0 3fbf9f a5db5a ffe945 ffb52e ff7a1f f03b2e c4145a ff5ce1")
VELOCITY = _colours("7ee0fe 00e0fe 00b0b0 00fe00 00c400 008000 fefefe e6e6e6 fe0000 fe5858 feb0b0 fe7c00 fed200 fefe00")
DUAL_POL = _colours(
    "464646 969696 dcdcdc c8f0c8 00c027 00e80a 24ff24 ffff1e ffe600 ffbc00 ff9800 ff5e00 f20f00 bb003a ff00ff"
)
CORRELATION = _colours(
    "003cff 00efef 00babf 00837d 008938 00b729 00da0d 00ff00 ffff3b fff000 ffc600 ffa500 ff7200 ff1f00 c10000"
)

# These differ in lightness, and in blue against yellow.
_SAFE_STEPS = _colours(
    "454b52 1b2a78 2347b8 3672e0 629af0 9cc2f7 d0dfee fff6b0 ffe030 dba410 b87000 903800 5c1010 b8809c ffffff"
)
_SAFE_VELOCITY = _colours(
    "e0f0ff a8ccff 70a4fa 3c78e8 244cb8 1c2c70 606468 909090 5c3c08 8c5c00 bc8400 e4b010 ffe448 fff8c0"
)
_SAFE_CLASSES = _colours("70a4fa 2347b8 ffe030 b87000 fff6b0 d0dfee 1c2c60 b8809c 5c4010 50545a")
