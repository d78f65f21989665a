"""Thresholds of cleaning a volume and finding its cells and cores."""

from dataclasses import replace

from radar.model.horizon import parse_sectors
from radar.model.thresholds import Threshold, number
from radar.text import Text

THRESHOLDS: tuple[Threshold, ...] = (
    Threshold(
        "quality.refuse_impossible", Text("Refuse a volume that cannot be weather", "拒收不可能是天气的体扫"), True
    ),
    number("bias.dbz_db", "Reflectivity reads too high by", "反射率因子偏高量", 0, "dB", -15, 15),
    number("bias.zdr_db", "ZDR reads too high by", "ZDR 偏高量", 0, "dB", -3, 3),
    Threshold("bias.velocity_reversed", Text("Velocity has the wrong sign", "径向速度符号相反"), False),
    Threshold(
        "blockage.sectors",
        Text(
            "Blocked sectors, as azimuths:top angle@km, such as 110-125:2.5@3",
            "遮挡扇区（方位:遮挡仰角@距离，如 110-125:2.5@3）",
        ),
        "",
        check=parse_sectors,
    ),
    number(
        "blockage.most_corrected_percent",
        "Largest blocked share that is corrected",
        "予以订正的最大遮挡率",
        50,
        "%",
        10,
        75,
    ),
    Threshold("attenuation.correct", Text("Allow for attenuation at C and X band", "考虑 C、X 波段的衰减"), True),
    replace(
        number(
            "attenuation.alpha_db_per_deg",
            "Loss of Z for each degree of ΦDP",
            "每度 ΦDP 的 Z 衰减",
            0.08,
            "dB/°",
            0,
            0.6,
        ),
        band_defaults={"X": 0.319},
    ),
    replace(
        number(
            "attenuation.beta_db_per_deg",
            "Loss of ZDR for each degree of ΦDP",
            "每度 ΦDP 的 ZDR 衰减",
            0.02,
            "dB/°",
            0,
            0.2,
        ),
        band_defaults={"X": 0.05},
    ),
    number("attenuation.most_corrected_db", "Largest correction of Z", "Z 的最大订正量", 20, "dB", 0, 50),
    number(
        "attenuation.extinct_db",
        "Loss behind which empty gates are unknown",
        "其后无回波记为未知的衰减量",
        10,
        "dB",
        3,
        50,
    ),
    number(
        "attenuation.estimated_bound_db",
        "Estimated loss that makes values lower bounds",
        "使数值成为下限的估计衰减量",
        3,
        "dB",
        1,
        50,
    ),
    number(
        "attenuation.corrected_bound_db",
        "Corrected loss that makes values lower bounds",
        "使数值成为下限的已订正衰减量",
        10,
        "dB",
        1,
        50,
    ),
    number("hsda.least_km2", "Least area of a class of hail", "冰雹类别的最小面积", 1, "km²", 0.1, 20),
    number("zdr_column.zdr_db", "ZDR of a column", "ZDR 柱的 ZDR 阈值", 1, "dB", 0.3, 4),
    Threshold("quality.clutter", Text("Remove ground clutter", "去除地物杂波"), True),
    Threshold(
        "quality.clutter_top_km", Text("Highest clutter above the radar", "杂波最大高度（相对雷达）"), 3.0, "km", (0, 8)
    ),
    Threshold(
        "quality.clutter_drop_db",
        Text("Clutter: drop to the tilt above", "杂波：至上一仰角的降幅"),
        15.0,
        "dB",
        (5, 50),
    ),
    Threshold(
        "quality.clutter_roughness_db",
        Text("Clutter: roughness along the beam", "杂波：径向粗糙度"),
        4.0,
        "dB",
        (1, 20),
    ),
    Threshold(
        "quality.clutter_speed_m_s", Text("Clutter: highest radial speed", "杂波：最大径向速度"), 1.0, "m/s", (0, 5)
    ),
    Threshold(
        "quality.clutter_rhohv",
        Text("Clutter: highest correlation coefficient", "杂波：最大相关系数"),
        0.7,
        "",
        (0, 0.95),
    ),
    Threshold("quality.spokes", Text("Remove interference and test rings", "去除径向干扰和测试环"), True),
    Threshold(
        "quality.spoke_share",
        Text("Spoke: least share of its radial", "径向干扰：占径向的最小比例"),
        0.25,
        "",
        (0.1, 1),
    ),
    Threshold("quality.speckle", Text("Remove speckle and point targets", "去除孤立点和点目标"), True),
    Threshold("quality.dropouts", Text("Fill gates blanked inside a storm", "填补风暴内部被滤除的距离库"), True),
    Threshold(
        "cells.lowest_dbz", Text("Lowest of the seven cell thresholds", "单体七级阈值的最低值"), 30.0, "dBZ", (15, 45)
    ),
    Threshold("cells.step_db", Text("Step between cell thresholds", "单体阈值间隔"), 5.0, "dB", (2, 7)),
    Threshold(
        "cells.filter_km", Text("Median filter width (0 is off)", "中值滤波宽度（0 为关闭）"), 5.0, "km", (0, 10)
    ),
    Threshold("cells.segment_km", Text("Shortest segment", "最短风暴段"), 1.9, "km", (1, 5)),
    Threshold("cells.dropout_db", Text("Deepest dropout in a segment", "风暴段内允许的最大降幅"), 5.0, "dB", (0, 10)),
    Threshold("cells.dropout_km", Text("Longest dropout in a segment", "风暴段内允许的最长间断"), 2.0, "km", (0, 5)),
    Threshold("cells.overlap_km", Text("Least overlap of joined segments", "相邻风暴段的最小重叠"), 2.0, "km", (0, 5)),
    Threshold("cells.peak_km", Text("Length averaged for the peak", "最大反射率的平均长度"), 3.0, "km", (1, 5)),
    Threshold("cells.component_km2", Text("Smallest component", "最小风暴分量面积"), 10.0, "km²", (2, 30)),
    Threshold("cells.search_km", Text("Widest search between tilts", "仰角间的最大搜索半径"), 10.0, "km", (2, 15)),
    Threshold("cells.merge_km", Text("Merging: horizontal distance", "单体合并：水平距离"), 10.0, "km", (5, 20)),
    Threshold("cells.merge_gap_km", Text("Merging: gap in height", "单体合并：高度间隔"), 4.0, "km", (1, 8)),
    Threshold("cells.merge_gap_deg", Text("Merging: gap in elevation", "单体合并：仰角间隔"), 3.0, "°", (1, 5)),
    Threshold("cells.crowding_km", Text("Least distance between cells", "单体间的最小距离"), 5.0, "km", (3, 30)),
    Threshold(
        "cells.crowding_depth_km",
        Text("Depth by which a neighbour hides a cell", "删除邻近较浅单体的厚度差"),
        4.0,
        "km",
        (0, 10),
    ),
    Threshold(
        "cells.axis_km", Text("Reach of a cell's peak from its axis", "单体峰值距轴线的最大距离"), 5.0, "km", (2, 8)
    ),
    Threshold(
        "cells.seed_mehs_mm", Text("Gridded hail that needs a cell", "须有对应单体的格点冰雹直径"), 15.0, "mm", (5, 127)
    ),
    Threshold(
        "cells.seed_km",
        Text("Farthest such hail lies from a cell's core", "此类格点距单体强核的最大距离"),
        8.0,
        "km",
        (5, 20),
    ),
    Threshold(
        "cells.max_count", Text("Most cells in a volume", "每个体扫的最多单体数"), 100.0, "", (10, 5000), whole=True
    ),
    Threshold(
        "tops.echo_dbz",
        Text("Reflectivity of the echo top", "回波顶阈值"),
        18.0,
        "dBZ",
        (0, 30),
        not_above="tops.strong_dbz",
    ),
    Threshold("tops.strong_dbz", Text("Reflectivity of the strong-echo top", "强回波顶阈值"), 30.0, "dBZ", (20, 45)),
    Threshold("vil.cap_dbz", Text("Reflectivity cap in VIL", "VIL 的反射率上限"), 55.0, "dBZ", (45, 80)),
    Threshold(
        "cappi.interpolation", Text("CAPPI is interpolated in", "CAPPI 插值量"), "dbz", choices=("dbz", "linear_z")
    ),
    Threshold("cores.dbz", Text("Reflectivity of a core", "强回波核阈值"), 55.0, "dBZ", (40, 70)),
    Threshold("cores.smallest_km2", Text("Smallest core", "最小强回波核面积"), 0.5, "km²", (0.01, 20)),
    Threshold(
        "cores.reach_km",
        Text("Farthest a core lies from its cell", "强回波核与所属单体的最大距离"),
        10.0,
        "km",
        (1, 30),
    ),
)
