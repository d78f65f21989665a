"""The area in km² of the cores on the −20 °C level (core-area study, section 2.2)."""

from radar.judge.evidence import Evidence
from radar.judge.method import CalibrationRange, Method
from radar.judge.signs import reaches
from radar.judge.verdict import Quantity, Verdict
from radar.model.thresholds import number
from radar.text import Text


def cappi_area(evidence: Evidence) -> Verdict:
    threshold, dbz = evidence.limit("cappi_area.area_km2"), evidence.limit("cores.dbz")
    area = Quantity(f"{dbz:g} dBZ area at −20 °C", f"−20 °C 层 {dbz:g} dBZ 面积", "km²")
    if evidence.cell.area_55_km2 is None:
        return area.unknown(threshold, Text("the scan does not cover that height here", "此处的扫描未覆盖该高度"))
    return reaches(evidence, area, "area_55_km2", threshold, strictly=True)


THRESHOLDS = (number("cappi_area.area_km2", "Core area at −20 °C", "−20 °C 层强核面积", 100, "km²", 0, 1000),)
METHOD = Method(
    Text("Core area at −20 °C", "−20 °C 层强核面积"),
    cappi_area,
    severe=True,
    rules_out=False,
    thresholds=THRESHOLDS,
    calibration=[
        CalibrationRange(
            "core_area",
            Text("Core area", "强核面积"),
            {"cappi_area.area_km2": [*range(20), *range(20, 60, 2), *range(60, 201, 5)]},
            strictly=True,
        )
    ],
)
