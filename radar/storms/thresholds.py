"""Thresholds of joining cells into storms, and of a storm's level, size and chance of hail."""

from radar.model.thresholds import number

USUAL_DRIFT = -0.24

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
        "storm.developing_dbz",
        "Echo at −20 °C of a developing storm",
        "发展中风暴在 −20 °C 层的回波",
        50,
        "dBZ",
        40,
        65,
    ),
    number(
        "chance.drift",
        "Mean change of a core's strength in 10 minutes",
        "雹核强度每 10 分钟的平均变化",
        USUAL_DRIFT,
        "",
        -0.6,
        0,
    ),
    number("chance.error_ratio", "Errors of motion, over the usual ones", "移动误差与通常误差之比", 1.0, "", 0.5, 2),
    number("size.exponent", "Power of MEHS by which the size grows", "直径随 MEHS 增长的幂次", 0.41, "", 0.1, 1),
    number(
        "size.low_ratio",
        "Low end of the size range, over a MEHS of 30 mm",
        "直径下限与 MEHS（30 mm 时）之比",
        0.33,
        "",
        0.05,
        3,
        not_above="size.high_ratio",
    ),
    number(
        "size.high_ratio",
        "High end of the size range, over a MEHS of 30 mm",
        "直径上限与 MEHS（30 mm 时）之比",
        1.43,
        "",
        0.05,
        3,
    ),
)
