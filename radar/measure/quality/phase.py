"""The rise of differential phase (ΦDP) along each radial, freed of noise, folding and the radar's own phase."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from radar.model.geometry import nearest_gates, nearest_radials
from radar.volume import PolarField, Sweep

Floats = NDArray[np.float32]

BIN_KM = 0.5
_LEAST_DBZ, _LEAST_RHOHV = 10.0, 0.85
_LEAST_RUN = 4  # bins of smooth phase in a row; noise and clutter seldom have them
_STEEPEST_DEG = 25.0  # from one bin to the next
_LARGEST_FALL_DEG, _LARGEST_LEAP_DEG = 30.0, 150.0  # across a gap
_OWN_OFFSET_DEG = 10.0  # how far a radial's start may lie from the radar's own phase
_CLEAR_CHANGE_DEG, _LEAST_FALLING = 15.0, 5  # along a radial, and how many radials


@dataclass(frozen=True, eq=False)
class Rise:
    """On the radials of a sweep's reflectivity, in bins of BIN_KM from the radar."""

    degrees: Floats
    measured: NDArray[np.bool_]  # by radial: whether it has any usable phase


def phase_rises(sweeps: Sequence[Sweep]) -> tuple[list[Rise | None], bool]:
    """None for a sweep with no ΦDP; and whether the radar's ΦDP falls in rain, and was therefore reversed."""
    phased = [sweep.moments["phidp"] for sweep in sweeps if "phidp" in sweep.moments]
    period_deg = 180.0 if phased and all(map(_folds_at_180, phased)) else 360.0
    binned = [_binned(sweep, period_deg) if "phidp" in sweep.moments else None for sweep in sweeps]
    changes_deg = np.concatenate([[], *(_changes(phases, period_deg) for phases in binned if phases is not None)])
    falling, rising = (np.count_nonzero(sign * changes_deg >= _CLEAR_CHANGE_DEG) for sign in (-1, 1))
    if backward := bool(falling >= _LEAST_FALLING + 3 * rising):
        binned = [None if phases is None else -phases for phases in binned]
    starts = np.concatenate([np.empty(0), *(_first_values(phases) for phases in binned if phases is not None)])
    system_deg = _middle_deg(starts[np.isfinite(starts)], period_deg)
    return [
        None if phases is None else Rise(_rise(phases, system_deg, period_deg), np.isfinite(phases).sum(axis=1) > 0)
        for phases in binned
    ], backward


def _folds_at_180(field: PolarField) -> bool:
    """Noise fills the whole span that a radar can give."""
    values = field.table[np.unique(field.codes[::7, ::3])]
    values = values[np.isfinite(values)]
    return bool(values.size and 170 < np.ptp(values) <= 181)


def _binned(sweep: Sweep, period_deg: float) -> Floats:
    """The mean phase of each bin that lies in smooth rain or snow, and NaN elsewhere."""
    dbz, phase = sweep.dbz, sweep.moments["phidp"]
    rhohv = sweep.moments.get("rhohv", dbz)
    coherent = rhohv.table >= _LEAST_RHOHV if "rhohv" in sweep.moments else np.isfinite(dbz.table)
    ranges_km = dbz.ranges_km
    turns = np.radians(phase.table * np.float32(360 / period_deg))
    means = _bin_means(
        (dbz.table >= _LEAST_DBZ).take(dbz.codes) & _aligned(coherent, rhohv, dbz),
        _aligned(np.arange(phase.table.size, dtype=np.uint16), phase, dbz),
        np.cos(turns),
        np.sin(turns),
        bins_of(ranges_km),
    )
    _keep_smooth_runs(means := means * np.float32(period_deg / 360), period_deg, max(1, round(dbz.gate_km / BIN_KM)))
    return means


def bins_of(ranges_km: NDArray[np.float64]) -> NDArray[np.intp]:
    return (np.maximum(ranges_km, 0) / BIN_KM).astype(np.intp)


def _aligned(table: NDArray, moment: PolarField, dbz: PolarField) -> NDArray:
    """A table's entry for each of a moment's codes, on the gates of the reflectivity."""
    same_gates = (moment.codes.shape, moment.first_gate_km, moment.gate_km) == (
        dbz.codes.shape,
        dbz.first_gate_km,
        dbz.gate_km,
    )
    if same_gates and np.array_equal(moment.azimuths_deg, dbz.azimuths_deg):
        return table.take(moment.codes)
    rows, gates = nearest_radials(moment.azimuths_deg, dbz.azimuths_deg), nearest_gates(moment, dbz.ranges_km)
    return table.take(np.where((rows[:, None] < 0) | (gates < 0), 0, moment.codes[rows][:, gates]))


def _middle_deg(phases_deg: NDArray[np.float64], period_deg: float) -> float:
    if not phases_deg.size:
        return 0.0
    mean_deg = np.angle(np.exp(2j * np.pi * phases_deg / period_deg).sum()) * period_deg / (2 * np.pi)
    return float(mean_deg + np.median((phases_deg - mean_deg + period_deg / 2) % period_deg - period_deg / 2))


def _first_values(phases: Floats) -> Floats:
    return np.take_along_axis(phases, np.isfinite(phases).argmax(axis=1)[:, None], axis=1).ravel()


@njit(cache=True)
def _bin_means(
    good: NDArray[np.bool_], codes: NDArray[np.uint16], cosines: Floats, sines: Floats, bins: NDArray[np.intp]
) -> Floats:
    out = np.full((len(codes), bins[-1] + 1), np.nan, np.float32)
    for radial in range(len(codes)):
        east, north, count, gates = 0.0, 0.0, 0, 0
        for gate in range(bins.size):
            gates += 1
            if good[radial, gate] and codes[radial, gate] > 1:
                east, north, count = east + cosines[codes[radial, gate]], north + sines[codes[radial, gate]], count + 1
            if gate + 1 == bins.size or bins[gate + 1] != bins[gate]:
                if 2 * count > gates and np.hypot(east, north) > 0.95 * count:
                    out[radial, bins[gate]] = np.degrees(np.arctan2(north, east))
                east, north, count, gates = 0.0, 0.0, 0, 0
    return out


@njit(cache=True)
def _keep_smooth_runs(phases: Floats, period_deg: float, stride: int) -> None:
    """`stride` is the number of bins from one gate to the next, where gates are longer than bins."""
    for row in phases:
        start, last, count = 0, -stride - 1, 0
        for at in range(row.size + 1):
            if at < row.size and np.isnan(row[at]):
                continue
            goes_on = at < row.size and at - last <= stride
            if not (
                goes_on and abs((row[at] - row[last] + period_deg / 2) % period_deg - period_deg / 2) <= _STEEPEST_DEG
            ):
                if count < _LEAST_RUN:
                    row[start:at] = np.nan
                start, count = at, 0
            last, count = at, count + 1


@njit(cache=True)
def _changes(phases: Floats, period_deg: float) -> NDArray[np.float64]:
    """Each radial's change of phase from end to end, without the leaps across gaps."""
    out = np.zeros(len(phases))
    for radial in range(len(phases)):
        last = np.nan
        for phase in phases[radial]:
            if not np.isnan(phase):
                step = (phase - last + period_deg / 2) % period_deg - period_deg / 2
                if abs(step) <= _STEEPEST_DEG:
                    out[radial] += step
                last = phase
    return out


@njit(cache=True)
def _rise(phases: Floats, system_deg: float, period_deg: float) -> Floats:
    """Unfolds, takes a running median against the bumps that large drops cause, and fits a line that never falls."""
    out = np.zeros(phases.shape, np.float32)
    places, values = np.empty(phases.shape[1]), np.empty(phases.shape[1])
    sums, counts = np.empty(phases.shape[1]), np.empty(phases.shape[1], np.int64)
    for radial in range(len(phases)):
        count, level = 0, 0.0
        for at in range(phases.shape[1]):
            if not np.isnan(phases[radial, at]):
                step = (phases[radial, at] - system_deg - level + _LARGEST_FALL_DEG) % period_deg - _LARGEST_FALL_DEG
                if step <= _LARGEST_LEAP_DEG:
                    places[count], values[count], count = at, level + step, count + 1
                    level += 0.5 * step
        if count < _LEAST_RUN:
            continue
        blocks = 0
        for at in range(count):  # pooling neighbours that fall gives the nearest rising line
            sums[blocks], counts[blocks] = _median_of_five(values, at, count), 1
            blocks += 1
            while blocks > 1 and sums[blocks - 2] / counts[blocks - 2] > sums[blocks - 1] / counts[blocks - 1]:
                blocks -= 1
                sums[blocks - 1] += sums[blocks]
                counts[blocks - 1] += counts[blocks]
        fitted = np.repeat(sums[:blocks] / counts[:blocks], counts[:blocks])
        start_deg = min(max(fitted[min(_LEAST_RUN, count - 1)], -_OWN_OFFSET_DEG), _OWN_OFFSET_DEG)
        line = np.interp(np.arange(phases.shape[1]), places[:count], np.maximum(fitted - start_deg, 0))
        line[: int(places[0])] = 0
        out[radial] = line
    return out


@njit(cache=True, inline="always")
def _median_of_five(values: NDArray[np.float64], at: int, count: int) -> float:
    a, b, c = values[max(at - 2, 0)], values[max(at - 1, 0)], values[at]
    d, e = values[min(at + 1, count - 1)], values[min(at + 2, count - 1)]
    low, high = max(min(a, b), min(d, e)), min(max(a, b), max(d, e))
    return max(min(low, high), min(max(low, high), c))
