"""The column products, made in one pass: composite, tops, VIL and the gridded hail index."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from radar.measure.grids.stack import Stack, beams
from radar.model.codes import DBZ, FIRST_VALUE_CODE, NO_ECHO_DBZ, Coding
from radar.model.geometry import blind_between, height_over_km, nearest_radials
from radar.model.hail_energy import MEHS_MM_PER_ROOT_SHI, SHI_PER_ENERGY_KM, hail_energy_j_m2_s
from radar.model.thresholds import Thresholds
from radar.volume import NO_ECHO_CODE, UNKNOWN_CODE, PolarField, Volume

Floats = NDArray[np.float64]

H45_DBZ = 45.0
VIEW_SECTORS = 72
_HEIGHT = Coding(0.0, 0.1)
_VIL = Coding(0.0, 0.5)
_DENSITY = Coding(0.0, 0.05)
_SEEN = Coding(1.0, 1.0)
_MEHS = Coding(0.0, 0.5)
_SHI = Coding(0.0, _MEHS.step / MEHS_MM_PER_ROOT_SHI, power=2)  # so that SHI and MEHS share their codes
_PER_KM, _PER_VIL, _PER_DENSITY, _PER_ROOT_SHI = (1 / coding.step for coding in (_HEIGHT, _VIL, _DENSITY, _SHI))


def water_g_m3(dbz: Floats | float, cap_dbz: float) -> Floats:
    """Liquid water content: M = 3.44·10⁻³ Z^(4/7), with Z in mm⁶/m³. VIL is ∫ M dh."""
    return 3.44e-3 * 10 ** (np.minimum(dbz, cap_dbz) * 4 / 70)


def column_products(
    stack: Stack, volume: Volume, isotherms_km: Floats, thresholds: Thresholds
) -> dict[str, PolarField]:
    """`isotherms_km` are from `isotherms_over`."""
    positions, heights_km = beams(stack.tilts, stack.ranges)
    ground_km = stack.ranges.km
    elevations_deg = np.array([[tilt.elevation_deg] for tilt in stack.tilts])
    edges_km = height_over_km(ground_km, elevations_deg + volume.beamwidth_deg / 2)
    gates = np.floor(positions + 0.5).astype(np.intp)
    # A column ends under a layer that lost tilts left unseen.
    gates[1:][np.logical_or.accumulate(blind_between(ground_km, elevations_deg[:-1], elevations_deg[1:]))] = -1
    dbz = np.maximum(np.nan_to_num(DBZ.table.astype(np.float64)), NO_ECHO_DBZ)
    echo_dbz = thresholds.number("tops.echo_dbz")
    composite, top, h45, vil, density, hail, view = _columns(
        stack.codes,
        np.array(
            [stack.offsets(i, nearest_radials(own, stack.azimuths_deg)) for i, own in enumerate(stack.radials_deg)]
        ),
        gates,
        heights_km + stack.altitude_km,
        edges_km + stack.altitude_km,
        dbz,
        np.where(dbz >= echo_dbz, water_g_m3(dbz, thresholds.number("vil.cap_dbz")), 0.0),
        hail_energy_j_m2_s(dbz, volume.site.band, thresholds),
        echo_dbz,
        stack.altitude_km,
        isotherms_km,
    )
    too_far = ground_km > thresholds.number("hda.max_range_km")
    hail[:, too_far] = view[:, too_far] = UNKNOWN_CODE
    return {
        "composite": stack.field(composite, DBZ),
        "echo_top": stack.field(top, _HEIGHT),
        "h45": stack.field(h45, _HEIGHT),
        "vil": stack.field(vil, _VIL),
        "vil_density": stack.field(density, _DENSITY),
        "shi": stack.field(hail, _SHI),
        "mehs": stack.field(hail, _MEHS),
        "hail_view": stack.field(view, _SEEN),
    }


def view_km(view: PolarField) -> tuple[tuple[int, int], ...]:
    """For each of VIEW_SECTORS, the nearest and farthest range at which most of its radials can judge hail."""
    seen = (view.codes != UNKNOWN_CODE).reshape(VIEW_SECTORS, -1, view.codes.shape[1]).mean(axis=1) >= 0.5
    ends_km = (view.ranges_km[np.flatnonzero(row)[[0, -1]]] if row.any() else (0, 0) for row in seen)
    return tuple((round(near_km), round(far_km)) for near_km, far_km in ends_km)


@njit(cache=True, inline="always")
def _code(steps: float) -> int:
    return min(max(int(steps + 0.5), 0) + FIRST_VALUE_CODE, 255)


@njit(cache=True, error_model="numpy")
def _columns(
    codes: NDArray[np.uint8],
    offsets: NDArray[np.intp],  # (tilts, azimuths)
    gates: NDArray[np.intp],  # (tilts, ranges), as are the heights of the beams' centres and upper edges
    heights_km: Floats,
    edges_km: Floats,
    dbz: Floats,  # by code, as are water and hail energy
    water: Floats,
    energy: Floats,
    echo_dbz: float,
    altitude_km: float,
    isotherms_km: Floats,
) -> NDArray[np.uint8]:
    tilts, ranges = gates.shape
    out = np.zeros((7, offsets.shape[1], ranges), np.uint8)
    seen = np.empty(tilts, np.uint8)
    height = np.empty(tilts)
    for ray in range(offsets.shape[1]):
        row = min(ray, isotherms_km.shape[1] - 1)
        for column in range(ranges):
            h0_km, h20_km = isotherms_km[0, row, column], isotherms_km[1, row, column]
            count, last, peak, hidden_below = 0, 0, NO_ECHO_CODE, False
            for tilt in range(tilts):
                if offsets[tilt, ray] >= 0 and gates[tilt, column] >= 0:
                    code = codes[offsets[tilt, ray] + gates[tilt, column]]
                    if code != UNKNOWN_CODE:
                        seen[count], height[count] = code, heights_km[tilt, column]
                        count, last, peak = count + 1, tilt, max(peak, code)
                    elif count == 0:
                        hidden_below = True
            # Hail can be judged where beams pass on both sides of −20 °C.
            judged = count > 0 and height[0] < h20_km <= height[count - 1]
            out[6, ray, column] = FIRST_VALUE_CODE if judged else UNKNOWN_CODE
            if count and hidden_below and peak == NO_ECHO_CODE and height[0] > h0_km:
                count = 0  # clear air aloft says nothing of the hidden beams under it
            out[0, ray, column] = peak if count else UNKNOWN_CODE
            # A scan that stops short of −20 °C tells the column's depth only if it saw the echo end.
            if count == 0 or (
                height[count - 1] < h20_km and (dbz[peak] < echo_dbz or dbz[seen[count - 1]] >= echo_dbz)
            ):
                for product in range(1, 6):
                    out[product, ray, column] = UNKNOWN_CODE
                continue
            if dbz[peak] < echo_dbz:
                continue
            edge_km = edges_km[last, column]
            per_km = 1 / max(h20_km - h0_km, 1e-3)
            vil, shi, top_km, h45_km = 0.0, 0.0, -np.inf, -np.inf
            for i in range(count):
                here = dbz[seen[i]]
                if here < echo_dbz:
                    continue
                if i + 1 < count:
                    rise_km, fall_db = height[i + 1] - height[i], here - dbz[seen[i + 1]]
                    ceiling_km = height[i] + rise_km / 2
                    if here - fall_db < echo_dbz:
                        top_km = height[i] + rise_km * (here - echo_dbz) / fall_db
                    if here - fall_db < H45_DBZ <= here:
                        h45_km = height[i] + rise_km * (here - H45_DBZ) / fall_db
                else:
                    top_km = ceiling_km = edge_km
                    if here >= H45_DBZ:
                        h45_km = edge_km
                floor_km = (height[i - 1] + height[i]) / 2 if i else altitude_km
                vil += water[seen[i]] * max(ceiling_km - floor_km, 0.0)
                if height[i] > h0_km:
                    depth_km = ceiling_km - floor_km if i else 2 * (ceiling_km - height[i])
                    shi += SHI_PER_ENERGY_KM * min((height[i] - h0_km) * per_km, 1.0) * energy[seen[i]] * depth_km
            out[1, ray, column] = _code(top_km * _PER_KM)
            if h45_km > -np.inf:
                out[2, ray, column] = _code(h45_km * _PER_KM)
            out[3, ray, column] = _code(vil * _PER_VIL)
            out[4, ray, column] = _code(vil / max(top_km - altitude_km, 0.1) * _PER_DENSITY)
            if shi > 0:
                out[5, ray, column] = _code(np.sqrt(shi) * _PER_ROOT_SHI)
    return out
