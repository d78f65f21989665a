"""Thresholds of linking cells and fitting their motion."""

from datetime import timedelta

from radar.model.thresholds import count, number

_LONGEST_GAP_MIN = 60
LONGEST_POSSIBLE_GAP = timedelta(minutes=_LONGEST_GAP_MIN)

THRESHOLDS = (
    number("track.longest_gap_min", "Longest gap in a track", "追踪允许的最长间隔", 20, "min", 5, _LONGEST_GAP_MIN),
    number("track.search_speed_m_s", "Growth of the search radius", "搜索半径对应的速度", 30, "m/s", 10, 100),
    number(
        "track.search_min_km", "Smallest search radius", "最小搜索半径", 6, "km", 1, 20, not_above="track.search_max_km"
    ),
    number("track.search_max_km", "Largest search radius", "最大搜索半径", 20, "km", 5, 60),
    number("track.coast_km", "Search radius of a track that missed a volume", "中断路径的搜索半径", 8, "km", 0, 30),
    number(
        "track.mismatch_km_per_db",
        "Distance that 1 dB of change in peak counts for",
        "强度每差 1 dB 折合的距离",
        0.5,
        "km/dB",
        0,
        5,
    ),
    count("track.fit_volumes", "Volumes in the motion fit", "拟合移向移速的体扫数", 10, 2, 30),
    number("track.default_from_deg", "First guess of motion: direction from", "缺省移动来向", 225, "°", 0, 360),
    number("track.default_speed_m_s", "First guess of motion: speed", "缺省移速", 12.9, "m/s", 0, 50),
    number("track.slow_m_s", "Speed under which a cell has no direction", "准静止单体的移速上限", 2.5, "m/s", 0, 10),
    number("track.allowed_error_km", "Error allowed in a 15-minute forecast", "15 分钟外推的允许误差", 20, "km", 5, 60),
)
