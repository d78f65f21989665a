"""Thresholds of the signature detectors."""

from radar.model.thresholds import Threshold
from radar.text import Text

THRESHOLDS: tuple[Threshold, ...] = (
    Threshold("signatures.max_range_km", Text("Farthest cell examined", "特征识别最远距离"), 230.0, "km", (50, 460)),
    Threshold(
        "signatures.strong_cell_dbz",
        Text("Weakest cell whose velocity is examined", "分析速度场的最弱单体强度"),
        45.0,
        "dBZ",
        (30, 60),
    ),
    Threshold(
        "spike.core_dbz",
        Text("Weakest core that makes a spike", "产生三体散射的最弱核心强度"),
        58.0,
        "dBZ",
        (45, 70),
        band_defaults={"C": 55.0, "X": 55.0},
    ),
    Threshold(
        "spike.max_dbz",
        Text("Strongest echo in a spike", "三体散射长钉的最大强度"),
        25.0,
        "dBZ",
        (10, 40),
        band_defaults={"C": 29.0},
    ),
    Threshold("spike.min_length_km", Text("Shortest spike", "三体散射长钉的最短长度"), 5.0, "km", (2, 15)),
    Threshold("spike.max_length_km", Text("Longest spike", "三体散射长钉的最长长度"), 30.0, "km", (15, 60)),
    Threshold(
        "spike.contrast_db", Text("Spike above the echo beside it", "长钉高出两侧回波的强度"), 6.0, "dB", (3, 20)
    ),
    Threshold("spike.max_rhohv", Text("Highest ρhv in a spike", "长钉的最大相关系数"), 0.8, "", (0.5, 0.95)),
    Threshold("spike.min_zdr_db", Text("ZDR at the root of a spike", "长钉根部的差分反射率"), 3.0, "dB", (1, 8)),
    Threshold(
        "spike.needs_dual_pol",
        Text("Accept a spike only with low ρhv", "仅在相关系数偏低时认定长钉"),
        False,
        band_defaults={"X": True},
    ),
    Threshold("width.edge_dbz", Text("Edge of the echo width", "回波宽度的边界强度"), 30.0, "dBZ", (20, 45)),
    Threshold(
        "width.check_notch",
        Text("Look for an attenuation notch", "检查衰减造成的 V 形缺口"),
        False,
        band_defaults={"C": True, "X": True},
    ),
    Threshold("width.notch_db", Text("Depth of an attenuation notch", "V 形缺口的深度"), 15.0, "dB", (5, 40)),
    Threshold(
        "outline.mid_base_km",
        Text("Base of the mid levels", "中层的底高"),
        5.0,
        "km",
        (3, 8),
    ),
    Threshold("outline.mid_top_km", Text("Top of the mid levels", "中层的顶高"), 12.0, "km", (8, 16)),
    Threshold("outline.edge_dbz", Text("Edge of the storm's outline", "风暴轮廓的边界强度"), 45.0, "dBZ", (30, 55)),
    Threshold(
        "wer.weak_dbz",
        Text("Weak echo under an overhang", "悬垂下方弱回波的强度上限"),
        35.0,
        "dBZ",
        (15, 45),
        not_above="wer.cap_dbz",
    ),
    Threshold("wer.min_area_km2", Text("Smallest weak echo region", "弱回波区的最小面积"), 15.0, "km²", (2, 100)),
    Threshold("wer.cap_dbz", Text("Core above a weak echo region", "弱回波区上方的核心强度"), 50.0, "dBZ", (40, 65)),
    Threshold("bwer.ring_dbz", Text("Ring round a BWER", "有界弱回波区周围的回波强度"), 40.0, "dBZ", (30, 55)),
    Threshold("bwer.depth_db", Text("BWER below its ring", "有界弱回波区低于周围的强度"), 10.0, "dB", (5, 30)),
    Threshold("bwer.max_range_km", Text("Farthest BWER", "有界弱回波区的最远距离"), 150.0, "km", (50, 230)),
    Threshold(
        "velocity.min_dbz", Text("Weakest echo whose velocity is used", "采用速度的最弱回波"), 10.0, "dBZ", (0, 35)
    ),
    Threshold("divergence.depth_km", Text("Depth of the storm's summit", "风暴顶层的厚度"), 4.0, "km", (1, 8)),
    Threshold("mesocyclone.min_rank", Text("Strength rank of a mesocyclone", "中气旋的强度等级"), 5.0, "", (1, 25)),
    Threshold("mesocyclone.min_depth_km", Text("Least depth of a mesocyclone", "中气旋的最小厚度"), 3.0, "km", (1, 8)),
    Threshold(
        "mesocyclone.max_base_km",
        Text("Highest base of a mesocyclone above the radar", "中气旋底部距雷达的最大高度"),
        5.0,
        "km",
        (2, 8),
    ),
    Threshold(
        "hdr.melting_layer_km",
        Text("Layer under 0 °C left out of HDR", "HDR 不计的 0 °C 层以下厚度"),
        1.0,
        "km",
        (0, 3),
    ),
    Threshold("vad.max_rms_m_s", Text("Largest scatter of a VAD fit", "VAD 拟合的最大均方根误差"), 5.0, "m/s", (1, 10)),
    Threshold("vad.max_mean_m_s", Text("Largest mean of a VAD ring", "VAD 圆环的最大平均速度"), 7.0, "m/s", (1, 15)),
)
