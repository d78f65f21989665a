"""Thresholds of tracking, the hail methods and the level."""
# ruff: noqa: E501  (a table, one threshold a line)

from radar.model.thresholds import Threshold
from radar.text import Text


def _number(name: str, en: str, zh: str, default: float, unit: str, low: float, high: float) -> Threshold:
    return Threshold(name, Text(en, zh), float(default), unit, (low, high))


def _check_rule(rule: str) -> object:
    from radar.judge.level import parse_rule  # the rules name the methods, which import this module

    return parse_rule(rule)


def _weights(scheme: str, *terms: tuple[str, str, str, float]) -> list[Threshold]:
    en, zh = {"shanghai": ("Shanghai", "上海方案"), "petrocchi": ("Petrocchi", "Petrocchi 方案")}[scheme]
    return [
        _number(
            f"structure.{scheme}_{term}_weight", f"{en} weight: {term_en}", f"{zh}权重：{term_zh}", weight, "", 0, 100
        )
        for term, term_en, term_zh, weight in terms
    ]


def _curves(name: str, en: str, zh: str, unit: str, hail: float, other: float, spread: float) -> list[Threshold]:
    prefix, suffix, high = f"three_parameter.{name}", unit.lower(), 25 if unit == "km" else 80
    return [
        _number(f"{prefix}_hail_{suffix}", f"Mean {en} of hailstorms", f"雹云{zh}均值", hail, unit, 0, high),
        _number(f"{prefix}_other_{suffix}", f"Mean {en} of other storms", f"非雹云{zh}均值", other, unit, 0, high),
        _number(f"{prefix}_spread_{suffix}", f"Standard deviation of {en}", f"{zh}标准差", spread, unit, 0.1, high),
    ]


# fmt: off
_TRACKING = (
    _number("track.longest_gap_min", "Longest gap in a track", "追踪允许的最长间隔", 20, "min", 5, 60),
    _number("track.search_speed_m_s", "Growth of the search radius", "搜索半径对应的速度", 30, "m/s", 10, 100),
    _number("track.search_min_km", "Smallest search radius", "最小搜索半径", 6, "km", 1, 20),
    _number("track.search_max_km", "Largest search radius", "最大搜索半径", 20, "km", 5, 60),
    _number("track.coast_km", "Search radius of a track that missed a volume", "中断路径的搜索半径", 8, "km", 0, 30),
    _number("track.mismatch_km_per_db", "Distance that 1 dB of change in peak counts for", "强度每差 1 dB 折合的距离", 0.5, "km/dB", 0, 5),
    _number("track.fit_volumes", "Volumes in the motion fit", "拟合移向移速的体扫数", 10, "", 2, 30),
    _number("track.default_from_deg", "First guess of motion: direction from", "缺省移动来向", 225, "°", 0, 360),
    _number("track.default_speed_m_s", "First guess of motion: speed", "缺省移速", 12.9, "m/s", 0, 50),
    _number("track.slow_m_s", "Speed under which a cell has no direction", "准静止单体的移速上限", 2.5, "m/s", 0, 10),
    _number("track.allowed_error_km", "Error allowed in a 15-minute forecast", "15 分钟外推的允许误差", 20, "km", 5, 60),
)
_HAIL_INDEX = (
    _number("hda.max_range_km", "Range of the hail index", "冰雹指数的最大距离", 230, "km", 50, 460),
    _number("hda.rain_dbz", "Reflectivity that is all rain", "反射率权重下限", 40, "dBZ", 20, 60),
    _number("hda.hail_dbz", "Reflectivity that is all hail", "反射率权重上限", 50, "dBZ", 30, 70),
    _number("hda.warning_slope", "Warning threshold: slope", "警报阈值斜率", 57.5, "J/m/s per km", 0, 500),
    _number("hda.warning_offset", "Warning threshold: offset", "警报阈值截距", -121, "J/m/s", -500, 500),
    _number("hda.warning_floor", "Warning threshold: least value", "警报阈值下限", 20, "J/m/s", 1, 500),
    Threshold("hda.c_band_correction", Text("Correct C-band reflectivity to S band", "将 C 波段反射率订正到 S 波段"), False),
    _number("hda.posh_percent", "POSH for severe hail", "强冰雹的 POSH 阈值", 50, "%", 1, 100),
    _number("hda_probable.poh_percent", "POH for probable hail", "可能降雹的 POH 阈值", 50, "%", 0, 100),
    _number("hda_probable.posh_percent", "POSH for probable hail", "可能降雹的 POSH 阈值", 30, "%", 0, 100),
)
_SIGNS = (
    _number("cappi_area.area_km2", "Area of 55 dBZ at −20 °C", "−20 °C 层 55 dBZ 面积", 100, "km²", 0, 1000),
    _number("vil.vil_kg_m2", "VIL", "垂直累积液态水含量", 45, "kg/m²", 5, 120),
    _number("vil.large_kg_m2", "VIL that suggests hail over 30 mm", "提示 30 mm 以上冰雹的 VIL", 55, "kg/m²", 5, 120),
    _number("vil_density.density_g_m3", "VIL density", "VIL 密度", 3.5, "g/m³", 0.5, 10),
    _number("top_divergence.speed_m_s", "Storm-top divergence", "风暴顶辐散", 38, "m/s", 10, 150),
    _number("core_aloft.peak_dbz", "Weakest core aloft", "高悬强回波的最低强度", 50, "dBZ", 35, 70),
    _number("h45.height_km", "Height of 45 dBZ", "45 dBZ 回波高度", 7.5, "km", 2, 18),
    _number("persistent_55.peak_dbz", "Reflectivity that must last aloft", "需在高空维持的回波强度", 55, "dBZ", 40, 70),
    _number("persistent_55.volumes", "Volumes that it must last", "需维持的体扫数", 2, "", 1, 10),
    _number("hdr.hdr_db", "Hail differential reflectivity", "冰雹差分反射率 HDR", 21, "dB", 0, 50),
    _number("tbss.composite_dbz", "Weakest core whose spike counts", "三体散射有效的最低组合反射率", 55, "dBZ", 45, 70),
    _number("tbss.h45_km", "Height of 45 dBZ with a spike", "配合三体散射的 45 dBZ 回波高度", 7.5, "km", 0, 18),
    _number("tbss_vil_density.density_g_m3", "VIL density with a spike", "配合三体散射的 VIL 密度", 3, "g/m³", 0.5, 10),
    _number("tbss_width.width_km", "Echo width with a spike", "配合三体散射的回波宽度", 12, "km", 1, 50),
    _number("echo_top.height_km", "Echo top", "回波顶高", 10, "km", 3, 20),
    _number("strong_top.height_km", "Strong-echo top", "强回波顶高", 7, "km", 2, 18),
    _number("peak.peak_dbz", "Peak reflectivity", "最大反射率因子", 48, "dBZ", 30, 70),
)
_CHECKLIST = (
    _number("checklist.cape_j_kg", "Large CAPE", "较大的对流有效位能", 1000, "J/kg", 0, 6000),
    _number("checklist.h0_low_km", "Lowest suitable 0 °C height above the ground", "适宜的 0 °C 层离地高度下限", 2.5, "km", 0, 6),
    _number("checklist.h0_high_km", "Highest suitable 0 °C height above the ground", "适宜的 0 °C 层离地高度上限", 4.5, "km", 1, 7),
    _number("checklist.weak_shear_m_s", "Weak 0–6 km shear", "弱 0–6 km 风切变", 12, "m/s", 0, 40),
    _number("checklist.strong_shear_m_s", "Strong 0–6 km shear", "强 0–6 km 风切变", 20, "m/s", 5, 60),
)
_SHARED_TERMS = (
    ("mid_peak", "mid-level peak", "中层强度", 20),
    ("tilt", "tilt to the right", "向右倾斜", 8),
    ("overhang", "overhang", "回波悬垂", 15),
    ("top_over_overhang", "top above the overhang", "回波顶位于悬垂之上", 18),
)
_STRUCTURE = (
    Threshold("structure.scheme", Text("Structure score scheme", "结构评分方案"), "shanghai", choices=("shanghai", "petrocchi")),
    _number("structure.top_km", "Highest component (Petrocchi)", "最高分量高度（Petrocchi 方案）", 8, "km", 3, 15),
    _number("structure.peak_dbz", "Structure score: peak", "结构评分：最大反射率因子", 55, "dBZ", 40, 70),
    _number("structure.mid_peak_dbz", "Structure score: mid-level peak", "结构评分：中层最大反射率因子", 50, "dBZ", 35, 70),
    _number("structure.south_km", "Southward offset (Petrocchi)", "中层中心偏南距离（Petrocchi 方案）", 1, "km", 0, 10),
    _number("structure.overhang_km", "Structure score: overhang", "结构评分：悬垂长度", 4, "km", 0.5, 20),
    _number("structure.right_from_deg", "Right of the motion: from", "移向右侧扇区起始角", 45, "°", 0, 360),
    _number("structure.right_to_deg", "Right of the motion: to", "移向右侧扇区终止角", 180, "°", 0, 360),
    _number("structure.least_cfa", "CFA at or under which data are insufficient", "资料不足的 CFA 上限", 25, "", 0, 99),
    _number("structure.sure_cfa", "CFA over which hail can be sure", "肯定降雹的 CFA 下限", 50, "", 0, 100),
    _number("structure.probable_scr", "SCR over which hail is probable", "可能降雹的 SCR 下限", 50, "", 0, 100),
    _number("structure.sure_scr", "SCR from which hail is sure", "肯定降雹的 SCR 下限", 60, "", 0, 100),
    *_weights("shanghai", ("top", "top above 0 °C", "顶高于 0 °C 层", 17), ("peak", "peak", "最大强度", 15),
              ("offset", "lowest centre behind", "低层中心偏后", 7), *_SHARED_TERMS),
    *_weights("petrocchi", ("top", "high top", "最高分量高度", 17), ("peak", "peak", "最大强度", 7),
              ("offset", "mid-level centre to the south", "中层中心偏南", 15), *_SHARED_TERMS),
)
_SHANGHAI_INDEX = (
    _number("shanghai_index.rise_km", "Rise of the peak", "强回波中心的升幅", 0.5, "km", 0.1, 5),
    _number("shanghai_index.rise_volumes", "Volumes over which the peak rises", "判断强中心上升的体扫数", 2, "", 2, 10),
    _number("shanghai_index.shear_m_s", "Shanghai index: strong shear", "上海指数：强风切变", 20, "m/s", 5, 60),
    _number("shanghai_index.veering_shear_m_s", "Shear that is enough with veering", "风向顺转时的风切变阈值", 15, "m/s", 5, 60),
    _number("shanghai_index.veering_deg", "Veering with height", "风向随高度顺转的角度", 30, "°", 5, 180),
    _number("shanghai_index.divergence_m_s", "Shanghai index: storm-top divergence", "上海指数：风暴顶辐散", 37, "m/s", 10, 150),
    _number("shanghai_index.vil_kg_m2", "Shanghai index: VIL", "上海指数：VIL", 40, "kg/m²", 5, 120),
    _number("shanghai_index.with_structure", "Index needed with a hail structure", "具备雹云结构时的指数阈值", 0.6, "", 0.2, 1),
    _number("shanghai_index.without_structure", "Index needed without one", "不具备雹云结构时的指数阈值", 0.8, "", 0.2, 1),
)
_THREE_PARAMETER = (
    _number("three_parameter.hail_probability", "Probability that means hail", "判为雹云的概率", 0.6, "", 0.01, 1),
    _number("three_parameter.none_probability", "Probability that means no hail", "判为非雹云的概率", 0.2, "", 0, 0.99),
    *_curves("echo_top", "echo top", "回波顶高", "km", hail=11.51, other=9.61, spread=1.52),
    *_curves("strong_top", "strong-echo top", "强回波顶高", "km", hail=10.11, other=5.13, spread=2.65),
    *_curves("peak", "peak reflectivity", "回波强度", "dBZ", hail=57.4, other=41.27, spread=8),
    _number("stage.jump_min", "Time within which a jump happens", "跃增的时间窗", 12, "min", 2, 30),
    _number("stage.jump_echo_top_km", "Jump in echo top", "回波顶高的跃增量", 0.8, "km", 0, 5),
    _number("stage.jump_strong_top_km", "Jump in strong-echo top", "强回波顶高的跃增量", 1, "km", 0, 5),
    _number("stage.jump_peak_db", "Jump in peak", "回波强度的跃增量", 2, "dB", 0, 20),
    _number("stage.dissolve_peak_db", "Fall in peak of a dissolving cell", "消散时回波强度的降幅", 10, "dB", 2, 30),
    _number("stage.dissolve_strong_top_km", "Fall in strong-echo top of a dissolving cell", "消散时强回波顶高的降幅", 3, "km", 0.5, 10),
)
_LEVEL = (
    Threshold(
        "level.severe", Text("Rule for the level severe", "“强冰雹”等级的判据"),
        "cappi_area or (hda and ((tbss and s_band) or tbss_vil_density or tbss_width or vil_density or top_divergence))",
        check=_check_rule,
    ),
    Threshold(
        "level.hail", Text("Rule for the level hail", "“冰雹”等级的判据"),
        "hda_probable or tbss_vil_density or tbss_width or (tbss and s_band)",
        check=_check_rule,
    ),
)
# fmt: on

THRESHOLDS = (*_TRACKING, *_HAIL_INDEX, *_SIGNS, *_CHECKLIST, *_STRUCTURE, *_SHANGHAI_INDEX, *_THREE_PARAMETER, *_LEVEL)
