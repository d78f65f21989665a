"""A case's scores, and a re-run's, by the rules of verification."""

from dataclasses import replace

import msgspec
from django.db.models import QuerySet

from products.cases import contents
from products.cases.models import Case, Rerun
from products.verification import subjects
from products.verification.loading import Scope, load_cells
from products.verification.results import Result, Score
from products.verification.scoring import Study, verify
from radar.scores.tally import tally
from radar.scores.windows import Truth


def scores(case: Case) -> Result:
    result = verify(contents.query(case))
    if case.issued_score is None:
        return result
    issued = msgspec.convert(case.issued_score, Score)
    return replace(result, scores=[issued if score.method == subjects.ISSUED else score for score in result.scores])


class _RerunScope(Scope):
    rerun: Rerun

    def cells(self) -> QuerySet:
        return self.around(self.rerun.cells.filter(site__in=self.sites, range_km__lte=self.query.max_range_km))


def study(case: Case, rerun: Rerun | None = None) -> Study:
    """The case's reports, tied to its cells or to a re-run's."""
    matched = Study(contents.query(case))
    if rerun:
        scope, truth = _RerunScope(matched.query), matched.truth
        scope.rerun = rerun
        cells, matched.verdicts = load_cells(scope, {})
        matched.truth = Truth(cells, truth.reports, truth.coverage, matched.query, scope.observers)
    return matched


def rerun_scores(matched: Study, original: Result) -> Result:
    """In the original's order. A re-run makes no warnings."""
    lines = [
        Score(method=score.method, size_mm=score.size_mm, **vars(tally(matched.trials(score.method))))
        for score in original.scores
        if score.method not in subjects.WARNINGS
    ]
    return Result(matched.query, matched.sample(), lines)
