"""Each study's own way from verdicts to a level. A radar may choose one in place of its two rules."""

from typing import NamedTuple

from radar.model.thresholds import Threshold, Thresholds
from radar.text import Text

POLICY = "level.policy"
OWN_RULES = "hailsite"


class Rules(NamedTuple):
    severe: str | None  # None where the study does not tell hail by size
    hail: str


_STUDIES = {
    "south_china": (
        Text("South China: the hail index, filtered by core area", "华南：冰雹指数结合强核面积"),
        Rules("hda and cappi_area", "hda or poh"),
    ),
    "shanghai": (
        Text("Shanghai: the structure score and the index", "上海：结构评分与强降雹指数"),
        Rules("shanghai_index", "structure"),
    ),
    "shandong": (
        Text("Shandong: the three-parameter probability", "山东：三参数降雹概率"),
        Rules(None, "shandong_rules"),
    ),
    "puer": (Text("Pu'er: the C-band spike rules", "普洱：C 波段三体散射判据"), Rules(None, "puer_rules")),
}
POLICY_LABELS = {
    OWN_RULES: Text("Hailsite: the two rules below", "Hailsite：采用下列两条判据"),
    **{name: label for name, (label, _) in _STUDIES.items()},
}
THRESHOLD = Threshold(POLICY, Text("Policy for the level", "等级判定方案"), OWN_RULES, choices=tuple(POLICY_LABELS))


def rules_of(thresholds: Thresholds) -> Rules:
    if (name := thresholds.text(POLICY)) in _STUDIES:
        return _STUDIES[name][1]
    return Rules(thresholds.text("level.severe"), thresholds.text("level.hail"))


def study_methods(thresholds: Thresholds) -> list[str]:
    """The methods on which the chosen study's `hail` rests. Empty under a radar's own rules."""
    words = rules_of(thresholds).hail.split() if thresholds.text(POLICY) in _STUDIES else []
    return [word for word in words if word not in ("and", "or")]
