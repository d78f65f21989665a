"""The signal that rain takes from the beam: corrected where there is differential phase, and else only estimated.

With phase, Z gains α·ΔΦ and ZDR gains β·ΔΦ (Bringi et al. 1990). Without, the two-way loss is 2∫a·Z^b dr. Both count
only the beam below 0 °C, since dry ice takes little.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from radar.measure.quality.phase import BIN_KM, Floats, bins_of, phase_rises
from radar.model.codes import DBZ, FIRST_VALUE_CODE, dbz_code
from radar.model.geometry import beam_height_km, nearest_radials, slant_range_km, to_polar
from radar.model.measurements import Cell
from radar.model.thresholds import Thresholds
from radar.text import Text
from radar.volume import NO_ECHO_CODE, UNKNOWN_CODE, Band, PolarField, Sweep, Volume

# a and b of the one-way loss in dB/km, with Z in mm⁶/m³.
_POWER_LAWS: dict[Band, tuple[float, float]] = {"S": (3.4e-6, 0.72), "C": (2.0e-5, 0.8), "X": (1.1e-4, 0.8)}
_RAIN_CAP_DBZ = 55.0  # what is stronger is hail
_STRONGEST_CORRECTED = dbz_code(70)
_LIGHT_DBZ, _LIGHT_ZDR_DB = (10.0, 35.0), 0.15
_HOT_SPOT_DEG, _MOST_BETA = 20.0, 0.1
_LEAST_LIGHT_GATES = 8
_BOUNDED = ("max_dbz", "vil_kg_m2", "vil_density_g_m3")
_BOUNDED_ALOFT = ("echo_top_km", "strong_top_km", "h45_km", "area_55_km2")
_BACKWARD = Text(
    "ΦDP falls along the beam in rain, so its sign was reversed to correct attenuation",
    "ΦDP 在雨区中沿径向减小，已将其符号反转后用于衰减订正",
)


@dataclass(frozen=True, eq=False)
class Loss:
    """One sweep's two-way loss in dB, on the radials of its reflectivity and in bins of BIN_KM."""

    db: Floats
    corrected: NDArray[np.bool_]  # by radial


def correct(volume: Volume, h0_km: float, thresholds: Thresholds) -> tuple[Volume, list[Loss]]:
    """Takes a cleaned volume. Empty gates behind a large loss become unknown. S band is left alone, with no losses."""
    band = volume.site.band
    if band not in ("C", "X") or not thresholds.switch("attenuation.correct"):
        return volume, []
    sweeps, losses = [], []
    rises, backward = phase_rises(volume.sweeps)
    for sweep, rise in zip(volume.sweeps, rises, strict=True):
        wet = _wet_gates(sweep, volume, h0_km)
        estimate_db = _estimate_db(sweep.dbz, band, wet)
        if rise is None:
            loss, moments = Loss(estimate_db, np.zeros(len(estimate_db), bool)), dict(sweep.moments)
        else:
            last_wet = int(bins_of(sweep.dbz.ranges_km)[max(wet - 1, 0)])
            rise_deg = np.minimum(rise.degrees, rise.degrees[:, last_wet : last_wet + 1])
            from_phase_db = rise_deg * np.float32(thresholds.number("attenuation.alpha_db_per_deg"))
            loss = Loss(np.where(rise.measured[:, None], from_phase_db, estimate_db), rise.measured)
            moments = {**sweep.moments, **_corrected_zdr(sweep, rise_deg, thresholds)}
        sweeps.append(replace(sweep, moments={**moments, "dbz": _corrected_dbz(sweep.dbz, loss, thresholds)}))
        losses.append(loss)
    return replace(volume, sweeps=tuple(sweeps), notes=volume.notes + (_BACKWARD,) * backward), losses


def with_attenuation(cell: Cell, volume: Volume, losses: list[Loss], h0_km: float, thresholds: Thresholds) -> Cell:
    """The largest loss up to the cell's centre on any tilt. Where a loss is large, what it touches is a lower bound."""
    if not losses:
        return replace(cell, attenuation_db=_s_band_db(cell, volume, h0_km) if volume.site.band == "S" else None)
    altitude_km = (volume.site.altitude_m or 0) / 1000
    largest_db, bounded = 0.0, list(cell.lower_bounds)
    for sweep, loss in zip(volume.sweeps, losses, strict=True):
        part = min(cell.components, key=lambda one: abs(one.elevation_deg - sweep.elevation_deg))
        azimuth_deg, ground_km = to_polar(part.x_km, part.y_km)
        slant_km = float(slant_range_km(ground_km, sweep.elevation_deg))
        radial, height_km = (
            nearest_radials(sweep.dbz.azimuths_deg, azimuth_deg),
            altitude_km + beam_height_km(slant_km, sweep.elevation_deg),
        )
        if radial < 0 or not 0 <= slant_km < loss.db.shape[1] * BIN_KM or height_km > (cell.echo_top_km or h0_km) + 2:
            continue
        loss_db = float(loss.db[radial, int(slant_km / BIN_KM)])
        largest_db = max(largest_db, loss_db)
        if loss_db >= thresholds.number(
            f"attenuation.{'corrected' if loss.corrected[radial] else 'estimated'}_bound_db"
        ):
            bounded += [*_BOUNDED, *(_BOUNDED_ALOFT if height_km >= h0_km else ())]
    return replace(cell, attenuation_db=round(largest_db, 1), lower_bounds=tuple(dict.fromkeys(bounded)))


def _wet_gates(sweep: Sweep, volume: Volume, h0_km: float) -> int:
    heights_km = beam_height_km(sweep.dbz.ranges_km, sweep.elevation_deg) + (volume.site.altitude_m or 0) / 1000
    return int(np.flatnonzero(heights_km <= h0_km).max(initial=-1)) + 1


def _two_way_db_km(dbz: Floats, band: Band) -> Floats:
    a, b = _POWER_LAWS[band]
    return np.nan_to_num(2 * a * 10 ** (np.minimum(dbz, _RAIN_CAP_DBZ) * b / 10)).astype(np.float32)


def _estimate_db(field: PolarField, band: Band, wet: int) -> Floats:
    ends = np.searchsorted(field.ranges_km[:wet], (np.arange(bins_of(field.ranges_km)[-1] + 1) + 0.5) * BIN_KM)
    summed = np.zeros((len(field.codes), wet + 1), np.float32)
    np.cumsum(
        (_two_way_db_km(field.table, band) * np.float32(field.gate_km)).take(field.codes[:, :wet]),
        axis=1,
        out=summed[:, 1:],
    )
    return summed[:, ends]


def _s_band_db(cell: Cell, volume: Volume, h0_km: float) -> float:
    """On the lowest tilt, which has the longest way through rain."""
    sweep = volume.sweeps[0]
    gates = min(_wet_gates(sweep, volume, h0_km), int(np.searchsorted(sweep.dbz.ranges_km, cell.range_km)))
    codes = sweep.dbz.codes[np.abs(sweep.dbz.azimuths_deg - cell.azimuth_deg).argmin(), :gates]
    return round(float(_two_way_db_km(sweep.dbz.table[codes], "S").sum()) * sweep.dbz.gate_km, 1)


def _corrected_dbz(field: PolarField, loss: Loss, thresholds: Thresholds) -> PolarField:
    rows = np.flatnonzero(loss.db[:, -1] >= DBZ.step / 2)
    if not rows.size:
        return field
    bins, codes = bins_of(field.ranges_km), field.codes.copy()
    part = codes[rows]
    gain_db = np.minimum(loss.db[rows], thresholds.number("attenuation.most_corrected_db")) * loss.corrected[rows, None]
    raised = np.minimum(
        part + np.rint(gain_db / DBZ.step).astype(np.int16)[:, bins], np.maximum(part, _STRONGEST_CORRECTED)
    )
    dead = (loss.db[rows] >= thresholds.number("attenuation.extinct_db"))[:, bins] & (part == NO_ECHO_CODE)
    codes[rows] = np.where(part >= FIRST_VALUE_CODE, raised, np.where(dead, UNKNOWN_CODE, part))
    return replace(field, codes=codes)


def _corrected_zdr(sweep: Sweep, rise_deg: Floats, thresholds: Thresholds) -> dict:
    """Melting hail takes far more than rain does. Behind it, β is whatever brings light rain back to its true ZDR."""
    if (zdr := sweep.moments.get("zdr")) is None or zdr.table.size <= 3:
        return {}
    own = nearest_radials(sweep.dbz.azimuths_deg, zdr.azimuths_deg)
    rows = np.flatnonzero((own >= 0) & (rise_deg[own, -1] >= 2))
    bins = np.minimum(bins_of(zdr.ranges_km), rise_deg.shape[1] - 1)
    gates = np.minimum(np.searchsorted(sweep.dbz.ranges_km, zdr.ranges_km - 1e-3), sweep.dbz.codes.shape[1] - 1)
    betas = np.full(rows.size, thresholds.number("attenuation.beta_db_per_deg"), np.float32)
    for number in np.flatnonzero(rise_deg[own[rows], -1] >= _HOT_SPOT_DEG):
        row = rows[number]
        along_deg, measured_db = rise_deg[own[row], bins], zdr.table[zdr.codes[row]]
        dbz = sweep.dbz.table[sweep.dbz.codes[own[row], gates]]
        light = (
            (along_deg >= 0.8 * along_deg[-1])
            & (dbz >= _LIGHT_DBZ[0])
            & (dbz <= _LIGHT_DBZ[1])
            & np.isfinite(measured_db)
        )
        if np.count_nonzero(light) >= _LEAST_LIGHT_GATES:
            needed = np.median((_LIGHT_ZDR_DB - measured_db[light]) / along_deg[light])
            betas[number] = min(max(needed, betas[number]), max(_MOST_BETA, betas[number]))
    per_db = 1 / float(zdr.table[3] - zdr.table[2])
    codes = zdr.codes.copy()
    part = codes[rows]
    raised = np.minimum(
        part + np.rint(rise_deg[own[rows]] * betas[:, None] * per_db).astype(np.int32)[:, bins], zdr.table.size - 1
    )
    codes[rows] = np.where(part >= FIRST_VALUE_CODE, raised, part)
    return {"zdr": replace(zdr, codes=codes)}
