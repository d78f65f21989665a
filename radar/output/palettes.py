"""The stepped colour scales of Chinese radar displays, for every column product and moment."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from radar.text import Text


@dataclass(frozen=True)
class Palette:
    """`colours[i]` runs from `bounds[i]` up to the next bound, and the last has no end. Under the first is clear."""

    label: Text
    unit: str
    bounds: tuple[float, ...]
    colours: tuple[str, ...]  # "#rrggbb"
    open_below: bool = False  # the first colour also takes all lower values

    def rgba(self, values: ArrayLike) -> NDArray[np.uint8]:
        """Four bytes a value; clear for no echo and unknown. Given a field's table, this colours its codes."""
        values = np.asarray(values, np.float32)
        steps = np.searchsorted(np.array(self.bounds, np.float32), values, side="right")
        steps = np.where(np.isfinite(values), np.maximum(steps, self.open_below), 0)
        return np.array([[0, 0, 0, 0], *([*bytes.fromhex(colour[1:]), 255] for colour in self.colours)], np.uint8)[
            steps
        ]


def _colours(words: str) -> tuple[str, ...]:
    return tuple(f"#{word}" for word in words.split())


_ECHO = _colours("0000f6 01a0f6 00ecec 00d800 019000 ffff00 e7c000 ff9000 ff0000 d60000 c00000 ff00f0 9600b4 ad90f0")
_DBZ = tuple(range(5, 75, 5))
_HEIGHTS_KM = (0, 2, 3, 5, 6, 8, 9, 11, 12, 14, 15, 17, 18, 20)
_DUAL_POL = _colours(
    "464646 969696 dcdcdc c8f0c8 00c027 00e80a 24ff24 ffff1e ffe600 ffbc00 ff9800 ff5e00 f20f00 bb003a ff00ff"
)

PALETTES: dict[str, Palette] = {
    "dbz": Palette(Text("Reflectivity", "反射率因子"), "dBZ", (-5, *_DBZ), ("#a5a5e6", *_ECHO)),
    "composite": Palette(Text("Composite reflectivity", "组合反射率"), "dBZ", _DBZ, _ECHO),
    "cappi": Palette(Text("CAPPI reflectivity", "等高面反射率（CAPPI）"), "dBZ", _DBZ, _ECHO),
    "echo_top": Palette(Text("Echo top", "回波顶高"), "km", _HEIGHTS_KM, _ECHO),
    "h45": Palette(
        Text("Height of 45 dBZ", "45 dBZ 回波高度"), "km", (0, 2, 3, 4, 5, 6, 7, 7.5, 8, 9, 10, 11, 12, 14), _ECHO
    ),
    "vil": Palette(Text("Vertically integrated liquid", "垂直累积液态水含量"), "kg/m²", (1, *range(5, 70, 5)), _ECHO),
    "vil_density": Palette(
        Text("VIL density", "VIL 密度"), "g/m³", (0.1, 0.25, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 3.75, 4, 4.5, 5, 6), _ECHO
    ),
    "shi": Palette(
        Text("Severe hail index", "强冰雹指数"),
        "J/m/s",
        (1, 5, 10, 20, 30, 50, 75, 100, 150, 200, 300, 400, 600, 800),
        _ECHO,
    ),
    "mehs": Palette(
        Text("Maximum expected hail size", "最大预期冰雹直径"),
        "mm",
        (2, 5, 8, 10, 15, 20, 25, 30, 40, 50, 60, 70, 80, 100),
        _ECHO,
    ),
    "velocity": Palette(
        Text("Radial velocity", "径向速度"),
        "m/s",
        (-35, -27, -20, -15, -10, -5, -1, 0, 1, 5, 10, 15, 20, 27),
        _colours("7ee0fe 00e0fe 00b0b0 00fe00 00c400 008000 fefefe e6e6e6 fe0000 fe5858 feb0b0 fe7c00 fed200 fefe00"),
        open_below=True,
    ),
    "width": Palette(Text("Spectrum width", "速度谱宽"), "m/s", tuple(range(14)), _ECHO),
    "zdr": Palette(
        Text("Differential reflectivity", "差分反射率"),
        "dB",
        (-4, -2, -1, 0, 0.2, 0.5, 0.8, 1, 1.5, 2, 2.5, 3, 3.5, 4, 5),
        _DUAL_POL,
        open_below=True,
    ),
    "rhohv": Palette(
        Text("Correlation coefficient", "相关系数"),
        "",
        (0, 0.3, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.92, 0.94, 0.95, 0.96, 0.97, 0.98, 0.99),
        _colours(
            "003cff 00efef 00babf 00837d 008938 00b729 00da0d 00ff00 ffff3b fff000 ffc600 ffa500 ff7200 ff1f00 c10000"
        ),
    ),
    "phidp": Palette(
        Text("Differential phase", "差分传播相移"), "°", tuple(range(0, 360, 24)), _DUAL_POL, open_below=True
    ),
    "kdp": Palette(
        Text("Specific differential phase", "差分传播相移率"),
        "°/km",
        (-0.8, -0.4, -0.2, 0.1, 0.15, 0.22, 0.33, 0.5, 0.75, 1.1, 1.7, 2.4, 3.1, 7, 20),
        _DUAL_POL,
        open_below=True,
    ),
}
