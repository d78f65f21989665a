"""What a person saw, and the limits that hold however it reaches the server."""

import hashlib
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from radar.text import InputError, Text

MAX_DIAMETER_MM = 250  # the largest stone on record was about 200 mm
MAX_DURATION_MIN = 360
TEXT_LIMITS = {"place": 200, "damage": 2000, "contact": 200}

# Usual diameters in mm. The form offers them, and tables may name them.
FAMILIAR_OBJECTS = {
    Text("mung bean", "绿豆"): 4,
    Text("soybean", "黄豆"): 7,
    Text("peanut", "花生米"): 10,
    Text("marble", "弹珠"): 15,
    Text("grape", "葡萄"): 20,
    Text("1 yuan coin", "一元硬币"): 25,
    Text("walnut", "核桃"): 35,
    Text("ping-pong ball", "乒乓球"): 40,
    Text("egg", "鸡蛋"): 50,
    Text("fist", "拳头"): 80,
}

_EARLIEST = datetime(1900, 1, 1, tzinfo=UTC)
_CLOCK_ERROR = timedelta(minutes=10)


@dataclass(frozen=True)
class Observation:
    time: datetime
    latitude: float  # in `datum`
    longitude: float
    diameter_mm: float | None  # 0 is "no hail here"; None is hail of unknown size
    datum: str = "wgs84"
    duration_min: float | None = None
    density: str = ""
    place: str = ""
    damage: str = ""
    contact: str = ""
    simulated: bool = False
    uncertainty_km: float | None = None  # of a position that was found from the name of a place

    def __post_init__(self) -> None:
        if self.time > datetime.now(UTC) + _CLOCK_ERROR:
            raise InputError("the time is in the future; check it and its zone", "时间晚于现在，请检查时间和时区")
        if self.time < _EARLIEST:
            raise InputError("the time is before 1900", "时间早于 1900 年")
        if self.latitude == 0 and self.longitude == 0:
            raise InputError("0, 0 stands for a missing position", "经纬度 0, 0 表示位置缺失")
        if not 0 <= (self.diameter_mm or 0) <= MAX_DIAMETER_MM:
            raise InputError(
                f"a diameter of {self.diameter_mm:g} mm is outside 0–{MAX_DIAMETER_MM} mm",
                f"直径 {self.diameter_mm:g} 毫米不在 0–{MAX_DIAMETER_MM} 毫米之内",
            )
        if self.diameter_mm == 0 and self.density:
            raise InputError("a report of no hail cannot have an amount of hail", "无冰雹的报告不能填写冰雹密度")
        for name, limit in TEXT_LIMITS.items():
            if len(text := getattr(self, name)) > limit:
                start = f"{text[:20]}…"
                raise InputError(f"{start!r} is longer than {limit} characters", f"{start!r} 超过 {limit} 个字符")

    def key(self, *more: object) -> str:
        """The same for the same time, position, size and `more`. It is stored, so its recipe must stay."""
        size = None if self.diameter_mm is None else f"{abs(self.diameter_mm):.1f}"
        # A place keeps its name when better outlines move it.
        where = f"{self.latitude:.5f} {self.longitude:.5f}" if self.uncertainty_km is None else self.place
        parts = (self.time.timestamp(), where, self.datum, size, self.simulated)
        return hashlib.sha256(repr((*parts, *more)).encode()).hexdigest()
