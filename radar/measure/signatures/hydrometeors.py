"""Hydrometeor classes at S band (Park et al. 2009), and the sizes of hail among them (Ortega et al. 2016).

Each class has a trapezoid for each quantity, and its score is their weighted mean. The hail size discrimination
algorithm (HSDA) then scores three sizes on the gates that have hail.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radar.measure.signatures.sampling import Floats, TiltSampler, Window
from radar.model.environment import Environment
from radar.model.geometry import beam_height_km
from radar.volume import NO_ECHO_CODE, UNKNOWN_CODE, MomentName

Codes = NDArray[np.uint8]
Corners = tuple[Any, ...]  # numbers, or one for each gate

NEEDED: tuple[MomentName, ...] = ("zdr", "rhohv")
# A class's code is its place here + 2, as in every field.
CLASSES = ("RA", "HR", "RH", "BD", "GR", "DS", "WS", "IC", "BI", "GC")
SIZES = ("small", "large", "giant")
HAIL_CODE = CLASSES.index("RH") + 2

_MELTING_KM = 0.7  # the depth of the melting layer, under 0 °C
_LEAST_SCORE, _LEAST_SIZE_SCORE, _LEAST_MEMBERSHIP = 0.4, 0.6, 0.2
# By the beam's place: wholly below the melting layer, entering it, inside, leaving it at the top, and wholly above.
_ALLOWED = ("GC BI BD RA HR", "GC BI BD RA HR WS GR", "GC BI DS WS GR BD", "GC DS WS IC GR BD", "DS IC GR")
_SMOOTH_Z, _SMOOTH_PHASE = (0, 0.5, 3, 6), (0, 1, 15, 30)


@dataclass(frozen=True)
class Gates:
    """Rows of equal length, one value a gate. NaN where a quantity is not known."""

    dbz: Floats
    zdr: Floats
    rhohv: Floats
    kdp: Floats
    rough_dbz: Floats
    rough_phase_deg: Floats
    speed_m_s: Floats
    place: NDArray[np.intp]  # an index into _ALLOWED


def trapezoid(values: Floats, corners: Corners) -> Floats:
    a, b, c, d = corners
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.clip(np.minimum((values - a) / np.subtract(b, a), (d - values) / np.subtract(d, c)), 0, 1)


def class_scores(gates: Gates) -> dict[str, Floats]:
    """0 for a class that is ruled out. A quantity that is not known has no weight."""
    z, zdr, rho = gates.dbz, gates.zdr, gates.rhohv
    f1, f2, f3 = (
        -0.5 + 0.0025 * z + 0.00075 * z**2,
        0.68 - 0.0481 * z + 0.00292 * z**2,
        1.42 + 0.0667 * z + 0.000485 * z**2,
    )
    g1, g2 = 0.8 * z - 44, 0.5 * z - 22
    rain_zdr, weather = (f1 - 0.3, f1, f2, f2 + 0.5), (_SMOOTH_Z, _SMOOTH_PHASE)
    # The corners for Z, ZDR, 10 log₁₀ KDP, ρhv and the two textures; their weights; and where the class cannot be.
    rows: dict[str, tuple[tuple[Corners | None, ...], tuple[float, ...], NDArray[np.bool_]]] = {
        "RA": (
            ((5, 10, 45, 50), rain_zdr, None, (0.95, 0.97, 1, 1.01), *weather),
            (1, 0.8, 0, 0.6, 0.2, 0.2),
            (z > 50) | (rho < 0.94),
        ),
        "HR": (
            ((40, 45, 55, 60), rain_zdr, (g1 - 1, g1, g2, g2 + 1), (0.92, 0.95, 1, 1.01), *weather),
            (1, 0.8, 1, 0.6, 0.2, 0.2),
            (z < 30) | (zdr < 1),
        ),
        "RH": (
            ((45, 50, 75, 80), (-0.3, 0, f1, f1 + 0.5), (-10, -4, g1, g1 + 1), (0.85, 0.9, 1, 1.01), *weather),
            (1, 0.8, 1, 0.6, 0.2, 0.2),
            z < 30,
        ),
        "BD": (
            ((10, 15, 45, 50), (f2 - 0.3, f2, f3, f3 + 1), None, (0.92, 0.95, 1, 1.01), *weather),
            (0.8, 1, 0, 0.6, 0.2, 0.2),
            (z < 15) | (zdr < 0.5),
        ),
        "GR": (
            ((25, 35, 50, 55), (-0.3, 0, f1, f1 + 0.3), None, (0.9, 0.97, 1, 1.01), *weather),
            (0.8, 1, 0, 0.4, 0.2, 0.2),
            (z < 10) | (z > 60) | (zdr > 2),
        ),
        "DS": (
            ((5, 10, 35, 40), (-0.3, 0, 1.3, 1.6), None, (0.95, 0.98, 1, 1.01), *weather),
            (1, 0.8, 0, 0.6, 0.2, 0.2),
            zdr > 2,
        ),
        "WS": (
            ((25, 30, 40, 50), (0.5, 1, 2, 3), None, (0.88, 0.92, 0.95, 0.985), *weather),
            (0.6, 0.8, 0, 1, 0.2, 0.2),
            (z < 20) | (zdr < 0),
        ),
        "IC": (
            ((0, 5, 20, 25), (0.1, 0.4, 3, 3.3), (-5, 0, 10, 15), (0.95, 0.98, 1, 1.01), *weather),
            (1, 0.6, 0.5, 0.4, 0.2, 0.2),
            z > 40,
        ),
        "BI": (
            ((5, 10, 20, 30), (0, f3, 10, 12), None, (0.3, 0.5, 0.85, 0.9), (1, 2, 4, 7), (8, 10, 40, 60)),
            (0.4, 0.6, 0, 1, 0.8, 0.8),
            (rho > 0.97) | (z > 35),
        ),
        "GC": (
            ((15, 20, 70, 80), (-4, -2, 1, 2), None, (0.5, 0.6, 0.9, 0.95), (2, 4, 10, 15), (30, 40, 50, 60)),
            (0.2, 0.4, 0, 1, 0.6, 0.8),
            gates.speed_m_s > 1,
        ),
    }
    log_kdp = 10 * np.log10(np.maximum(gates.kdp, np.float32(1e-3)))
    quantities = (z, zdr, log_kdp, np.minimum(rho, 1), gates.rough_dbz, gates.rough_phase_deg)
    known = [np.isfinite(values) for values in quantities]
    scores = {}
    for name, (trapezoids, weights, ruled_out) in rows.items():
        total, weight_sum = np.zeros_like(z), np.zeros_like(z)
        for values, there, corners, weight in zip(quantities, known, trapezoids, weights, strict=True):
            if corners:
                total += weight * np.fmax(trapezoid(values, corners), 0)
                weight_sum += np.float32(weight) * there
        allowed = np.array([name == "RH" or name in names for names in _ALLOWED])[gates.place]
        scores[name] = np.where(allowed & ~ruled_out, total / weight_sum, np.float32(0))
    return scores


def size_classes(z: Floats, zdr: Floats, rho: Floats, above_zero_km: Floats, depth_km: float) -> NDArray[np.intp]:
    """Indexes into SIZES. Heights count from the wet-bulb zero, and the wet-bulb −25 °C lies `depth_km` above it."""
    f1, f2, f3 = -0.5 + 0.0025 * z + 0.00075 * z**2, 0.1 * (z - 50), 0.1 * (z - 60)
    g1, g2, g3 = -0.9 + 0.015 * z + 0.0005 * z**2, 0.075 * (z - 50), 0.075 * (z - 60)

    def between(low: Floats, high: Floats) -> Corners:
        return low - 0.3, low, high, high + 0.3

    def giant(lowest_dbz: tuple[float, float], highest_zdr: Corners, highest_rho: Corners) -> tuple[Corners, ...]:
        return (*lowest_dbz, 100, 101), (-8.75, -7.75, *highest_zdr), (-1, 0, *highest_rho)

    round_zdr, dry_small = (-0.5, -0.3, 0.3, 0.5), ((45, 50, 60, 65), (-0.5, -0.3, 0.3, 0.5), (0.92, 0.96, 0.99, 1))
    small_rho, large_rho = (0.91, 0.94, 0.96, 0.99), (0.8, 0.9, 0.96, 0.99)
    # From the top down: a layer's floor, its weights for Z, ZDR and ρhv, and the corners of small, large and giant.
    layers = (
        (
            depth_km,
            (1, 0.3, 0.6),
            dry_small,
            ((48, 58, 63, 68), round_zdr, (0.92, 0.96, 0.99, 1)),
            giant((50, 60), (0.3, 0.5), (0.99, 1)),
        ),
        (
            0,
            (1, 0.3, 0.6),
            dry_small,
            ((48, 58, 63, 68), round_zdr, (0.86, 0.9, 0.96, 0.98)),
            giant((50, 60), (0.2, 0.5), (0.93, 0.98)),
        ),
        (
            -1,
            (0.8, 0.5, 0.6),
            ((45, 50, 60, 65), (-0.1, 0.3, 0.7, 1.2), (0.93, 0.96, 0.99, 1)),
            ((48, 58, 63, 68), (-0.3, 0.1, 0.5, 1), (0.8, 0.91, 0.97, 0.98)),
            giant((50, 60), (0.2, 0.7), (0.94, 0.98)),
        ),
        (
            -2,
            (0.7, 0.8, 0.6),
            ((45, 52, 62, 67), between(g2, g1), (0.94, 0.96, 0.98, 1)),
            ((50, 60, 65, 70), between(g3, g2), (0.8, 0.91, 0.97, 0.98)),
            giant((52, 62), (g3, g3 + 0.3), (0.96, 0.98)),
        ),
        (
            -3,
            (0.7, 1, 0.6),
            ((45, 49, 59, 64), between(f2, f1), small_rho),
            ((50, 57, 62, 67), between(f3, f2), large_rho),
            giant((50, 59), (f3, f3 + 0.3), (0.93, 0.98)),
        ),
        (
            -np.inf,
            (0.7, 1, 0.6),
            ((45, 47, 57, 62), between(f2, f1), small_rho),
            ((50, 55, 60, 65), between(f3, f2), large_rho),
            giant((50, 57), (f3, f3 + 0.3), (0.93, 0.98)),
        ),
    )
    sizes, left = np.zeros(z.shape, np.intp), np.ones(z.shape, bool)
    for floor_km, weights, *classes in layers:
        if (inside := left & (above_zero_km >= floor_km)).any():
            members = np.array([list(map(trapezoid, (z, zdr, rho), corners)) for corners in classes])
            scores = np.average(members, axis=1, weights=weights) * (members.min(axis=1) >= _LEAST_MEMBERSHIP)
            best = len(SIZES) - 1 - scores[::-1].argmax(axis=0)  # a tie goes to the larger
            sizes[inside] = np.where((scores.max(axis=0) < _LEAST_SIZE_SCORE) | (zdr >= 2), 0, best)[inside]
            left &= ~inside
    return sizes


def classify(
    tilt: TiltSampler, window: Window, altitude_km: float, beamwidth_deg: float, air: Environment, least_dbz: float = 0
) -> tuple[Codes, Codes]:
    """The codes of the class and of the hail size on a window of a tilt. Echo under `least_dbz` counts as none."""
    dbz, zdr, rho, kdp, phase, velocity = (
        tilt.moments[name].window(window.azimuths_deg, window.slant_km) if name in tilt.moments else None
        for name in ("dbz", "zdr", "rhohv", "kdp", "phidp", "velocity")
    )
    assert dbz is not None and zdr is not None and rho is not None
    classes = np.where(dbz < least_dbz, NO_ECHO_CODE, UNKNOWN_CODE).astype(np.uint8)
    sizes = classes.copy()
    rows, columns = np.nonzero((dbz >= least_dbz) & np.isfinite(zdr) & np.isfinite(rho))
    if not rows.size:
        return classes, sizes
    along = _Along(rows, columns, window.gate_km)
    heights_km = altitude_km + beam_height_km(window.slant_km, tilt.elevation_deg)
    half_km = window.slant_km * np.radians(beamwidth_deg / 2)
    base_km = air.h0_km - _MELTING_KM
    places = sum(
        (heights_km + half_km > base_km, heights_km > base_km, heights_km > air.h0_km, heights_km - half_km > air.h0_km)
    )
    unknown = np.full(rows.size, np.nan, np.float32)
    gates = Gates(
        dbz=along.mean(dbz, 0.75),
        zdr=along.mean(zdr, 1.25),
        rhohv=along.mean(rho, 1.25),
        kdp=kdp[rows, columns] if kdp is not None else unknown if phase is None else along.kdp(phase, 2.25),
        rough_dbz=along.roughness(dbz, 1.0),
        rough_phase_deg=unknown if phase is None else along.roughness(phase, 2.0, period=360),
        speed_m_s=unknown if velocity is None else np.abs(velocity[rows, columns]),
        place=np.asarray(places)[columns],
    )
    scores = np.array(list(class_scores(gates).values()))
    best = np.where(scores.max(axis=0) >= _LEAST_SCORE, scores.argmax(axis=0) + 2, UNKNOWN_CODE)
    classes[rows, columns], sizes[rows, columns] = best, np.where(best == UNKNOWN_CODE, UNKNOWN_CODE, NO_ECHO_CODE)
    hail = best == HAIL_CODE
    zero_km = air.h0_km if air.wet_bulb_zero_km is None else air.wet_bulb_zero_km
    depth_km = air.h20_km + (air.h20_km - air.h0_km) / 4 - zero_km
    smooth_dbz = _Along(rows[hail], columns[hail], window.gate_km).mean(dbz, 1.25)
    above_km = (heights_km[columns[hail]] - zero_km).astype(np.float32)
    sizes[rows[hail], columns[hail]] = 2 + size_classes(
        smooth_dbz, gates.zdr[hail], gates.rhohv[hail], above_km, depth_km
    )
    return classes, sizes


@dataclass(frozen=True)
class _Along:
    """Sums along the beam around chosen gates. Gates with no value are left out."""

    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    gate_km: float

    def _around(self, values: Floats, length_km: float) -> tuple[Floats, NDArray[np.bool_]]:
        """One row for each step from the gate: the departures from its own value, and where there is one."""
        half = max(1, round((length_km / self.gate_km - 1) / 2))
        columns = np.clip(self.columns + np.arange(-half, half + 1)[:, None], 0, values.shape[1] - 1)
        departures = values[self.rows, columns] - values[self.rows, self.columns]
        there = np.isfinite(departures)
        return np.where(there, departures, np.float32(0)), there

    def mean(self, values: Floats, length_km: float) -> Floats:
        departures, there = self._around(values, length_km)
        return values[self.rows, self.columns] + departures.sum(axis=0) / there.sum(axis=0, dtype=np.float32)

    def roughness(self, values: Floats, length_km: float, period: float | None = None) -> Floats:
        departures, there = self._around(values, length_km)
        if period:
            departures = (departures + period / 2) % period - period / 2
        count = np.where(there.any(axis=0), there.sum(axis=0), np.nan).astype(np.float32)
        return np.sqrt(np.maximum((departures**2).sum(axis=0) / count - (departures.sum(axis=0) / count) ** 2, 0))

    def kdp(self, phase_deg: Floats, length_km: float) -> Floats:
        """Half the slope of the phase, in degrees a kilometre, by least squares."""
        departures, there = self._around(phase_deg, length_km)
        steps_km = (np.arange(len(there), dtype=np.float32)[:, None] - len(there) // 2) * np.float32(self.gate_km)
        with np.errstate(invalid="ignore", divide="ignore"):
            centred_km = (steps_km - (steps_km * there).sum(axis=0) / there.sum(axis=0, dtype=np.float32)) * there
            return (centred_km * ((departures + 180) % 360 - 180)).sum(axis=0) / (2 * centred_km**2).sum(axis=0)
