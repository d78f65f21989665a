"""Lists of the storms, reports and warnings that make up a count."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any
from urllib.parse import urlencode

import numpy as np

from products.alerts.models import Alert
from products.common.access import Action, Person, allowed_ids
from products.reports.models import Report
from products.verification.scores.query import iso
from products.verification.scores.study import Study
from products.verification.scores.subjects import DRAFTS
from radar.scores.reliability import posh_tens
from radar.scores.tally import COUNTS
from radar.scores.trials import Flags, Floats, Ints, Outcome, RowKind, Rows, first_of_each
from radar.text import Text

_AROUND = timedelta(minutes=30)
_ZOOM = 9


@dataclass(frozen=True, kw_only=True)
class Entry:
    kind: str  # track, storm, report or warning
    id: int
    track: int | None = None  # which the map opens
    time: datetime
    last: datetime
    latitude: float
    longitude: float
    site: str = ""
    place: Text | None = None
    cells: int | None = None
    max_dbz: float | None = None
    posh: float | None = None
    mehs_mm: float | None = None
    size_mm: float | None = None  # reported; None is hail of unknown size
    lead_min: float | None = None

    @property
    def map_url(self) -> str:
        place = {"lat": round(self.latitude, 4), "lon": round(self.longitude, 4), "zoom": _ZOOM}
        period = {"time": iso(self.time), "since": iso(self.time - _AROUND), "until": iso(self.last + _AROUND)}
        which = {"track": self.track} if self.track else {"warning": self.id} if self.kind == "warning" else {}
        return "/?" + urlencode(({"site": self.site} if self.site else {}) | period | which | place)


class Listing(Sequence[Entry]):
    """The chosen rows, latest first, with one entry for each track or storm. Only what is sliced is looked up."""

    def __init__(
        self, study: Study, rows: Rows, chosen: Flags, lead_min: Floats | None = None, of_storms: bool = False
    ) -> None:
        self._study, self._rows, self._kind = study, rows, "storm" if of_storms else "track"
        self._cells = study.storm_truth.cells if of_storms else study.truth.cells
        self._tracks = study.truth.cells.track[study.by_storm] if of_storms else self._cells.track
        self._lead_min = np.full(chosen.size, np.nan) if lead_min is None else lead_min
        self._chosen = np.flatnonzero(chosen)
        self.counted = self._chosen.size
        self.hidden = 0  # rows that count too, but that the reader may not see
        key = -1 - self._chosen
        is_cell = rows.kind[self._chosen] == RowKind.CELL
        key[is_cell] = self._cells.storm[self._chosen[is_cell]]
        self._edges = np.append(np.flatnonzero(first_of_each(key)), key.size)
        self._order = np.argsort(-rows.time_s[self._chosen[self._edges[:-1]]], kind="stable")

    def __len__(self) -> int:
        return self._order.size

    def __getitem__(self, which: Any) -> Any:
        if not isinstance(which, slice):
            return self[which : which + 1][0]
        parts = [self._chosen[self._edges[number] : self._edges[number + 1]] for number in self._order[which]]
        firsts = np.array([part[0] for part in parts], np.int64)
        kinds, ids = self._rows.kind[firsts], self._rows.id[firsts]
        reports = Report.objects.in_bulk(ids[kinds == RowKind.REPORT].tolist())
        alerts = Alert.objects.select_related("current").in_bulk(ids[kinds == RowKind.WARNING].tolist())
        return [self._entry(part, reports, alerts) for part in parts]

    def _entry(self, part: Ints, reports: dict[int, Report], alerts: dict[int, Alert]) -> Entry:
        rows, cells, first = self._rows, self._cells, part[0]
        time, last = (datetime.fromtimestamp(int(rows.time_s[row]), UTC) for row in (first, part[-1]))
        pk = int(rows.id[first])
        if rows.kind[first] == RowKind.CELL:
            known = {name: _largest(getattr(cells, name)[part]) for name in ("max_dbz", "posh", "mehs_mm")}
            where = {"latitude": float(cells.latitude[first]), "longitude": float(cells.longitude[first])}
            own: dict = {"kind": self._kind, "id": int(cells.track[first]), "track": int(self._tracks[first])}
            own |= {"cells": part.size, **known, **where}
        elif rows.kind[first] == RowKind.REPORT:
            point, place = reports[pk].geometry, reports[pk].place
            own = {"kind": "report", "place": Text(place, place), "latitude": point.y, "longitude": point.x}
        else:
            point, current = alerts[pk].geometry.centroid, alerts[pk].current
            own = {"kind": "warning", "latitude": point.y, "longitude": point.x}
            own |= {"place": Text(current.area, current.area_zh)} if current else {}
        size_mm = _largest(rows.size_mm[part])
        return Entry(
            time=time,
            last=last,
            site=self._study.scope.site_codes.get(int(rows.site[first]), ""),
            size_mm=None if not size_mm and np.isnan(rows.size_mm[part]).any() else size_mm,
            lead_min=_largest(self._lead_min[part]),
            **{"id": pk} | own,
        )


def list_score(
    study: Study, person: Person, method: str, show: str, by: str | None = None, group: str | None = None
) -> Listing:
    """`show` is one of a score's counts. Only the drafts that the person may see are listed."""
    trials = study.trials(method)
    if measure := {"lead_count": "lead_min", "size_count": "size_error_mm"}.get(show):
        chosen = (trials.outcome == Outcome.HIT) & np.isfinite(getattr(trials, measure))
    else:
        chosen = np.isin(trials.outcome, COUNTS[show])
    if by:
        number, names = study.groups(trials.rows, by)
        chosen &= number == (names.index(group) if group in names else -1)
    hidden = chosen & (trials.rows.kind == RowKind.WARNING)
    action = Action.READ_PRIVATE if method == DRAFTS else Action.READ
    hidden &= ~np.isin(trials.rows.id, list(allowed_ids(Alert, trials.rows.id[hidden].tolist(), person, action)))
    listing = Listing(study, trials.rows, chosen & ~hidden, trials.lead_min, of_storms=study.counts_storms(method))
    listing.hidden = int(hidden.sum())
    return listing


def list_cells(study: Study, posh: int | None = None) -> Listing:
    """Every cell, or those of one step of the reliability plot."""
    truth = study.truth
    cells = np.flatnonzero(truth.cells.scored) if posh is None else truth.events(study.size_mm("hda"))[0]
    chosen = np.zeros(truth.rows.id.size, bool)
    chosen[cells if posh is None else cells[posh_tens(truth.cells.posh[cells]) == posh]] = True
    return Listing(study, truth.rows, chosen)


def list_storms(study: Study) -> Listing:
    truth = study.storm_truth
    chosen = np.zeros(truth.rows.id.size, bool)
    chosen[np.flatnonzero(truth.cells.scored)] = True
    return Listing(study, truth.rows, chosen, of_storms=True)


def list_reports(study: Study, show: str) -> Listing:
    """`show` is one of the sample's counts of reports."""
    reports, seen = study.truth.reports, study.truth.seen
    site, range_km = np.full(reports.id.size, -1), np.full(reports.id.size, np.nan)
    site[seen.report], range_km[seen.report] = seen.site, seen.range_km
    kind = np.full(reports.id.size, RowKind.REPORT, np.int8)
    rows = Rows(kind, reports.id, site, reports.time_s, range_km, reports.diameter_mm, study.truth.report_storms)
    return Listing(study, rows, study.reports_by_kind()[show])


def _largest(values: Floats) -> float | None:
    largest = float(np.fmax.reduce(values))
    return None if np.isnan(largest) else largest
