"""The table of the case studies: for each storm, what the radar showed and what fell."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from django.db.models import FloatField, Func
from django.db.models.fields.json import KT
from django.db.models.functions import Cast

from products.cases import contents
from products.cases.models import Case, Rerun
from products.reports.models import Report
from products.storms.models import Level
from products.verification.scoring import Study

_POSH_PERCENT = 50


class TrackPoint(NamedTuple):
    """A track's cell in one volume."""

    time: datetime
    longitude: float
    latitude: float
    level: str
    max_dbz: float
    posh: float | None
    mehs_mm: float | None
    area_55_km2: float | None
    spike_state: str


@dataclass(frozen=True)
class CaseTrack:
    """The part of one radar's track that lies within the case."""

    track: int
    site: str
    points: list[TrackPoint]
    reports: list[Report]  # those that verification ties to it, oldest first

    @property
    def label(self) -> str:
        return str(self.track) if self.track > 0 else f"R{-self.track}"

    @cached_property
    def levels(self) -> Counter[str]:
        return Counter(point.level for point in self.points)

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


def storms(case: Case, matched: Study, rerun: Rerun | None = None) -> list[CaseTrack]:
    """Every storm of the case or its re-run: the highest level first, then those that dropped hail, then by time."""
    cells = contents.cells(case, rerun).annotate(
        longitude=Func("geometry", function="ST_X", output_field=FloatField()),
        latitude=Func("geometry", function="ST_Y", output_field=FloatField()),
    )
    if not rerun:
        cells = cells.annotate(
            area_55_km2=Cast(KT("measurement_data__area_55_km2"), FloatField()),
            spike_state=KT("measurement_data__signatures__spike_state"),
        )
    points = defaultdict(list)
    for track, site, *values in cells.order_by("time", "pk").values_list("track_id", "site__code", *TrackPoint._fields):
        points[track, site].append(TrackPoint(*values))
    tied = _tied_reports(matched)
    found = [CaseTrack(track, site, seen, tied[track]) for (track, site), seen in points.items()]
    return sorted(
        found, key=lambda storm: (-Level.values.index(storm.level), not storm.hail, storm.key_point.time, storm.site)
    )


def _tied_reports(matched: Study) -> dict[int, list[Report]]:
    truth = matched.truth
    inside = truth.reports.scored[truth.report]
    ids, tracks = truth.reports.id[truth.report[inside]].tolist(), truth.cells.track[truth.cell[inside]].tolist()
    reports, tied = Report.objects.in_bulk(ids), defaultdict(list)
    for pk, track in sorted(zip(ids, tracks, strict=True), key=lambda pair: (reports[pair[0]].time, pair[0])):
        tied[track].append(reports[pk])
    return tied
