"""A spike with a high VIL density: the first of the two C-band rules of the Pu'er study."""

from radar.judge.evidence import Evidence
from radar.judge.method import Method
from radar.judge.methods.tbss import with_spike
from radar.judge.signs import density_reaches
from radar.judge.verdict import Verdict
from radar.model.thresholds import number
from radar.text import Text


def tbss_vil_density(evidence: Evidence) -> Verdict:
    return with_spike(evidence, density_reaches(evidence, evidence.limit("tbss_vil_density.density_g_m3")))


THRESHOLDS = (
    number("tbss_vil_density.density_g_m3", "VIL density with a spike", "配合三体散射的 VIL 密度", 3, "g/m³", 0.5, 10),
)
METHOD = Method(
    Text("Spike and VIL density", "三体散射与 VIL 密度"), tbss_vil_density, rules_out=False, thresholds=THRESHOLDS
)
