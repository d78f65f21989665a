"""Both C-band rules of the Pu'er study, with their "no hail" side (section 4.2).

The study's "no" was never wrong and its "yes" sometimes was, so a no from either rule wins.
"""

from dataclasses import replace

from radar.judge.evidence import Evidence
from radar.judge.method import Method
from radar.judge.methods.tbss import tbss
from radar.judge.methods.tbss_vil_density import grid_density_reaches
from radar.judge.methods.tbss_width import width_reaches
from radar.judge.signs import h45_reaches
from radar.judge.verdict import Verdict, all_of, any_of
from radar.text import Text


def puer_rules(evidence: Evidence) -> Verdict:
    height = h45_reaches(evidence, evidence.limit("tbss.h45_km"))
    if height.truth is False:  # all 49 of the study's hailstorms reached it, with a spike or without
        return height
    spike = tbss(evidence)
    if not spike.truth:  # two thirds of them had no spike
        return Verdict("unknown", spike.reason).noting("these rules need a spike", "该判据仅适用于有三体散射的回波")
    signs = (width_reaches(evidence), grid_density_reaches(evidence))
    verdict = all_of(spike, height, *signs)
    if verdict.truth is None and height.truth and any_of(*signs).truth:
        return replace(verdict, verdict="yes")  # one rule is enough where the other cannot be measured
    return verdict


METHOD = Method(Text("Pu'er's C-band rules", "普洱 C 波段判据"), puer_rules)
