"""Scoring cells in time windows, after Witt et al. (1998).

A report opens a window on the track that it is tied to. Inside, yes is a hit and no a miss; outside, yes is a false
alarm. Hail that a working radar has no cell for is one miss.
"""

from functools import cached_property

import numpy as np

from radar.scores.matching import (
    Cells,
    Coverage,
    Reports,
    Rules,
    near_any,
    pair_keys,
    reaches,
    tie,
    tie_once,
    to_xyz_km,
)
from radar.scores.trials import (
    NO,
    UNKNOWN,
    YES,
    Codes,
    Flags,
    Floats,
    Ints,
    Outcome,
    RowKind,
    Rows,
    Trials,
    first_of_each,
    least_of_each,
)

_UNSEEN, _SEEN, _UNSIZED, _HAIL, _LEFT_OUT = range(5)  # what is known from the ground
_OUTCOMES = np.array(
    [  # for the verdicts no, yes and unknown
        [Outcome.CORRECT_NEGATIVE, Outcome.UNWITNESSED, Outcome.UNKNOWN],
        [Outcome.CORRECT_NEGATIVE, Outcome.FALSE_ALARM, Outcome.UNKNOWN],
        [Outcome.UNSIZED] * 3,
        [Outcome.MISS, Outcome.HIT, Outcome.UNKNOWN_WITH_HAIL],
        [Outcome.LEFT_OUT] * 3,
    ],
    np.int8,
)


class Truth:
    """What the ground says of each cell. Its rows are the cells, then the hail reports that have no cell."""

    def __init__(
        self, cells: Cells, reports: Reports, coverage: Coverage, rules: Rules, observers: Floats, once: bool = False
    ) -> None:
        """`observers` are the longitudes and latitudes that count under `where="observers"`.

        With `once`, a report counts once, and not once for each radar.
        """
        self.cells, self.reports, self.coverage, self.rules = cells, reports, coverage, rules
        self.observers = observers
        self.report, self.cell = (tie_once if once else tie)(cells, reports, rules)
        self._start, self._stop = cells.windows(self.cell, reports.time_s[self.report], rules)
        if once:
            lone = np.zeros(coverage.report.size, bool)
            lone[least_of_each(coverage.report, coverage.range_km)] = True
            lone &= ~np.isin(coverage.report, self.report)
        else:
            lone = ~np.isin(pair_keys(coverage.report, coverage.site), pair_keys(self.report, cells.site[self.cell]))
        lone &= reports.diameter_mm[coverage.report] != 0
        self._lone, self._lone_site = coverage.report[lone], coverage.site[lone]

        self._witnessed = self._inside(self._start, self._stop)
        self._scored = cells.scored
        if rules.where == "reports":
            self._scored = cells.scored & self._witnessed
        elif rules.where == "observers":
            passing = np.flatnonzero(near_any(cells.xyz_km, to_xyz_km(*observers.T), rules.radius_km))
            watched = self._inside(*cells.windows(passing, cells.time_s[passing], rules))
            self._scored = cells.scored & (self._witnessed | watched)

        diameter_mm = reports.diameter_mm[self.report]
        unsized = np.isnan(diameter_mm)
        self._unsized = self._inside(self._start[unsized], self._stop[unsized])
        size_mm = np.zeros(cells.id.size)
        for start, stop, value in zip(self._start, self._stop, diameter_mm, strict=True):
            np.fmax(size_mm[start:stop], value, out=size_mm[start:stop])
        size_mm[self._unsized & (size_mm == 0)] = np.nan
        self._states: dict[float, Codes] = {}
        self.rows = Rows(
            kind=np.repeat(np.array([RowKind.CELL, RowKind.REPORT], np.int8), [cells.id.size, self._lone.size]),
            id=np.concatenate((cells.id, reports.id[self._lone])),
            site=np.concatenate((cells.site, self._lone_site)),
            time_s=np.concatenate((cells.time_s, reports.time_s[self._lone])),
            range_km=np.concatenate((cells.range_km, coverage.range_km[lone])),
            size_mm=np.concatenate((size_mm, reports.diameter_mm[self._lone])),
            storm=np.concatenate((self._components[self.cells.storm], self.report_storms[self._lone])),
        )

    def outcomes(self, verdicts: Codes, size_mm: float) -> Codes:
        """Of each row, for the cells' `verdicts` on hail of at least this size."""
        outcome = _OUTCOMES[self._state(size_mm), np.concatenate((verdicts, self._verdicts_without_cell(verdicts)))]
        if self.rules.count != "cells":
            own = outcome[: verdicts.size]
            best = np.minimum.reduceat(own, self.cells.firsts)
            speakers = self._speakers(own == best[self.cells.storm])
            own[:] = Outcome.LEFT_OUT
            own[speakers] = best
        return outcome

    def trials(self, verdicts: Codes, size_mm: float, yes_since_s: Floats | None = None) -> Trials:
        """Where a track here is a storm whose cells may disagree, give the real tracks' `yes_since_s` for the lead."""
        outcome = self.outcomes(verdicts, size_mm)
        speakers = self._speakers(outcome[: verdicts.size] == Outcome.HIT)
        storm, (observed_mm, mehs_mm) = self.cells.storm[speakers], self._storm_sizes_mm
        lead_min, size_error_mm = np.full((2, outcome.size), np.nan)
        lead_min[speakers] = self._leads_min(verdicts, size_mm, yes_since_s)[storm]
        size_error_mm[speakers] = (mehs_mm - observed_mm)[storm]
        return Trials(self.rows, outcome, lead_min, size_error_mm)

    def yes_since_s(self, verdicts: Codes) -> Floats:
        """For each cell, when the unbroken run of yes on its track began. NaN where its verdict is not yes."""
        begins = first_of_each(self.cells.storm) | first_of_each(verdicts.astype(np.int64))
        return np.where(verdicts == YES, self.cells.time_s[begins][np.cumsum(begins) - 1], np.nan)

    def events(self, size_mm: float) -> tuple[Ints, Flags]:
        """The cells for which it is known whether hail of this size fell, and whether it did."""
        state = self._state(size_mm)[: self.cells.id.size]
        known = np.flatnonzero((state != _LEFT_OUT) & (state != _UNSIZED))
        return known, state[known] == _HAIL

    def sizes(self) -> tuple[Ints, Floats, Floats]:
        """For each storm that has both: a tied cell, the largest hail reported and the largest MEHS in the windows."""
        observed_mm, mehs_mm = self._storm_sizes_mm
        ties = np.flatnonzero(self.reports.scored[self.report] & (self.reports.diameter_mm[self.report] > 0))
        largest = least_of_each(self.cells.storm[self.cell[ties]], -self.reports.diameter_mm[self.report[ties]])
        cell = self.cell[ties[largest]]
        cell = cell[np.isfinite(mehs_mm[self.cells.storm[cell]])]
        return cell, observed_mm[self.cells.storm[cell]], mehs_mm[self.cells.storm[cell]]

    @cached_property
    def seen(self) -> Coverage:
        """For each report whose place some radar observed, the nearest such radar."""
        report = np.concatenate((self.coverage.report, self.report))
        site = np.concatenate((self.coverage.site, self.cells.site[self.cell]))
        range_km = np.concatenate((self.coverage.range_km, self.cells.range_km[self.cell]))
        nearest = least_of_each(report, range_km)
        return Coverage(report[nearest], site[nearest], range_km[nearest])

    @cached_property
    def report_storms(self) -> Ints:
        """For each report, a number that it shares with the other reports of its storm."""
        return self._components[self.cells.firsts.size :]

    @cached_property
    def _components(self) -> Ints:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        # For the intervals: tracks that share a storm or a report are not independent of each other.
        cells, tracks, reports = self.cells, self.cells.firsts.size, self.reports.id.size
        ids = np.full(cells.id.size, -1) if cells.storm_id is None else cells.storm_id
        joins = np.flatnonzero((ids >= 0) & (first_of_each(ids) | first_of_each(cells.track)))
        storms, storm = np.unique(ids[joins], return_inverse=True)
        ends = (cells.storm[np.append(self.cell, joins)], tracks + np.append(self.report, reports + storm))
        links = coo_array((np.ones(ends[0].size), ends), shape=(tracks + reports + storms.size,) * 2)
        return connected_components(links)[1][: tracks + reports].astype(np.int64)

    @cached_property
    def _runs(self) -> Ints:
        """Where each run of one radar's cells begins."""
        return np.flatnonzero(first_of_each(self.cells.site))

    def _speakers(self, chosen: Flags) -> Ints:
        """Of each storm's chosen cells, the first with the largest hail: it stands for the storm in a breakdown."""
        cell = np.flatnonzero(chosen)
        return cell[least_of_each(self.cells.storm[cell], -np.nan_to_num(self.rows.size_mm[cell]))]

    def _inside(self, start: Ints, stop: Ints) -> Flags:
        size = self.cells.id.size + 1
        return np.cumsum(np.bincount(start, minlength=size) - np.bincount(stop, minlength=size))[:-1] > 0

    def _state(self, size_mm: float) -> Codes:
        if size_mm not in self._states:
            hail = reaches(self.rows.size_mm, size_mm)
            lone_unsized = np.isnan(self.reports.diameter_mm[self._lone])
            lone_counts = self.reports.scored[self._lone] & (hail[self.cells.id.size :] | lone_unsized)
            conditions = [
                ~np.concatenate((self._scored, lone_counts)),
                hail,
                np.concatenate((self._unsized, lone_unsized)),
                np.concatenate((self._witnessed, lone_counts)),
            ]
            self._states[size_mm] = np.select(conditions, [_LEFT_OUT, _HAIL, _UNSIZED, _SEEN], _UNSEEN).astype(np.int8)
        return self._states[size_mm]

    def _verdicts_without_cell(self, verdicts: Codes) -> Codes:
        """No, unless the method has no answer for any cell of that radar, as HDR has none without ZDR."""
        site = self.cells.site[self._runs]
        blind = np.setdiff1d(site, site[np.minimum.reduceat(verdicts, self._runs) < UNKNOWN])
        return np.where(np.isin(self._lone_site, blind), UNKNOWN, NO).astype(np.int8)

    def _leads_min(self, verdicts: Codes, size_mm: float, yes_since_s: Floats | None) -> Floats:
        """For each storm, from the start of the unbroken run of yes that caught its first report, to that report."""
        leads = np.full(self.cells.firsts.size, np.nan)
        ties = np.flatnonzero(reaches(self.reports.diameter_mm[self.report], size_mm))
        ties = ties[least_of_each(self.cells.storm[self.cell[ties]], self.reports.time_s[self.report[ties]])]
        yes = np.append(np.flatnonzero(verdicts == YES), verdicts.size)
        caught = np.searchsorted(yes, self._start[ties])
        ties, caught = (part[yes[caught] < self._stop[ties]] for part in (ties, caught))
        yes = yes[:-1]
        begins = np.flatnonzero(first_of_each(yes - np.arange(yes.size)) | first_of_each(self.cells.storm[yes]))
        began = yes[begins[np.searchsorted(begins, caught, "right") - 1]]
        began_s: Ints | Floats = self.cells.time_s[began]
        if yes_since_s is not None:
            began_s = np.array([np.nanmin(yes_since_s[self._start[one] : self._stop[one]]) for one in ties], float)
        ahead_min = (self.reports.time_s[self.report[ties]] - began_s) / 60
        leads[self.cells.storm[began]] = np.where(self._scored[yes[caught]], ahead_min, np.nan)
        return leads

    @cached_property
    def _storm_sizes_mm(self) -> tuple[Floats, Floats]:
        sized = np.flatnonzero(self.rows.size_mm[: self.cells.id.size] > 0)
        observed_mm, mehs_mm = np.full((2, self.cells.firsts.size), np.nan)
        np.fmax.at(observed_mm, self.cells.storm[sized], self.rows.size_mm[sized])
        np.fmax.at(mehs_mm, self.cells.storm[sized], self.cells.mehs_mm[sized])
        return observed_mm, mehs_mm
