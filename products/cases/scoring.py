"""A case's scores, and a re-run's, by the rules of verification."""

from dataclasses import replace
from typing import NamedTuple

import msgspec

from products.cases import contents
from products.cases.models import Case, Rerun
from products.verification.scores import subjects
from products.verification.scores.results import Result, Score
from products.verification.scores.study import Study, verify


def scores(case: Case) -> Result:
    result = verify(contents.query(case))
    if case.issued_score is None:
        return result
    issued = msgspec.convert(case.issued_score, Score)
    return replace(result, scores=[issued if score.method == subjects.ISSUED else score for score in result.scores])


def study(case: Case, rerun: Rerun | None = None) -> Study:
    """The case's reports, tied to its cells or to a re-run's."""
    return Study(contents.query(case), rerun.cells.all() if rerun else None)


class Line(NamedTuple):
    """One method in the original and in a re-run."""

    before: Score
    after: Score

    @property
    def differs(self) -> bool:
        counts = ("hits", "misses", "false_alarms", "unknown")
        return any(getattr(self.before, name) != getattr(self.after, name) for name in counts)

    @property
    def gain(self) -> float | None:
        return None if self.before.csi is None or self.after.csi is None else self.after.csi - self.before.csi


def compared(before: Study, after: Study) -> list[Line]:
    """Those that differ come first. A re-run makes no storms and no warnings."""
    names = [name for name in subjects.names() if name not in (*subjects.WARNINGS, *subjects.STORM_LEVELS)]
    return sorted((Line(before.score(name), after.score(name)) for name in names), key=lambda line: not line.differs)
