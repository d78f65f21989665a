"""Scores for a period and an area.

    result = verify(Query(since=start, until=end, in_bbox=box.extent, site=("Z9240",), simulated=False))
    result.score("hda").csi

In a template: {% load verification %}{% score_table result %}, with verification/verification.css on the page.
"""

from collections.abc import Collection, Iterator
from dataclasses import fields, replace
from datetime import UTC, datetime
from functools import cached_property

import numpy as np
from django.db.models import QuerySet

from products.verification.chance.check import chance_scores
from products.verification.scores import subjects
from products.verification.scores.query import Query, iso
from products.verification.scores.results import Result, Sample, Score, SizePair
from products.verification.scores.samples import Scope, load_cells, load_coverage, load_reports
from products.verification.scores.warning_samples import load_warnings
from radar.scores.groups import groups
from radar.scores.matching import Cells
from radar.scores.polygons import warning_trials
from radar.scores.reliability import posh_reliability
from radar.scores.tally import tally, tally_groups
from radar.scores.trials import Flags, Ints, Rows, Trials
from radar.scores.windows import Truth

_NO_FALSE_ALARM_RATIOS: dict = dict.fromkeys(("far", "far_interval", "csi", "csi_interval"))


def verify(query: Query, *, by: Collection[str] = ()) -> Result:
    """Scores every method, the levels and the warnings. Raises InputError for a query that cannot be answered.

    `by` names breakdowns, from `radar.scores.groups.BREAKDOWNS`.
    """
    study = Study(query)
    scores, breakdown = [], []
    for name in subjects.names():
        trials = study.trials(name)
        scores.append(study.score(name, trials))
        breakdown += [score for way in by for score in study.breakdown(name, trials, way)]
    reliability = posh_reliability(study.truth, study.size_mm("hda"))
    ranked = sorted(scores, key=_rank)
    return Result(query, study.sample(), ranked, breakdown, reliability, study.sizes(), chance_scores(query))


def _rank(score: Score) -> tuple:
    if score.method in subjects.WARNINGS:
        return (True,)
    return False, -score.size_mm, score.csi is None, -(score.csi or 0), -score.hits


class Study:
    """A query's cells and reports, matched."""

    def __init__(self, query: Query, among: QuerySet | None = None) -> None:
        """`among` are rows to score in place of the stored cells, with the same names for their columns."""
        self.query, self.scope = query, Scope(query)
        cells, self.verdicts, self.removed_ids = load_cells(self.scope, among)
        reports = load_reports(self.scope)
        self.truth = Truth(cells, reports, load_coverage(self.scope, reports), query, self.scope.observers)
        self._cell_groups: dict[str, tuple[Ints, list[str]]] = {}

    def size_mm(self, name: str) -> float:
        return subjects.claimed_mm(name) if self.query.size_mm is None else self.query.size_mm

    def trials(self, name: str) -> Trials:
        if name in subjects.WARNINGS:
            warnings, versions = load_warnings(self.scope, name)
            return warning_trials(warnings, versions, self.truth, self.size_mm(name))
        if name in subjects.STORM_LEVELS:
            return self.storm_truth.trials(self.verdicts.take(self.by_storm).of(name), self.size_mm(name))
        verdicts = self.verdicts.of(name)
        if self.counts_storms(name):
            yes_since_s = self.truth.yes_since_s(verdicts)[self.by_storm]
            return self.storm_truth.trials(verdicts[self.by_storm], self.size_mm(name), yes_since_s)
        return self.truth.trials(verdicts, self.size_mm(name))

    def counts_storms(self, name: str) -> bool:
        """Whether this score's rows are those of `storm_truth`."""
        return name in subjects.STORM_LEVELS or self.query.count == "whole_storms"

    @cached_property
    def by_storm(self) -> Ints:
        """The indexes of the cells that have a storm, in order of storm and then time."""
        cells = self.truth.cells
        assert cells.storm_id is not None
        order = np.lexsort((cells.site, cells.time_s, cells.storm_id))
        return order[cells.storm_id[order] >= 0]

    @cached_property
    def storm_truth(self) -> Truth:
        """Each storm counts once, however many radars and volumes saw it, and so does each report."""
        truth = self.truth
        columns = {field.name: getattr(truth.cells, field.name)[self.by_storm] for field in fields(Cells)}
        cells, rules = Cells(**columns | {"track": columns["storm_id"]}), replace(truth.rules, count="whole_storms")
        return Truth(cells, truth.reports, truth.coverage, rules, truth.observers, once=True)

    def score(self, name: str, trials: Trials | None = None) -> Score:
        return Score(method=name, size_mm=self.size_mm(name), **vars(tally(trials or self.trials(name))))

    def groups(self, rows: Rows, by: str) -> tuple[Ints, list[str]]:
        if rows is not self.truth.rows:
            return groups(rows, by, self.scope.site_codes)
        if by not in self._cell_groups:
            self._cell_groups[by] = groups(rows, by, self.scope.site_codes)
        return self._cell_groups[by]

    def breakdown(self, name: str, trials: Trials, by: str) -> Iterator[Score]:
        group, names = self.groups(trials.rows, by)
        for number, counted in tally_groups(trials, group, len(names)):
            score = Score(method=name, size_mm=self.size_mm(name), by=by, group=names[number], **vars(counted))
            # The size decides whether a yes is a hit or a false alarm, so within one size their ratio says nothing.
            yield replace(score, **_NO_FALSE_ALARM_RATIOS) if by == "size" else score

    def reports_by_kind(self) -> dict[str, Flags]:
        reports = self.truth.reports
        every, hail = np.arange(reports.id.size), reports.scored & (reports.diameter_mm != 0)
        tied, seen = np.isin(every, self.truth.report), np.isin(every, self.truth.seen.report)
        return {
            "reports": reports.scored,
            "hail_reports_with_cell": hail & tied,
            "hail_reports_without_cell": hail & seen & ~tied,
            "hail_reports_without_radar": hail & ~seen,
            "no_hail_reports": reports.scored & ~hail,
        }

    def sample(self) -> Sample:
        cells = self.truth.cells
        assert cells.storm_id is not None
        counts = {name: int(chosen.sum()) for name, chosen in self.reports_by_kind().items()}
        return Sample(
            cells=int(cells.scored.sum()),
            storms=np.unique(cells.storm[cells.scored]).size,
            whole_storms=np.unique(cells.storm_id[cells.scored & (cells.storm_id >= 0)]).size,
            reports_to_review=self.scope.reports_to_review(),
            reports_too_vague=self.scope.reports_too_vague(),
            reports_by_source=self.scope.reports_by_source(),
            **self.scope.questions(),
            seeded_storms=len(self.scope.seeded_storms),
            **counts,
        )

    def sizes(self) -> list[SizePair]:
        cells = self.truth.cells
        return [
            SizePair(
                int(cells.track[cell]),
                self.scope.site_codes[int(cells.site[cell])],
                iso(datetime.fromtimestamp(int(cells.time_s[cell]), UTC)),
                round(float(observed_mm), 1),
                round(float(mehs_mm), 1),
            )
            for cell, observed_mm, mehs_mm in zip(*self.truth.sizes(), strict=True)
        ]
