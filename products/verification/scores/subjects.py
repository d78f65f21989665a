"""What gets a score: each method, the two levels of cells and of storms, and the warnings."""

from radar.judge.level import SEVERE_MM
from radar.judge.methods import METHODS
from radar.text import Text

LEVELS = {"level_severe": ("severe",), "level_hail": ("hail", "severe")}  # the levels that are a yes
STORM_LEVELS = {"storm_severe": ("severe",), "storm_hail": ("hail", "severe")}
DRAFTS, ISSUED = WARNINGS = ("warnings_drafted", "warnings_issued")
_LABELS = {
    "level_severe": Text("Level: severe", "综合等级：强冰雹"),
    "level_hail": Text("Level: hail or severe", "综合等级：冰雹及以上"),
    "storm_severe": Text("Storm: severe", "风暴等级：强冰雹"),
    "storm_hail": Text("Storm: hail or severe", "风暴等级：冰雹及以上"),
    DRAFTS: Text("Automatic drafts", "自动预警草稿"),
    ISSUED: Text("Issued warnings", "已发布预警"),
}


def names() -> list[str]:
    return [*LEVELS, *STORM_LEVELS, *METHODS, *WARNINGS]


def label(name: str) -> Text:
    """A kept result may name a method that has since gone."""
    return METHODS[name].label if name in METHODS else _LABELS.get(name, Text(name, name))


def claimed_mm(name: str) -> float:
    """The least hail that a yes stands for."""
    return SEVERE_MM if name in ("level_severe", "storm_severe") or (name in METHODS and METHODS[name].severe) else 0.0
