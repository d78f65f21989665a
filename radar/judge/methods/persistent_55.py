"""Whether strong echo has lasted aloft."""

from itertools import takewhile

from radar.judge.evidence import Evidence
from radar.judge.method import Method
from radar.judge.verdict import Verdict, answer
from radar.model.history import spaced
from radar.model.thresholds import count, number
from radar.text import Text


def persistent_55(evidence: Evidence) -> Verdict:
    dbz, needed = evidence.limit("persistent_55.peak_dbz"), evidence.limit("persistent_55.volumes")
    steps = evidence.history.steps
    run = list(takewhile(lambda step: step.aloft_dbz is not None and step.aloft_dbz >= dbz, reversed(steps)))
    volumes, may_be_longer = len(spaced(run[::-1])), len(run) == len(steps) or steps[-len(run) - 1].top_unseen
    may_be_longer |= evidence.is_lower_bound("shi")  # the echo above 0 °C may be stronger than it reads
    truth = True if volumes >= needed else None if may_be_longer else False
    if volumes:
        least_en, least_zh = ("at least ", "至少") if may_be_longer else ("", "")
        reason = Text(
            f"{dbz:g} dBZ above 0 °C for {least_en}{volumes} volume{'s' * (volumes > 1)}, of {needed:g} needed",
            f"0 °C 层以上 {dbz:g} dBZ 回波已{least_zh}维持 {volumes} 个体扫（需 {needed:g} 个）",
        )
    elif may_be_longer:
        reason = Text("the radar does not measure the storm in full above 0 °C", "0 °C 层以上的回波未被完整探测")
    else:
        reason = Text(f"no {dbz:g} dBZ above 0 °C", f"0 °C 层以上无 {dbz:g} dBZ 回波")
    verdict = Verdict(answer(truth), reason, volumes if volumes or truth is False else None, needed)
    if area := evidence.history.summed_area_55_km2:
        return verdict.noting(f"{area:.0f} km² of core summed over the track", f"生命期内强核面积累计 {area:.0f} km²")
    return verdict


THRESHOLDS = (
    number("persistent_55.peak_dbz", "Reflectivity that must last aloft", "需在高空维持的回波强度", 55, "dBZ", 40, 70),
    count("persistent_55.volumes", "Volumes that it must last", "需维持的体扫数", 2, 1, 10),
)
METHOD = Method(Text("Lasting core aloft", "高空强回波持续"), persistent_55, thresholds=THRESHOLDS)
