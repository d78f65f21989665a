"""Scoring warnings by polygon. POD counts reports and FAR counts warnings."""

from dataclasses import dataclass, field

import numpy as np
import shapely
from numpy.typing import NDArray

from radar.scores.matching import reaches
from radar.scores.trials import Flags, Floats, Ints, Outcome, RowKind, Rows, Trials, least_of_each
from radar.scores.windows import Truth

_MARGIN_DEG = 0.01  # about 1 km, for the error in a report's position
_KM_A_DEGREE = 111.0


@dataclass(frozen=True)
class Warnings:
    id: Ints
    site: Ints
    time_s: Ints
    range_km: Floats
    scored: Flags


@dataclass(frozen=True)
class Versions:
    """What the warnings said: each polygon holds from `since_s` to `until_s`, both included."""

    warning: Ints  # an index
    since_s: Ints
    until_s: Ints
    size_mm: Floats
    polygon: NDArray[np.object_]  # in degrees
    # A row for each version and each report that it may rest on: the version's index, and the report's id.
    informed: Ints = field(default_factory=lambda: np.empty((0, 2), np.int64))


def warning_trials(warnings: Warnings, versions: Versions, truth: Truth, size_mm: float) -> Trials:
    """The rows are the reports that a radar could see, then the warnings."""
    reports, seen, count = truth.reports, truth.seen, warnings.id.size
    version, report = _covered(versions, truth)
    warning, diameter_mm = versions.warning[version], reports.diameter_mm[report]
    hail = reaches(diameter_mm, size_mm)

    of_warnings = np.full(count, Outcome.UNWITNESSED, np.int8)
    of_warnings[warning] = Outcome.FALSE_ALARM
    of_warnings[warning[np.isnan(diameter_mm)]] = Outcome.UNSIZED
    of_warnings[warning[hail]] = Outcome.VERIFIED
    scored = warnings.scored
    if truth.rules.where != "everywhere":
        watched = of_warnings != Outcome.UNWITNESSED
        if truth.rules.where == "observers":
            near = shapely.STRtree(shapely.points(truth.observers)).query(versions.polygon, "dwithin", _MARGIN_DEG)[0]
            watched[versions.warning[near]] = True
        scored = scored & watched
    of_warnings[~scored] = Outcome.LEFT_OUT
    largest_mm = np.zeros(count)
    np.fmax.at(largest_mm, warning, diameter_mm)
    largest_mm[np.isin(np.arange(count), warning[np.isnan(diameter_mm)]) & (largest_mm == 0)] = np.nan

    of_reports = np.where(np.isnan(reports.diameter_mm), Outcome.UNSIZED, Outcome.LEFT_OUT).astype(np.int8)
    of_reports[reaches(reports.diameter_mm, size_mm)] = Outcome.MISS
    of_reports[report[hail]] = Outcome.HIT
    of_reports[~reports.scored] = Outcome.LEFT_OUT
    version, report = version[hail], report[hail]
    lead_min, forecast_mm = np.full((2, reports.id.size), np.nan)
    earliest = least_of_each(report, versions.since_s[version])
    lead_min[report[earliest]] = (reports.time_s[report] - versions.since_s[version])[earliest] / 60
    np.fmax.at(forecast_mm, report, versions.size_mm[version])

    rows = Rows(
        kind=np.repeat(np.array([RowKind.REPORT, RowKind.WARNING], np.int8), [seen.report.size, count]),
        id=np.concatenate((reports.id[seen.report], warnings.id)),
        site=np.concatenate((seen.site, warnings.site)),
        time_s=np.concatenate((reports.time_s[seen.report], warnings.time_s)),
        range_km=np.concatenate((seen.range_km, warnings.range_km)),
        size_mm=np.concatenate((reports.diameter_mm[seen.report], largest_mm)),
        storm=np.concatenate((truth.report_storms[seen.report], np.arange(count))),
    )
    lead_min, size_error_mm = (
        np.concatenate((np.where(reports.scored, values, np.nan)[seen.report], np.full(count, np.nan)))
        for values in (lead_min, forecast_mm - reports.diameter_mm)
    )
    outcome = np.concatenate((of_reports[seen.report], of_warnings))
    return Trials(rows, outcome, lead_min, size_error_mm, of_warnings=True)


def _covered(versions: Versions, truth: Truth) -> tuple[Ints, Ints]:
    """Indexes of each version and report that it covers, in time and in place, and does not rest on."""
    reports = truth.reports
    order = np.argsort(reports.time_s)
    start = np.searchsorted(reports.time_s[order], versions.since_s, "left")
    counts = np.maximum(np.searchsorted(reports.time_s[order], versions.until_s, "right") - start, 0)
    version = np.repeat(np.arange(counts.size), counts)
    report = order[np.arange(version.size) + np.repeat(start - np.cumsum(counts) + counts, counts)]
    x, y = reports.longitude[report], reports.latitude[report]
    margin_deg = _MARGIN_DEG + reports.uncertainty_km[report] / _KM_A_DEGREE
    west, south, east, north = shapely.bounds(versions.polygon)[version].T
    inside = (west - margin_deg <= x) & (x <= east + margin_deg) & (south - margin_deg <= y) & (y <= north + margin_deg)
    points = shapely.points(x[inside], y[inside])
    inside[inside] = shapely.dwithin(versions.polygon[version[inside]], points, margin_deg[inside])
    informed = set(map(tuple, versions.informed.tolist()))
    pairs = zip(version[inside].tolist(), reports.id[report[inside]].tolist(), strict=True)
    inside[inside] = [pair not in informed for pair in pairs]
    return version[inside], report[inside]
