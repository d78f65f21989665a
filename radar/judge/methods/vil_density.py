"""VIL density = VIL / the echo top's height above the radar, in g/m³ (Amburn and Wolf 1997)."""

from radar.judge.evidence import Evidence
from radar.judge.method import CalibrationRange, Method
from radar.judge.signs import density_reaches
from radar.judge.verdict import Verdict
from radar.model.thresholds import number
from radar.text import Text


def vil_density(evidence: Evidence) -> Verdict:
    return density_reaches(evidence, evidence.limit("vil_density.density_g_m3"), strictly=True)


THRESHOLDS = (number("vil_density.density_g_m3", "VIL density", "VIL 密度", 3.5, "g/m³", 0.5, 10),)
METHOD = Method(
    Text("VIL density", "VIL 密度"),
    vil_density,
    severe=True,
    thresholds=THRESHOLDS,
    calibration=[
        CalibrationRange(
            "vil_density",
            Text("VIL density", "VIL 密度"),
            {"vil_density.density_g_m3": [tenths / 10 for tenths in range(10, 71)]},
            strictly=True,
        )
    ],
)
