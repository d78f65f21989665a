"""From verdicts to a level, by two rules that a site can rewrite: names joined by `and`, `or`, `not` and brackets."""

import ast
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import Literal

from radar.judge.methods import METHODS
from radar.judge.verdict import Verdict, all_true, any_true
from radar.model.thresholds import Threshold, Thresholds
from radar.text import InputError, Text
from radar.volume import Band

Level = Literal["none", "hail", "severe", "unknown"]
# Most dangerous first.
LEVEL_LABELS: dict[Level, Text] = {
    "severe": Text("severe", "强冰雹"),
    "hail": Text("hail", "冰雹"),
    "unknown": Text("unknown", "未知"),
    "none": Text("none", "无"),
}

_BANDS = {"s_band": "S", "c_band": "C", "x_band": "X"}
_GRAMMAR = (ast.BoolOp, ast.And, ast.Or, ast.UnaryOp, ast.Not, ast.Name, ast.Load)
_LONGEST_RULE = 1000


def level(methods: Mapping[str, Verdict], band: Band | None, thresholds: Thresholds) -> tuple[Level, tuple[str, ...]]:
    """The level, and the methods that raised it."""
    facts = {name: verdict.truth for name, verdict in methods.items()}
    facts |= {name: None if band is None else band == letter for name, letter in _BANDS.items()}
    raised: Level
    for raised in ("severe", "hail"):
        truth, names = _evaluate(parse_rule(thresholds.text(f"level.{raised}")), facts)
        if truth:
            return raised, tuple(name for name in methods if name in names)
    return "unknown" if facts["hda"] is None else "none", ()


@lru_cache(maxsize=256)
def parse_rule(rule: str) -> ast.expr:
    """Raises InputError for a rule that cannot be used. The rule is read as a tree and never run."""
    # A Chinese keyboard gives full-width brackets.
    words = " ".join(unicodedata.normalize("NFKC", rule).lower().split())
    if len(words) > _LONGEST_RULE:
        raise InputError(f"a level rule has at most {_LONGEST_RULE} characters", f"等级判据最多 {_LONGEST_RULE} 个字符")
    try:
        tree = ast.parse(words, mode="eval").body
    except (SyntaxError, ValueError):
        tree = None
    if tree is None or not all(isinstance(node, _GRAMMAR) for node in ast.walk(tree)):
        raise InputError(
            f"the level rule {rule!r} is not names of methods joined by and, or, not and brackets",
            f"等级判据 {rule!r} 应由方法名以 and、or、not 和括号连接而成",
        )
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and node.id not in METHODS and node.id not in _BANDS:
            names = ", ".join([*METHODS, *_BANDS])
            raise InputError(
                f"the level rule names {node.id!r}, which is not one of {names}",
                f"等级判据中的 {node.id!r} 不存在；可用的有 {names}",
            )
    return tree


def _evaluate(node: ast.expr, facts: Mapping[str, bool | None]) -> tuple[bool | None, set[str]]:
    """The three-valued truth, and the names that make it true."""
    if isinstance(node, ast.Name):
        return facts[node.id], {node.id}
    if isinstance(node, ast.UnaryOp):
        truth, _ = _evaluate(node.operand, facts)
        return None if truth is None else not truth, set()
    assert isinstance(node, ast.BoolOp)
    parts = [_evaluate(value, facts) for value in node.values]
    combine = all_true if isinstance(node.op, ast.And) else any_true
    return combine(*(truth for truth, _ in parts)), {name for truth, names in parts if truth for name in names}


THRESHOLDS = (
    Threshold(
        "level.severe",
        Text("Rule for the level severe", "“强冰雹”等级的判据"),
        "cappi_area or (hda and ((tbss and s_band) or tbss_vil_density or tbss_width or vil_density"
        " or top_divergence))",
        check=parse_rule,
    ),
    Threshold(
        "level.hail",
        Text("Rule for the level hail", "“冰雹”等级的判据"),
        "hda_probable or tbss_vil_density or tbss_width or (tbss and s_band)",
        check=parse_rule,
    ),
)
