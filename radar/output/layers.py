"""The map's layers, one row each. The page, its legend and readout, the images and the exports follow from a row."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

from radar.output.palettes import CHANCE, CORRELATION, DUAL_POL, ECHO, VELOCITY, Palette
from radar.text import InputError, Text

# column: a stored field of the whole column. minus_20: a stored field at the height of −20 °C.
# chosen: reflectivity, interpolated to the height that the user gives. tilt: a moment on the tilt that the user gives.
Height = Literal["column", "minus_20", "chosen", "tilt"]


@dataclass(frozen=True)
class Layer:
    name: str  # in addresses and in the names of exported files
    label: Text
    palette: Palette
    _: KW_ONLY
    height: Height = "column"
    made_from: str = ""  # the stored field or the moment, where it is not named like the layer
    accumulates: bool = False  # shows the largest value of a period
    forecasts: bool = False  # the storms' chance of hail within a lead time; `made_from` says where radars see
    signed: bool = False  # the sign is a direction, so the filter looks at the magnitude
    derived: bool = False  # worked out from the tilts when it is asked for; `made_from` is what the volume must have
    bands: str = "SCX"
    caution: Text | None = None  # stands under the legend

    def __post_init__(self) -> None:
        if self.height == "chosen" and (self.field != "dbz" or self.categorical):
            raise ValueError(f"layer {self.name}: only reflectivity can be interpolated to a chosen height")
        if self.accumulates and self.categorical:
            raise ValueError(f"layer {self.name}: classes have no largest value, so they cannot accumulate")
        if self.accumulates and self.height == "tilt":
            raise ValueError(f"layer {self.name}: a tilt belongs to one volume, so it cannot accumulate")

    @property
    def field(self) -> str:
        return self.made_from or self.name

    @property
    def categorical(self) -> bool:
        """Its values are the numbers of classes: they have no order, and nothing lies between them."""
        return bool(self.palette.classes)


_DBZ = Palette("dBZ", tuple(range(5, 75, 5)), ECHO)
_WEAK_DBZ = Palette("dBZ", (-5, *_DBZ.bounds), ("#56636f", *ECHO))
_VELOCITY = Palette("m/s", (-35, -27, -20, -15, -10, -5, -1, 0, 1, 5, 10, 15, 20, 27), VELOCITY, open_below=True)
_MEHS = Palette("mm", (2, 5, 8, 10, 15, 20, 25, 30, 40, 50, 60, 70, 80, 100), ECHO)
_MEHS_OVERSTATES = Text(
    "MEHS overstates: observed hail is often half this size.", "MEHS 通常偏大，实况冰雹直径常只有其一半。"
)
_HYDROMETEORS = Palette.of_classes(  # in the order of `hydrometeors.CLASSES`
    (Text("rain", "雨"), "#00d800"),
    (Text("heavy rain", "大雨"), "#019000"),
    (Text("hail", "冰雹"), "#ff0000"),
    (Text("big drops", "大滴"), "#e7c000"),
    (Text("graupel", "霰"), "#ff9ec8"),
    (Text("dry snow", "干雪"), "#00ecec"),
    (Text("wet snow", "湿雪"), "#3060ff"),
    (Text("ice crystals", "冰晶"), "#d8d0ff"),
    (Text("birds, insects", "鸟、昆虫"), "#a0a0a0"),
    (Text("clutter", "地物"), "#606060"),
)
_HAIL_SIZES = Palette.of_classes(
    (Text("under 25 mm", "25 mm 以下"), "#ffff00"),
    (Text("25–50 mm", "25–50 mm"), "#ff0000"),
    (Text("over 50 mm", "50 mm 以上"), "#ff00f0"),
)

_ROWS = (
    Layer("composite", Text("Composite reflectivity", "组合反射率"), _DBZ),
    Layer(
        "composite_uncleaned",
        Text("Raw composite", "组合反射率（未质控）"),
        _WEAK_DBZ,
        made_from="composite",
        derived=True,
        caution=Text(
            "Spikes are left in, and so are clutter and interference.", "保留了三体散射长钉，也保留了地物杂波和干扰。"
        ),
    ),
    Layer("cappi", Text("CAPPI at −20 °C", "−20 °C 层 CAPPI"), _DBZ, height="minus_20"),
    Layer("cappi_height", Text("CAPPI at a height", "任意高度 CAPPI"), _DBZ, height="chosen", made_from="dbz"),
    Layer(
        "echo_top", Text("Echo top", "回波顶高"), Palette("km", (0, 2, 3, 5, 6, 8, 9, 11, 12, 14, 15, 17, 18, 20), ECHO)
    ),
    Layer(
        "h45",
        Text("Height of 45 dBZ", "45 dBZ 回波高度"),
        Palette("km", (0, 2, 3, 4, 5, 6, 7, 7.5, 8, 9, 10, 11, 12, 14), ECHO),
    ),
    Layer(
        "vil", Text("Vertically integrated liquid", "垂直累积液态水含量"), Palette("kg/m²", (1, *range(5, 70, 5)), ECHO)
    ),
    Layer(
        "vil_density",
        Text("VIL density", "VIL 密度"),
        Palette("g/m³", (0.1, 0.25, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 3.75, 4, 4.5, 5, 6), ECHO),
    ),
    Layer(
        "shi",
        Text("Severe hail index", "强冰雹指数"),
        Palette("J/m/s", (1, 5, 10, 20, 30, 50, 75, 100, 150, 200, 300, 400, 600, 800), ECHO),
    ),
    Layer("mehs", Text("Maximum expected hail size", "最大预期冰雹直径"), _MEHS, caution=_MEHS_OVERSTATES),
    Layer(
        "swath",
        Text("Hail swath (MEHS)", "冰雹落区（MEHS）"),
        _MEHS,
        made_from="mehs",
        accumulates=True,
        caution=_MEHS_OVERSTATES,
    ),
    Layer(
        "chance",
        Text("Chance of hail", "降雹概率"),
        Palette("%", (5, *range(10, 100, 10)), CHANCE),
        made_from="hail_view",
        forecasts=True,
        caution=Text(
            "It forecasts what the radar will call hail, which may not reach the ground.",
            "预报的是雷达将判别为冰雹的概率，地面不一定降雹。",
        ),
    ),
    Layer(
        "hail_view",
        Text("Where hail can be judged", "可判别冰雹的范围"),
        Palette.of_classes((Text("beams pass on both sides of −20 °C", "−20 °C 层上下均有波束"), "#1d5c46")),
    ),
    Layer("dbz", Text("Reflectivity", "反射率因子"), _WEAK_DBZ, height="tilt"),
    Layer(
        "velocity",
        Text("Radial velocity", "径向速度"),
        _VELOCITY,
        height="tilt",
        signed=True,
    ),
    Layer(
        "velocity_unfolded",
        Text("Unfolded velocity", "退模糊速度"),
        Palette("m/s", (-60, -45, -35, -25, -15, -7, -1, 0, 1, 7, 15, 25, 35, 45), VELOCITY, open_below=True),
        height="tilt",
        made_from="velocity",
        signed=True,
        derived=True,
        caution=Text(
            "An echo that stands alone can get the wrong fold. Compare with the radial velocity.",
            "孤立回波的退模糊可能出错，请与径向速度对照。",
        ),
    ),
    Layer(
        "storm_relative",
        Text("Storm-relative velocity", "风暴相对速度"),
        _VELOCITY,
        height="tilt",
        made_from="velocity",
        signed=True,
        derived=True,
    ),
    Layer("width", Text("Spectrum width", "速度谱宽"), Palette("m/s", tuple(range(14)), ECHO), height="tilt"),
    Layer(
        "zdr",
        Text("Differential reflectivity", "差分反射率"),
        Palette("dB", (-4, -2, -1, 0, 0.2, 0.5, 0.8, 1, 1.5, 2, 2.5, 3, 3.5, 4, 5), DUAL_POL, open_below=True),
        height="tilt",
    ),
    Layer(
        "rhohv",
        Text("Correlation coefficient", "相关系数"),
        Palette("", (0, 0.3, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.92, 0.94, 0.95, 0.96, 0.97, 0.98, 0.99), CORRELATION),
        height="tilt",
    ),
    Layer(
        "phidp",
        Text("Differential phase", "差分传播相移"),
        Palette("°", tuple(range(0, 360, 24)), DUAL_POL, open_below=True),
        height="tilt",
    ),
    Layer(
        "kdp",
        Text("Specific differential phase", "差分传播相移率"),
        Palette(
            "°/km",
            (-0.8, -0.4, -0.2, 0.1, 0.15, 0.22, 0.33, 0.5, 0.75, 1.1, 1.7, 2.4, 3.1, 7, 20),
            DUAL_POL,
            open_below=True,
        ),
        height="tilt",
    ),
    Layer(
        "hydrometeors",
        Text("Hydrometeor classes", "粒子相态分类"),
        _HYDROMETEORS,
        height="tilt",
        made_from="zdr",
        derived=True,
        bands="S",
    ),
    Layer(
        "hail_size",
        Text("Dual-pol hail size (HSDA)", "双偏振冰雹大小（HSDA）"),
        _HAIL_SIZES,
        height="tilt",
        made_from="zdr",
        derived=True,
        bands="S",
    ),
)
LAYERS = {layer.name: layer for layer in _ROWS}
# Further panels show the first of these that the radar has, unless others are chosen.
COMPARED = ("velocity", "zdr", "rhohv", "storm_relative", "width", "cappi", "vil", "mehs", "echo_top")


def layer_named(name: str) -> Layer:
    if name not in LAYERS:
        names = ", ".join(LAYERS)
        raise InputError(f"there is no layer {name!r}, only {names}", f"没有图层 {name!r}，只有 {names}")
    return LAYERS[name]
