"""What a hail method consists of. Each one has a file in `methods`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

from radar.judge.evidence import Evidence
from radar.judge.verdict import Verdict
from radar.model.coverage import out_of_range
from radar.model.thresholds import Threshold, Thresholds
from radar.text import Text


@dataclass(frozen=True)
class CalibrationRange:
    """The values that calibration tries. The verdict's `value` must be what the threshold is compared with."""

    name: str  # stored with each calibration, so it never changes
    label: Text
    values: Mapping[str, Sequence[float]]  # by the name of the threshold
    strictly: bool = False  # the method wants more than the threshold

    def candidates(self, present: Thresholds) -> list[dict[str, float]]:
        """The values in force, then every combination."""
        in_force = {name: present.number(name) for name in self.values}
        combinations = product(*self.values.values())
        return [in_force, *(dict(zip(self.values, map(float, values), strict=True)) for values in combinations)]


@dataclass(frozen=True)
class Method:
    label: Text
    function: Callable[[Evidence], Verdict]
    severe: bool = False  # yes means hail of 20 mm or more, not hail of any size
    rules_out: bool = True  # False where hail often falls without the sign, so that "no" does not speak against it
    thresholds: Sequence[Threshold] = ()
    calibration: Sequence[CalibrationRange] = ()

    def __call__(self, evidence: Evidence) -> Verdict:
        verdict = self.function(evidence)
        if verdict.verdict == "no" and out_of_range(evidence.cell, evidence.thresholds):
            # So far out the beam is too wide and too high to clear a storm.
            return replace(verdict, verdict="unknown").noting(
                "too far away to rule hail out", "距雷达过远，不能据此排除冰雹"
            )
        return verdict
