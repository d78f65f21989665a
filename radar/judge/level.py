"""From verdicts to a level, by two rules that a site can rewrite: names joined by `and`, `or`, `not` and brackets.

A site may also take its rules from one of the `policies`.
"""

import ast
import unicodedata
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Literal, NamedTuple

from radar.judge import policies
from radar.judge.methods import METHODS
from radar.judge.verdict import Verdict, all_true, any_true
from radar.model.thresholds import Threshold, Thresholds
from radar.text import InputError, Text
from radar.volume import Band

Level = Literal["none", "hail", "severe", "unknown"]
SEVERE_MM = 20.0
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


class NoSuchMethod(InputError):
    def __init__(self, name: str) -> None:
        names = ", ".join([*METHODS, *_BANDS])
        super().__init__(
            f"the level rule names {name!r}, which is not one of {names}",
            f"等级判据中的 {name!r} 不存在；可用的有 {names}",
        )
        self.name = name


class _Outcome(NamedTuple):
    truth: bool | None
    raised_by: set[str]  # the names that make it true
    ruled_out: bool  # it has a "no" from a method whose "no" speaks against hail


def level(methods: Mapping[str, Verdict], band: Band | None, thresholds: Thresholds) -> tuple[Level, tuple[str, ...]]:
    """The level, and the methods that raised it.

    A rule that is neither true nor false leaves the level unknown, unless one of the methods that it rests on says
    no. So by default an obscured spike does not undo the hail index's "no", and nothing replaces its "unknown".
    """
    facts = {name: verdict.truth for name, verdict in methods.items()} | _band_facts(band)
    settled = True
    raised: Level
    for raised in ("severe", "hail"):
        if (rule := getattr(policies.rules_of(thresholds), raised)) is None:
            continue
        outcome = _evaluate(_parse(rule), facts)
        if outcome.truth:
            return raised, tuple(name for name in methods if name in outcome.raised_by)
        settled &= outcome.truth is False or outcome.ruled_out
    return "none" if settled else "unknown", ()


def severe_undecided(truths: Mapping[str, bool | None], band: Band | None, thresholds: Thresholds) -> bool:
    """Whether signs that are unknown keep the rule for severe hail from being either true or false.

    A policy with no such rule never rules severe hail out.
    """
    rule = policies.rules_of(thresholds).severe
    return rule is None or _evaluate(_parse(rule), {**truths, **_band_facts(band)}).truth is None


def is_enough_for_hail(names: Collection[str], band: Band | None, thresholds: Thresholds) -> bool:
    """Whether these methods alone would raise a cell to `hail`."""
    facts = {name: name in names for name in METHODS} | _band_facts(band)
    return bool(_evaluate(_parse(policies.rules_of(thresholds).hail), facts).truth)


def _band_facts(band: Band | None) -> dict[str, bool | None]:
    return {name: None if band is None else band == letter for name, letter in _BANDS.items()}


def check_rule(rule: str) -> None:
    """Raises InputError for a rule that cannot be read, or that names what is not there."""
    for node in ast.walk(_parse(rule)):
        if isinstance(node, ast.Name) and node.id not in METHODS and node.id not in _BANDS:
            raise NoSuchMethod(node.id)


@lru_cache(maxsize=256)
def _parse(rule: str) -> ast.expr:
    """The rule is read as a tree and never run."""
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
    return tree


def _evaluate(node: ast.expr, facts: Mapping[str, bool | None]) -> _Outcome:
    if isinstance(node, ast.Name):
        truth = facts.get(node.id)  # a stored rule may name a method that has since been removed
        return _Outcome(truth, {node.id}, truth is False and node.id in METHODS and METHODS[node.id].rules_out)
    if isinstance(node, ast.UnaryOp):
        truth = _evaluate(node.operand, facts).truth
        return _Outcome(None if truth is None else not truth, set(), False)
    assert isinstance(node, ast.BoolOp)
    parts = [_evaluate(value, facts) for value in node.values]
    combine = all_true if isinstance(node.op, ast.And) else any_true
    return _Outcome(
        combine(*(part.truth for part in parts)),
        {name for part in parts if part.truth for name in part.raised_by},
        any(part.ruled_out for part in parts),
    )


THRESHOLDS = (
    policies.THRESHOLD,
    Threshold(
        "level.severe",
        Text("Rule for the level severe", "“强冰雹”等级的判据"),
        "cappi_area or (hda and ((tbss and s_band) or tbss_vil_density or tbss_width or vil_density"
        " or top_divergence))",
        check=check_rule,
    ),
    Threshold(
        "level.hail",
        Text("Rule for the level hail", "“冰雹”等级的判据"),
        "hda or hda_probable or melting or tbss_vil_density or tbss_width or (tbss_confirmed and s_band)",
        check=check_rule,
    ),
)
