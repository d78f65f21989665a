"""The table of the case studies: for each storm, what the radar showed and what fell."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from django.db.models import F, QuerySet

from products.cases import contents
from products.cases.models import Case, Rerun
from products.reports.models import Report
from products.storms.models import LATITUDE, LONGITUDE, Cell, Level
from products.verification.scores.study import Study
from radar.scores.windows import Truth

_POSH_PERCENT = 50


class TrackPoint(NamedTuple):
    """A storm's strongest cell in one volume."""

    site_code: str
    track_id: int
    time: datetime
    longitude: float
    latitude: float
    shown_level: str
    max_dbz: float
    posh: float | None
    mehs_mm: float | None
    area_55_km2: float | None
    spike_state: str


@dataclass(frozen=True)
class CaseTrack:
    """The part of a storm that lies within the case. In a re-run, which makes no storms, that of one radar's track."""

    number: int
    of_storm: bool
    points: list[TrackPoint]
    reports: list[Report]  # those that verification ties to it, oldest first

    @property
    def site(self) -> str:
        return ", ".join(sorted({point.site_code for point in self.points}))

    @property
    def label(self) -> str:
        return f"S{self.number}" if self.of_storm else str(self.number) if self.number > 0 else f"R{-self.number}"

    @cached_property
    def levels(self) -> Counter[str]:
        return Counter(point.shown_level for point in self.points)

    @property
    def level(self) -> Level:
        return Level(max(self.levels, key=Level.values.index))

    @property
    def severe_volumes(self) -> int:
        return self.levels[Level.SEVERE]

    @property
    def hail_volumes(self) -> int:
        return self.levels[Level.HAIL]

    @property
    def notable(self) -> bool:
        return bool(self.level in (Level.HAIL, Level.SEVERE) or self.first_posh or self.hail)

    @property
    def first_posh(self) -> TrackPoint | None:
        return next((point for point in self.points if (point.posh or 0) >= _POSH_PERCENT), None)

    @property
    def key_point(self) -> TrackPoint:
        """Where a look at the storm should begin."""
        return self.first_posh or max(self.points, key=lambda point: point.max_dbz)

    @property
    def largest_area_km2(self) -> float | None:
        return max((point.area_55_km2 for point in self.points if point.area_55_km2 is not None), default=None)

    @property
    def largest_mehs_mm(self) -> float | None:
        return max((point.mehs_mm for point in self.points if point.mehs_mm is not None), default=None)

    @property
    def spikes(self) -> list[TrackPoint]:
        return [point for point in self.points if point.spike_state == "present"]

    @property
    def spike_ruled_out(self) -> bool:
        """Only if the radar could see behind the core in every volume."""
        return all(point.spike_state == "absent" for point in self.points)

    @property
    def hail(self) -> list[Report]:
        return [report for report in self.reports if report.diameter_mm != 0]

    @property
    def largest_hail(self) -> Report | None:
        return max(self.hail, key=lambda report: report.diameter_mm or 0, default=None)

    @property
    def lead_min(self) -> float | None:
        """From the first POSH of 50 to the first hail. It is negative where the hail came first."""
        return (
            (self.hail[0].time - self.first_posh.time).total_seconds() / 60 if self.hail and self.first_posh else None
        )


def storms(case: Case, matched: Study) -> list[CaseTrack]:
    """Every storm of the case: the highest level first, then those that dropped hail, then by time."""
    cells = contents.cells(case).filter(membership__isnull=False)
    cells = cells.annotate(key=F("membership__storm_id"), shown_level=F("membership__level"))
    return _rows(cells, matched.storm_truth, of_storms=True)


def tracks(case: Case, matched: Study, rerun: Rerun | None = None) -> list[CaseTrack]:
    """The same for each radar's tracks, of the case or its re-run."""
    cells = contents.cells(case, rerun).annotate(key=F("track_id"), shown_level=F("level"))
    return _rows(cells, matched.truth, of_storms=False)


def _rows(cells: QuerySet, truth: Truth, of_storms: bool) -> list[CaseTrack]:
    cells = cells.annotate(
        site_code=F("site__code"),
        longitude=LONGITUDE,
        latitude=LATITUDE,
    )
    in_order = cells.order_by("time", "site_code", F("mehs_mm").desc(nulls_last=True), "pk")
    points: dict[int, list[TrackPoint]] = defaultdict(list)
    whole = cells.model is Cell  # a re-run has the last two fields as columns
    names = (*TrackPoint._fields[:-2], "measurement_data") if whole else TrackPoint._fields
    for key, *values in in_order.values_list("key", *names):
        if whole:
            measured = values.pop()
            values += measured.get("area_55_km2"), measured.get("signatures", {}).get("spike_state")
        point, own = TrackPoint(*values), points[key]
        if own and (own[-1].time, own[-1].site_code) == (point.time, point.site_code):
            own[-1] = _with_signs_of(own[-1], point)
        else:
            own.append(point)
    tied = _tied_reports(truth)
    found = [CaseTrack(key, of_storms, seen, tied[key]) for key, seen in points.items()]
    return sorted(
        found, key=lambda storm: (-Level.values.index(storm.level), not storm.hail, storm.key_point.time, storm.site)
    )


def _with_signs_of(strongest: TrackPoint, other: TrackPoint) -> TrackPoint:
    """A core or a spike on any of its cells is the storm's."""
    areas_km2 = [area for area in (strongest.area_55_km2, other.area_55_km2) if area is not None]
    spike_state = "present" if other.spike_state == "present" else strongest.spike_state
    return strongest._replace(area_55_km2=max(areas_km2, default=None), spike_state=spike_state)


def _tied_reports(truth: Truth) -> dict[int, list[Report]]:
    inside = truth.reports.scored[truth.report]
    ids, keys = truth.reports.id[truth.report[inside]].tolist(), truth.cells.track[truth.cell[inside]].tolist()
    reports, tied = Report.objects.in_bulk(ids), defaultdict(list)
    for pk, key in sorted(zip(ids, keys, strict=True), key=lambda pair: (reports[pair[0]].time, pair[0])):
        tied[key].append(reports[pk])
    return tied
