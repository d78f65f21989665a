"""The size that a warning gives, and the familiar things that it is compared with."""

from bisect import bisect_right
from collections.abc import Sequence

from radar.storms.ground import raised_size_mm
from radar.storms.storm import Storm
from radar.storms.views import RANKS
from radar.text import Text

_LIMITS_MM = (10, 18, 27, 36, 45, 65)  # between the classes
LIKENESSES = (
    Text("peas", "黄豆"),
    Text("broad beans", "蚕豆"),
    Text("grapes", "葡萄"),
    Text("walnuts", "核桃"),
    Text("table tennis balls", "乒乓球"),
    Text("eggs", "鸡蛋"),
    Text("a fist", "拳头"),
)


def warned_size_mm(storms: Sequence[Storm]) -> tuple[int | None, int | None]:
    """Of the storm with the largest hail, among those of the highest level, and never less than was seen.

    A storm that has no hail yet gives the size that it would start with. The high end is None where the scan missed
    the storm's top.
    """
    sizes = ((RANKS[one.level], _size_mm(one)) for one in storms)
    largest_mm = max(sizes, key=lambda one: (one[0], one[1][0] or 0, one[1][1] or 0))[1]
    return whole_mm(raised_size_mm(largest_mm, (hail.diameter_mm for one in storms for hail in one.ground_hail)))


def _size_mm(storm: Storm) -> tuple[float | None, float | None]:
    if storm.holds or any(storm.size_mm) or not storm.views:
        return storm.size_mm
    return storm.best.size_low_mm, storm.best.size_high_mm


def whole_mm(size_mm: tuple[float | None, float | None]) -> tuple[int | None, int | None]:
    low_mm, high_mm = (max(round(value), 1) if value else None for value in size_mm)
    return low_mm, high_mm


def typical_size_mm(low_mm: int | None, high_mm: int | None) -> float | None:
    known = [value for value in (low_mm, high_mm) if value]
    return sum(known) / len(known) if known else None


def size_class(typical_mm: float) -> int:
    """An index into `LIKENESSES`."""
    return bisect_right(_LIMITS_MM, typical_mm)
