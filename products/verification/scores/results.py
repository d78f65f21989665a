"""What a verification gives. Kept results are stored as this JSON, so a field added later needs a default."""

from dataclasses import dataclass, field

from products.reports.models import ReportOrigin
from products.verification.scores import subjects
from products.verification.scores.query import Query
from radar.scores.chance import LeadScore
from radar.scores.reliability import Bin
from radar.scores.tally import Tally
from radar.text import Text


@dataclass(frozen=True, kw_only=True)
class Heading:
    method: str  # a method's name, level_severe, level_hail, warnings_drafted or warnings_issued
    size_mm: float  # the least hail that counted; 0 is any
    by: str | None = None  # in a breakdown: site, range, month, day or size
    group: str | None = None


@dataclass(frozen=True, kw_only=True)
class Score(Tally, Heading):
    @property
    def label(self) -> Text:
        return subjects.label(self.method)


@dataclass(frozen=True)
class SourceCount:
    source: str
    reports: int
    vouched: int  # those of them that have a known sender, or that a forecaster has confirmed

    @property
    def label(self) -> str:
        return str(ReportOrigin(self.source).label)


@dataclass(frozen=True)
class Sample:
    cells: int
    storms: int  # tracks, under their released name
    reports: int  # accepted ones: the sum of the next four
    hail_reports_with_cell: int
    hail_reports_without_cell: int
    hail_reports_without_radar: int
    no_hail_reports: int
    reports_to_review: int  # not scored, until a forecaster confirms them
    reports_too_vague: int = 0  # not scored
    questions: int = 0  # asked after a storm had passed
    questions_answered: int = 0
    seeded_storms: int = 0
    reports_by_source: list[SourceCount] = field(default_factory=list)
    whole_storms: int | None = None  # None in a result that was kept before they were counted


@dataclass(frozen=True)
class SizePair:
    """One storm, as one radar saw it."""

    track: int
    site: str
    time: str
    observed_mm: float
    mehs_mm: float


@dataclass(frozen=True)
class ChanceScores:
    """Of the forecast against the radar's own later swath, and so not of the hail algorithm."""

    reality: str  # live, archive, replay or simulated
    forecasts: int
    leads: list[LeadScore]


@dataclass(frozen=True)
class Result:
    parameters: Query
    sample: Sample
    scores: list[Score]  # cells' scores by size and falling CSI, then the warnings'
    breakdown: list[Score] = field(default_factory=list)
    posh_reliability: list[Bin] = field(default_factory=list)
    sizes: list[SizePair] = field(default_factory=list)
    chance: list[ChanceScores] = field(default_factory=list)

    def score(self, method: str) -> Score:
        return {score.method: score for score in self.scores}[method]
