"""Thresholds of joining cells into storms, and of a storm's level and size."""

from radar.model.thresholds import number

THRESHOLDS = (
    number(
        "storm.join_km",
        "Cells this close are one storm",
        "视为同一风暴的单体间距",
        10,
        "km",
        3,
        20,
        not_above="storm.split_km",
    ),
    number("storm.split_km", "A storm splits at a gap this wide", "风暴分裂的间距", 15, "km", 5, 30),
    number("storm.hold_min", "Time that a storm keeps a level", "风暴等级的保持时间", 15, "min", 0, 30),
    number(
        "size.low_ratio",
        "Low end of the size range, over MEHS",
        "直径下限与 MEHS 之比",
        0.4,
        "",
        0.05,
        3,
        not_above="size.high_ratio",
    ),
    number("size.high_ratio", "High end of the size range, over MEHS", "直径上限与 MEHS 之比", 1.0, "", 0.05, 3),
)
