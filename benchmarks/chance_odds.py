"""Fits the odds that a storm keeps, loses or gains its hail: python -m benchmarks.chance_odds

A storm's strength is s = ln(MESH / 19 mm), and it has hail while s ≥ 0. In each 10 minutes s goes to
kept × s + drift + scatter × ε, where ε is standard normal. docs/chance-scores.md has the results.
"""

import csv
import gzip
from collections import defaultdict
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtr

from radar.model.geometry import KM_PER_DEG
from radar.storms.chance import KEPT, LEADS_MIN, SCATTER
from radar.storms.thresholds import USUAL_DRIFT
from tests.real_data import DATA_DIR

TRACKS = "us-storms/tracks-2021-10.csv.gz"
WEAKEST_MM, HAIL_MM = 8.0, 19.0
STEPS = np.array(LEADS_MIN) // 10
_COLUMNS = ("storm", "longitude", "latitude", "mesh_mm", "east_m_s", "north_m_s", "minutes_of_data_after")
_DAY_BEGINS = timedelta(hours=12)  # UTC: the American morning, when storms are fewest


class Odds(NamedTuple):
    kept: float
    scatter: float
    drift: float

    def chances(self, strength: np.ndarray) -> np.ndarray:
        """Of hail, by storm and lead time."""
        powers = self.kept ** np.arange(STEPS[-1])
        mean = strength[:, None] * self.kept**STEPS + self.drift * np.cumsum(powers)[STEPS - 1]
        return ndtr(mean / (self.scatter * np.sqrt(np.cumsum(powers**2)[STEPS - 1])))


IN_THE_CODE = Odds(KEPT, SCATTER, USUAL_DRIFT)


class Fates(NamedTuple):
    """One row for each storm and time."""

    day: np.ndarray
    strength: np.ndarray
    hail: np.ndarray  # 1 or 0 by lead time. NaN where the record has ended

    def of(self, chosen: np.ndarray) -> "Fates":
        return Fates(*(column[chosen] for column in self))


def same_storm_km(minutes: float) -> float:
    """A new object so near a storm's expected place is taken to be that storm under another name."""
    return 10 + 0.3 * minutes


def read_fates(data: bytes) -> Fates:
    rows = defaultdict(list)
    for row in csv.DictReader(gzip.decompress(data).decode().splitlines()):
        rows[datetime.fromisoformat(row["time"])].append(tuple(float(row[name]) for name in _COLUMNS))
    frames = {time: np.array(own, [(name, float) for name in _COLUMNS]) for time, own in rows.items()}
    parts = []
    for time, now in frames.items():
        hail = [_later_hail(now, frames.get(time + timedelta(minutes=lead), now[:0]), lead) for lead in LEADS_MIN]
        strong = now["mesh_mm"] >= WEAKEST_MM
        day = np.full(strong.sum(), (time - _DAY_BEGINS).toordinal())
        parts.append((day, np.log(now["mesh_mm"][strong] / HAIL_MM), np.column_stack(hail)[strong]))
    return Fates(*map(np.concatenate, zip(*parts, strict=True)))


def _later_hail(now: np.ndarray, later: np.ndarray, minutes: int) -> np.ndarray:
    own = now[:, None]
    east_km = (later["longitude"] - own["longitude"]) * KM_PER_DEG * np.cos(np.radians(own["latitude"]))
    north_km = (later["latitude"] - own["latitude"]) * KM_PER_DEG
    apart_km = np.hypot(east_km - own["east_m_s"] * 0.06 * minutes, north_km - own["north_m_s"] * 0.06 * minutes)
    named = own["storm"] == later["storm"]
    new, gone = ~named.any(axis=0), ~named.any(axis=1, keepdims=True)
    same = named | (apart_km <= same_storm_km(minutes)) & (new | gone)
    hail = (same & (later["mesh_mm"] >= HAIL_MM)).any(axis=1)
    return np.where(now["minutes_of_data_after"] >= minutes, hail, np.nan)


def fit(fates: Fates) -> Odds:
    """By the greatest likelihood over all lead times."""

    def surprise(values: np.ndarray) -> float:
        chances = Odds(*values).chances(fates.strength).clip(1e-6, 1 - 1e-6)
        return -np.nanmean(np.log(np.abs(1 - fates.hail - chances)))

    return Odds(*minimize(surprise, (0.8, 0.35, -0.2), method="Nelder-Mead").x)


def skill(chances: np.ndarray, hail: np.ndarray) -> float:
    """Brier skill against the base rate of these cases. NaN where they are all alike."""
    known = ~np.isnan(hail)
    return 1 - np.mean((chances - hail)[known] ** 2) / hail[known].var() if np.unique(hail[known]).size > 1 else np.nan


def print_leads(fates: Fates, chances: np.ndarray) -> None:
    for lead_min, own, hail in zip(LEADS_MIN, chances.T, fates.hail.T, strict=True):
        if (known := ~np.isnan(hail)).any():
            print(
                f"  {lead_min} min: {known.sum()} cases, forecast {own[known].mean():.2f}, "
                f"came {hail[known].mean():.2f}, Brier skill {skill(own, hail):.2f}"
            )


def main() -> None:
    fates = read_fates((DATA_DIR / TRACKS).read_bytes())
    print("All days: kept {:.3f}, scatter {:.3f}, drift {:.3f}".format(*fit(fates)))
    held_out = np.empty_like(fates.hail)
    for day in np.unique(fates.day):
        own = fates.day == day
        odds = fit(fates.of(~own))
        held_out[own] = odds.chances(fates.strength[own])
        print(
            f"  without {date.fromordinal(day)}: {odds.kept:.2f}, {odds.scatter:.2f}, {odds.drift:.2f}; "
            f"Brier skill on its {own.sum()} cases {skill(held_out[own], fates.hail[own]):.2f}"
        )
    print("Each day with the odds of the others:")
    print_leads(fates, held_out)


if __name__ == "__main__":
    main()
