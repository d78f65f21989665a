"""A cell as a storm sees it: one radar's view, with only what the storm needs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from radar.judge.following import TrackedCell
from radar.judge.hail_index import MEHS_MM_PER_ROOT_SHI, warning_threshold
from radar.judge.level import Level, is_enough_for_hail, severe_undecided
from radar.judge.methods import melting
from radar.model.coverage import lower_bounds
from radar.model.geometry import KM_PER_DEG
from radar.model.history import History, Motion
from radar.model.measurements import Cell, Scan
from radar.model.thresholds import Thresholds
from radar.storms.sizes import size_from_mehs_mm
from radar.storms.thresholds import USUAL_DRIFT
from radar.volume import Band

RANKS: dict[Level, int] = {"unknown": 0, "none": 1, "hail": 2, "severe": 3}


class Location(NamedTuple):
    longitude: float
    latitude: float

    @classmethod
    def of_radar(cls, scan: Scan) -> "Location":
        assert scan.site.longitude is not None and scan.site.latitude is not None  # or it could not have been measured
        return cls(scan.site.longitude, scan.site.latitude)

    @property
    def degrees_per_km(self) -> np.ndarray:
        """East and north, nearby."""
        return np.array([1 / _km_per_deg_east(self.latitude, self.latitude), 1 / KM_PER_DEG])

    def moved(self, motion: Motion | None, seconds: float) -> "Location":
        return self.shifted(motion.east_m_s * seconds / 1000, motion.north_m_s * seconds / 1000) if motion else self

    def shifted(self, east_km: float, north_km: float) -> "Location":
        latitude = self.latitude + north_km / KM_PER_DEG
        return Location(self.longitude + east_km / _km_per_deg_east(self.latitude, latitude), latitude)

    def offset_km(self, other: "Location") -> tuple[float, float]:
        """How far the other place lies east and north. A flat earth is right to 1 % over a radar's range."""
        east_deg = (other.longitude - self.longitude + 180) % 360 - 180
        return east_deg * _km_per_deg_east(self.latitude, other.latitude), (other.latitude - self.latitude) * KM_PER_DEG

    def offsets_km(self, degrees: np.ndarray) -> np.ndarray:
        """The same for rows of longitude and latitude."""
        east_deg, north_deg = (degrees - self).T
        narrowing = np.cos(np.radians(self.latitude + north_deg / 2))
        return KM_PER_DEG * np.column_stack((((east_deg + 180) % 360 - 180) * narrowing, north_deg))

    def distance_km(self, other: "Location") -> float:
        return math.hypot(*self.offset_km(other))


class View(NamedTuple):
    """Stored as a bare array, so a new field goes last and has a default."""

    site: str
    time: datetime
    track: int
    place: Location
    range_km: float
    whole: bool  # it has a hail index, which is more than a lower bound
    level: Level
    severe_undecided: bool
    max_dbz: float
    vil_kg_m2: float | None
    posh: float | None
    mehs_mm: float | None
    size_low_mm: float | None
    size_high_mm: float | None  # None where the index is only a lower bound
    motion: Motion | None
    volumes: int
    least_mehs_mm: float = 19.0  # at which the hail index speaks for hail, in this cell's air and over its ground
    core_km2: float = 0.0
    developing: bool = False  # it has no hail level, but strong echo at −20 °C
    drift: float = USUAL_DRIFT  # with the next: its radar's `chance` thresholds
    error_ratio: float = 1.0
    index_decides: bool = True  # under its radar's rule, a growing hail index is enough for hail
    x_band: bool = False
    doubted: bool = False  # its volume, or its part of it, cannot be trusted. Nothing is published on it by itself

    @property
    def telling(self) -> bool:
        """Whether its values stand for the storm. At X band every strong cell is a lower bound, and still the best."""
        return self.whole or (self.x_band and self.mehs_mm is not None)

    @property
    def strength(self) -> tuple[object, ...]:
        """The place breaks a tie, so that no order depends on ids."""
        return self.mehs_mm or 0.0, self.vil_kg_m2 or 0.0, self.max_dbz, self.place, self.site


class Verdicts(NamedTuple):
    """What judging said of a cell."""

    level: Level
    posh: float | None
    mehs_mm: float | None
    truths: Mapping[str, bool | None]  # by method


@dataclass(frozen=True)
class Look:
    """One volume, as storms see it."""

    site: str
    scan: Scan
    thresholds: Thresholds
    views: tuple[View, ...]

    @property
    def place(self) -> Location:
        return Location.of_radar(self.scan)


def view_of(
    site: str, track: int, cell: Cell, history: History, verdicts: Verdicts, scan: Scan, thresholds: Thresholds
) -> View:
    whole = verdicts.mehs_mm is not None and "mehs_mm" not in lower_bounds(cell, scan)
    has_hail, enough_mm = RANKS[verdicts.level] >= RANKS["hail"], _enough_mehs_mm(cell, scan, thresholds)
    least_mm = enough_mm or _mehs_mm_at(thresholds.number("hda_probable.posh_percent"), cell, scan, thresholds)
    # Whatever else raises a cell, or if it gains hail later, its stones are not smaller than those of the weakest hail.
    sized_mm = max(verdicts.mehs_mm or 0, least_mm) if verdicts.mehs_mm or has_hail else None
    low_mm, high_mm = size_from_mehs_mm(sized_mm, thresholds) if sized_mm else (None, None)
    aloft_dbz = cell.dbz_from(cell.air(scan.environment).h20_km)
    return View(
        site=site,
        time=scan.time,
        track=track,
        place=Location(round(cell.longitude, 5), round(cell.latitude, 5)),
        range_km=round(cell.range_km, 1),
        whole=whole,
        level=verdicts.level,
        severe_undecided=verdicts.level == "hail" and severe_undecided(verdicts.truths, scan.site.band, thresholds),
        max_dbz=round(cell.max_dbz, 4),
        vil_kg_m2=cell.vil_kg_m2 and round(cell.vil_kg_m2, 4),
        posh=verdicts.posh and round(verdicts.posh, 4),
        mehs_mm=verdicts.mehs_mm and round(verdicts.mehs_mm, 4),
        size_low_mm=low_mm,
        size_high_mm=high_mm if whole else None,
        motion=history.motion,
        volumes=len(history.spaced_steps),
        least_mehs_mm=round(least_mm, 1),
        core_km2=round(cell.area_55_km2 or 0, 1),
        developing=not has_hail and aloft_dbz >= thresholds.number("storm.developing_dbz"),
        drift=thresholds.number("chance.drift"),
        error_ratio=thresholds.number("chance.error_ratio"),
        index_decides=enough_mm is not None,
        x_band=scan.site.band == "X",
    )


def _enough_mehs_mm(cell: Cell, scan: Scan, thresholds: Thresholds) -> float | None:
    """The least MEHS at which the radar's rule gives this cell `hail`. None where the rule asks for other signs."""
    posh_percent = _least_posh_percent(scan.site.band, thresholds)
    sizes_mm = [] if posh_percent is None else [_mehs_mm_at(posh_percent, cell, scan, thresholds)]
    if is_enough_for_hail(["melting"], scan.site.band, thresholds):
        sizes_mm.append(melting.least_mehs_mm(cell, scan, thresholds))
    return min(sizes_mm, default=None)


def _least_posh_percent(band: Band | None, thresholds: Thresholds) -> float | None:
    """At which the hail index alone raises a cell to `hail`. None where the radar's rule asks for more than that."""
    for names in (["hda_probable", "poh"], ["hda", "hda_probable", "poh"]):
        if is_enough_for_hail(names, band, thresholds):
            return thresholds.number(f"{names[0]}.posh_percent")
    return None


def _mehs_mm_at(posh_percent: float, cell: Cell, scan: Scan, thresholds: Thresholds) -> float:
    shi = warning_threshold(cell.air(scan.environment).h0_km, thresholds) * math.exp((posh_percent - 50) / 29)
    return MEHS_MM_PER_ROOT_SHI * math.sqrt(shi)


def view_of_tracked(site: str, one: TrackedCell) -> View:
    judged = one.judgement
    truths = {name: verdict.truth for name, verdict in judged.methods.items()}
    verdicts = Verdicts(judged.level, judged.index.posh, judged.index.mehs_mm, truths)
    return view_of(site, one.track, one.cell, one.history, verdicts, one.scan, one.thresholds)


def _km_per_deg_east(one_latitude: float, other_latitude: float) -> float:
    return KM_PER_DEG * max(math.cos(math.radians((one_latitude + other_latitude) / 2)), 0.01)
