"""Judges one cell: a pure function of its measurements, its track's history and the site's thresholds."""

from collections.abc import Mapping
from dataclasses import dataclass

from radar.judge.checklist import Checklist, checklist
from radar.judge.evidence import Evidence
from radar.judge.hail_index import HailIndex
from radar.judge.level import Level, level
from radar.judge.methods import METHODS, method, shanghai_index
from radar.judge.methods.shanghai_index import SHANGHAI_TERMS
from radar.judge.stage import Stage, jump, stage
from radar.judge.verdict import Verdict
from radar.model.history import History
from radar.model.measurements import Cell, Scan
from radar.model.thresholds import Thresholds

__all__ = ["SHANGHAI_TERMS", "Judgement", "Verdict", "judge", "judge_one"]


@dataclass(frozen=True)
class Judgement:
    level: Level
    raised_by: tuple[str, ...]
    index: HailIndex
    methods: dict[str, Verdict]
    shanghai_terms: dict[str, Verdict]
    checklist: Checklist
    stage: Stage | None
    jump: bool | None


def judge(
    cell: Cell, history: History, scan: Scan, thresholds: Thresholds, overrules: Mapping[str, bool] = {}
) -> Judgement:
    """`history` is the cell's own, from `link`. `overrules` are a forecaster's answers to the SHANGHAI_TERMS."""
    evidence = Evidence(cell, history, scan, thresholds, overrules)
    methods = {name: run(evidence) for name, run in METHODS.items()}
    cell_level, raised_by = level(methods, scan.site.band, thresholds)
    return Judgement(
        level=cell_level,
        raised_by=raised_by,
        index=evidence.index,
        methods=methods,
        shanghai_terms=shanghai_index.terms(evidence),
        checklist=checklist(evidence, methods),
        stage=stage(history, thresholds),
        jump=jump(history, thresholds),
    )


def judge_one(
    name: str, cell: Cell, history: History, scan: Scan, thresholds: Thresholds, overrules: Mapping[str, bool] = {}
) -> Verdict:
    """The verdict of one method, without the cost of the others."""
    return method(name)(Evidence(cell, history, scan, thresholds, overrules))
