"""A spike with a high VIL density: the first of the two C-band rules of the Pu'er study.

The study divides gridded VIL by the echo top above sea level. A cell's own density reads higher, most of all at a
radar on a mountain, and so does not suit the study's threshold.
"""

from dataclasses import replace

from radar.judge.evidence import Evidence
from radar.judge.method import Method
from radar.judge.methods.tbss import with_spike
from radar.judge.signs import TOO_LOW
from radar.judge.verdict import Quantity, Verdict
from radar.model.thresholds import number
from radar.text import Text

GRID_DENSITY = Quantity("gridded VIL density", "格点 VIL 密度", "g/m³")
_CELL_TO_GRID_VIL = 1.13  # the usual ratio on real storms


def tbss_vil_density(evidence: Evidence) -> Verdict:
    return with_spike(evidence, grid_density_reaches(evidence))


def grid_density_reaches(evidence: Evidence) -> Verdict:
    cell, threshold = evidence.cell, evidence.limit("tbss_vil_density.density_g_m3")
    if evidence.top_unseen:
        return GRID_DENSITY.unknown(threshold, TOO_LOW)
    if cell.grid_vil_density_g_m3 is not None or cell.vil_density_g_m3 is None or not cell.echo_top_km:
        lower_bound = evidence.is_lower_bound("vil_kg_m2")
        return GRID_DENSITY.reaches(cell.grid_vil_density_g_m3, threshold, lower_bound=lower_bound)
    # Cells of earlier releases have only their own density. An estimate from it is too rough to say no.
    share = 1 - (evidence.scan.site.altitude_m or 0) / 1000 / cell.echo_top_km
    verdict = GRID_DENSITY.reaches(cell.vil_density_g_m3 * share / _CELL_TO_GRID_VIL, threshold)
    verdict = verdict.noting("estimated from the cell's own VIL", "由单体 VIL 估算")
    return verdict if verdict.truth else replace(verdict, verdict="unknown")


THRESHOLDS = (
    number("tbss_vil_density.density_g_m3", "VIL density with a spike", "配合三体散射的 VIL 密度", 3, "g/m³", 0.5, 10),
)
METHOD = Method(
    Text("Spike and VIL density", "三体散射与 VIL 密度"), tbss_vil_density, rules_out=False, thresholds=THRESHOLDS
)
