"""Tying reports to the storms that dropped them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from radar.scores.trials import Flags, Floats, Ints, first_of_each, least_of_each

_EARTH_RADIUS_KM = 6371.0
# Of two storms near a report, the further one must be this much stronger for each km to be taken as its source.
_DB_PER_KM = 1.0
_STEP_KM = 50.0  # reports are searched for in groups of like uncertainty, since each group needs its own tree


@dataclass(frozen=True, kw_only=True)
class Rules:
    radius_km: float = 15.0  # from a cell's centre, which is aloft: hail from a leaning storm lands well to one side
    before_min: float = 15.0
    after_min: float = 5.0
    where: Literal["everywhere", "observers", "reports"] = "everywhere"
    # "storms" counts each track once, and keeps its released name. For "whole_storms", the caller hands in each
    # storm's cells as one track.
    count: Literal["cells", "storms", "whole_storms"] = "cells"


@dataclass(frozen=True)
class Points:
    id: Ints
    time_s: Ints
    longitude: Floats
    latitude: Floats
    scored: Flags  # the others lie just outside the period or area, and only help to judge those inside

    @cached_property
    def xyz_km(self) -> Floats:
        return to_xyz_km(self.longitude, self.latitude)


@dataclass(frozen=True)
class Reports(Points):
    diameter_mm: Floats  # 0 is no hail, NaN is hail of unknown size
    uncertainty_km: Floats  # the hail fell within this distance of the position


@dataclass(frozen=True)
class Cells(Points):
    """In order of track, then time. Where storms are scored, a storm takes the place of a track."""

    track: Ints
    site: Ints
    range_km: Floats
    max_dbz: Floats
    posh: Floats
    mehs_mm: Floats
    storm_id: Ints | None = None  # −1 for a cell that has none

    @cached_property
    def storm(self) -> Ints:
        """The tracks, numbered from 0."""
        return np.cumsum(first_of_each(self.track)) - 1

    @cached_property
    def firsts(self) -> Ints:
        """Where each track begins."""
        return np.flatnonzero(first_of_each(self.track))

    def windows(self, cell: Ints, time_s: Ints, rules: Rules) -> tuple[Ints, Ints]:
        """Start and stop of the cells that lie in the window around each time, on the track of each `cell`."""
        keys, centres = (self.storm << 40) + self.time_s, (self.storm[cell] << 40) + time_s
        return (
            np.searchsorted(keys, centres - round(rules.before_min * 60), "left"),
            np.searchsorted(keys, centres + round(rules.after_min * 60), "right"),
        )


@dataclass(frozen=True)
class Coverage:
    """Pairs of a report and a radar that was scanning its place at its time."""

    report: Ints  # an index
    site: Ints
    range_km: Floats


def to_xyz_km(longitude: Floats, latitude: Floats) -> Floats:
    """Points in space. Up to 460 km, the chord between two is the distance on the sphere to within 0.03 %."""
    east, north = np.radians(longitude), np.radians(latitude)
    level = np.cos(north)
    return _EARTH_RADIUS_KM * np.column_stack((level * np.cos(east), level * np.sin(east), np.sin(north)))


def reaches(diameter_mm: Floats, size_mm: float) -> Flags:
    """Whether this is surely hail of that size. A size of 0 means any hail."""
    return diameter_mm >= size_mm if size_mm else diameter_mm != 0


def tie(cells: Cells, reports: Reports, rules: Rules) -> tuple[Ints, Ints]:
    """Indexes of reports and cells: for each report and radar, the likeliest source within the radius and window.

    No verdict has a say in this, so every method is scored against the same truth. The distance counts from the
    nearest place where the hail may have fallen.
    """
    half_s = (rules.before_min + rules.after_min) * 30 + 1
    middle_s = reports.time_s + (rules.after_min - rules.before_min) * 30
    reach_km = rules.radius_km + np.ceil(reports.uncertainty_km / _STEP_KM) * _STEP_KM
    found = []
    for km in np.unique(reach_km) if reach_km.size else [rules.radius_km]:
        some = np.flatnonzero(reach_km == km)
        trees = [
            _tree(np.column_stack((xyz / km, time_s / half_s)))
            for xyz, time_s in ((reports.xyz_km[some], middle_s[some]), (cells.xyz_km, cells.time_s))
        ]
        found.append(trees[0].sparse_distance_matrix(trees[1], 1, p=np.inf, output_type="ndarray"))
        found[-1]["i"] = some[found[-1]["i"]]
    pairs = np.concatenate(found)
    pairs = pairs[np.argsort(pairs["j"], kind="stable")]
    report, cell = pairs["i"], pairs["j"]
    distance_km = np.linalg.norm(reports.xyz_km[report] - cells.xyz_km[cell], axis=1)
    distance_km = np.maximum(distance_km - reports.uncertainty_km[report], 0)
    ahead_s = reports.time_s[report] - cells.time_s[cell]
    near = distance_km <= rules.radius_km
    near &= (ahead_s <= round(rules.before_min * 60)) & (-ahead_s <= round(rules.after_min * 60))
    report, cell, distance_km = report[near], cell[near], distance_km[near]
    best = least_of_each(pair_keys(report, cells.site[cell]), distance_km * _DB_PER_KM - cells.max_dbz[cell])
    return report[best], cell[best]


def tie_once(cells: Cells, reports: Reports, rules: Rules) -> tuple[Ints, Ints]:
    """As `tie`, but each report has one source, whichever radar saw it."""
    return tie(replace(cells, site=np.zeros_like(cells.site)), reports, rules)


def pair_keys(report: Ints, site: Ints) -> Ints:
    return (report << 32) + site


def near_any(xyz_km: Floats, places_xyz_km: Floats, radius_km: float) -> Flags:
    return np.isfinite(_tree(places_xyz_km).query(xyz_km, distance_upper_bound=radius_km)[0])


def _tree(points: Floats) -> Any:
    from scipy.spatial import KDTree

    return KDTree(points, balanced_tree=False, compact_nodes=False)
