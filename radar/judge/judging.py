"""Judges one cell: a pure function of its measurements, its track's history and the site's thresholds."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache, partial
from typing import TypeVar

from radar.judge.checklist import CHECKLIST_LABELS, Checklist, checklist
from radar.judge.evidence import Evidence
from radar.judge.hail_index import HailIndex
from radar.judge.level import Level, level
from radar.judge.methods import METHODS, method, shanghai_index
from radar.judge.methods.shanghai_index import SHANGHAI_TERMS
from radar.judge.stage import Stage, jump, stage
from radar.judge.verdict import Verdict
from radar.model.clock import iso
from radar.model.history import History
from radar.model.measurements import Cell, Scan
from radar.model.thresholds import Thresholds
from radar.text import Text

__all__ = ["SHANGHAI_TERMS", "Judgement", "Verdict", "judge", "judge_one"]

logger = logging.getLogger(__name__)
T = TypeVar("T")

_FAILED = Verdict("unknown", Text("the method failed; the log has the cause", "该方法计算出错，原因见日志"))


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
    failures: dict[str, str]  # the error of each method, or other part of judging, that raised one


def judge(
    cell: Cell, history: History, scan: Scan, thresholds: Thresholds, overrules: Mapping[str, bool] = {}
) -> Judgement:
    """`history` is the cell's own, from `link`. `overrules` are a forecaster's answers to the SHANGHAI_TERMS."""
    evidence = Evidence(cell, history, scan, thresholds, overrules)
    guard = _Guard(scan)
    methods = {name: guard.run(name, partial(run, evidence), _FAILED) for name, run in METHODS.items()}
    cell_level, raised_by = level(methods, scan.site.band, thresholds)
    no_terms, no_checklist = dict.fromkeys(SHANGHAI_TERMS, _FAILED), dict.fromkeys(CHECKLIST_LABELS, _FAILED)
    return Judgement(
        level=cell_level,
        raised_by=raised_by,
        index=guard.run("hda", lambda: evidence.index, HailIndex()),
        methods=methods,
        shanghai_terms=guard.run("shanghai_index", lambda: shanghai_index.terms(evidence), no_terms),
        checklist=guard.run("checklist", lambda: checklist(evidence, methods), Checklist(no_checklist, None)),
        stage=guard.run("stage", lambda: stage(history, thresholds), None),
        jump=guard.run("jump", lambda: jump(history, thresholds), None),
        failures=guard.failures,
    )


def judge_one(
    name: str, cell: Cell, history: History, scan: Scan, thresholds: Thresholds, overrules: Mapping[str, bool] = {}
) -> Verdict:
    """The verdict of one method, without the cost of the others."""
    return _Guard(scan).run(name, partial(method(name), Evidence(cell, history, scan, thresholds, overrules)), _FAILED)


class _Guard:
    """A fault in one method must not cost the other methods' answers, nor the volume."""

    def __init__(self, scan: Scan) -> None:
        self._scan = scan
        self.failures: dict[str, str] = {}

    def run(self, name: str, part: Callable[[], T], unknown: T) -> T:
        try:
            return part()
        except Exception as error:
            self.failures[name] = f"{type(error).__name__}: {error}"[:300]
            _log_once(name, self._scan.site.code, self._scan.time)
            return unknown


@lru_cache(maxsize=64)
def _log_once(name: str, site: str | None, time: datetime) -> None:
    """The cache keeps it to one traceback a volume, and not one a cell."""
    logger.exception("%s failed on the volume of %s at %s, and answers unknown", name, site, iso(time))
