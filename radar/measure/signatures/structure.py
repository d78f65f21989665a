"""A storm's shape: tilt, overhang and weak echo regions, from its real outlines."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numba import njit
from numpy.typing import NDArray

from radar.measure.signatures.cell_view import CellView
from radar.measure.signatures.regions import label
from radar.measure.signatures.sampling import Floats, Mask, Points
from radar.model.measurements import Component
from radar.model.signatures import Signatures

_STEP_KM = 0.5
_HALF = 36
_EAST_KM, _NORTH_KM = np.meshgrid(*[np.arange(-_HALF, _HALF + 1) * _STEP_KM] * 2)
_OWN_RADIUS_KM = 14.0  # of a component; in a line of storms, echo beyond it is another's
_DIRECTIONS = 24
_SECTOR = np.rint(np.arctan2(_EAST_KM, _NORTH_KM) / (2 * np.pi) * _DIRECTIONS).astype(np.int64) % _DIRECTIONS
_LOW_LEVEL_KM = 3.0  # above the radar
_HIGHEST_LOW_BEAM_KM = 4.0
_MIN_OVERHANG_KM = 1.0

_BWER_HEIGHTS_KM = (3.0, 10.0)  # above the radar
_BWER_REACH = round(5.0 / _STEP_KM)
_BWER_FROM_AXIS_KM = 10.0
_BWER_MIN_AREA_KM2 = 2.0
_AROUND = ((1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1))


def measure_structure(view: CellView) -> Signatures:
    """Only the fields on shape are filled."""
    shape = _Shape(view)
    found = Signatures(wer=shape.wer(), bwer=shape.bwer())
    if not (shape.sees_low_levels and shape.sees_mid_levels):
        return found
    grounded = shape.low.height_km < shape.mid_base_km
    if shape.mid and grounded:
        found = _with_tilt(found, shape)
    if all(one.max_dbz < shape.number("outline.edge_dbz") for one in shape.mid):
        return replace(found, overhang_km=0.0, overhang_by_direction_km=(0.0,) * _DIRECTIONS, top_above_overhang=False)
    return _with_overhang(found, shape) if grounded else found


class _Shape:
    """The storm on a grid centred on its lowest component. Tilts are sampled only when needed."""

    def __init__(self, view: CellView) -> None:
        self.view = view
        self.number = view.thresholds.number
        self.low = view.cell.components[0]
        mid_base_km, self.mid_top_km = self.number("outline.mid_base_km"), self.number("outline.mid_top_km")
        # Over high ground the mid levels rise, so that there are low levels beneath them.
        self.mid_base_km = mid_base_km = max(mid_base_km, view.tilts.altitude_km + _LOW_LEVEL_KM)
        self.mid = [one for one in view.cell.components if mid_base_km <= one.height_km <= self.mid_top_km]
        self.above_radar_km = view.heights_km - view.tilts.altitude_km
        self.sees_low_levels = bool(self.above_radar_km[0] <= _HIGHEST_LOW_BEAM_KM)
        crosses = ((view.heights_km >= mid_base_km) & (view.heights_km <= self.mid_top_km)).any()
        self.sees_mid_levels = view.seen_to(view.MID_LEVEL_KM) and bool(crosses or view.heights_km[-1] < mid_base_km)
        self._sampled: dict[int, Floats] = {}

    @cached_property
    def _points(self) -> Points:
        return Points(self.low.x_km + _EAST_KM, self.low.y_km + _NORTH_KM)

    def dbz(self, tilt: int) -> Floats:
        if tilt not in self._sampled:
            self._sampled[tilt] = self.view.tilts[tilt].dbz.above(self._points)
        return self._sampled[tilt]

    def tilt_of(self, component: Component) -> int:
        return self.view.tilts.index_of(component.elevation_deg)

    def squared_distances(self, component: Component) -> NDArray[np.float64]:
        east, north = _EAST_KM[0] + self.low.x_km - component.x_km, _NORTH_KM[:, 0] + self.low.y_km - component.y_km
        return east[None, :] ** 2 + north[:, None] ** 2

    def outline(self, components: list[Component], edge_dbz: float) -> Mask:
        """The echo of `edge_dbz` or more that is connected to any of the components."""
        inside = np.zeros(_EAST_KM.shape, np.bool_)
        for component in components:
            if component.max_dbz >= edge_dbz:
                squares = self.squared_distances(component)
                strong = (self.dbz(self.tilt_of(component)) >= edge_dbz) & (squares <= _OWN_RADIUS_KM**2)
                if strong.any():
                    labels, _ = label(strong)
                    inside |= labels == labels[strong][squares[strong].argmin()]
        return inside

    def wer(self) -> bool | None:
        """Weak echo on every low beam, under enough of a strong mid-level outline."""
        if not self.sees_low_levels:
            return None
        if max((one.max_dbz for one in self.mid), default=0.0) >= self.number("wer.cap_dbz"):
            beams = np.flatnonzero(self.above_radar_km <= max(_LOW_LEVEL_KM, self.above_radar_km[0]))
            beneath = np.fmax.reduce([self.dbz(int(tilt)) for tilt in beams[:3]])
            roof = self.outline(self.mid, self.number("outline.edge_dbz"))
            if _largest_area_km2(roof & (beneath < self.number("wer.weak_dbz"))) >= self.number("wer.min_area_km2"):
                return True
            if np.isnan(beneath[roof]).any():
                return None
        return False if self.sees_mid_levels else None

    def bwer(self) -> bool | None:
        """A hollow in strong echo, weak on the beam beneath too, with a core above it."""
        if self.view.cell.range_km > self.number("bwer.max_range_km"):
            return None
        cap_dbz, depth_db = self.number("wer.cap_dbz"), self.number("bwer.depth_db")
        ring_dbz = self.number("bwer.ring_dbz")
        caps = [self.tilt_of(one) for one in self.view.cell.components if one.max_dbz >= cap_dbz]
        for tilt in range(max(caps, default=0)):
            if _BWER_HEIGHTS_KM[0] <= self.above_radar_km[tilt] <= _BWER_HEIGHTS_KM[1]:
                above = np.fmax.reduce([self.dbz(higher) for higher in range(tilt + 1, max(caps) + 1)])
                # A hole with no echo at all is a filter's doing; a real vault has a rim of weak echo.
                capped = (above >= cap_dbz) & (self.dbz(tilt) < ring_dbz) & np.isfinite(self.dbz(tilt))
                capped &= self.squared_distances(self.view.component_near(tilt)) <= _BWER_FROM_AXIS_KM**2
                if tilt:
                    capped &= self.dbz(tilt - 1) < ring_dbz
                if _largest_area_km2(_ringed(self.dbz(tilt), capped, ring_dbz, depth_db)) >= _BWER_MIN_AREA_KM2:
                    return True
        return False if self.sees_mid_levels else None


def _with_tilt(found: Signatures, shape: _Shape) -> Signatures:
    weights = [one.area_km2 * 10 ** (one.max_dbz / 10 * 4 / 7) for one in shape.mid]  # as liquid water
    centre = np.dot(weights, [(one.x_km, one.y_km, one.height_km) for one in shape.mid]) / sum(weights)
    east_km, north_km, rise_km = centre - (shape.low.x_km, shape.low.y_km, shape.low.height_km)
    offset_km = float(np.hypot(east_km, north_km))
    return replace(
        found,
        tilt_deg=float(np.degrees(np.arctan2(offset_km, rise_km))),
        tilt_toward_deg=float(np.degrees(np.arctan2(east_km, north_km)) % 360),
        tilt_offset_km=offset_km,
    )


def _with_overhang(found: Signatures, shape: _Shape) -> Signatures:
    # One contour serves both levels: comparing a 60 dBZ core with a 40 dBZ one would invent an overhang.
    # Under a core that hangs aloft, the lowest component's own weaker edge serves.
    edge_dbz = shape.number("outline.edge_dbz")
    floor_dbz = min(edge_dbz, shape.low.threshold_dbz)
    beneath = shape.dbz(shape.tilt_of(shape.low))
    floor = beneath >= floor_dbz
    if not floor.any():
        return found
    overhang = shape.outline(shape.mid, edge_dbz) & (beneath < floor_dbz)
    reach_km = _STEP_KM * _distances(overhang, floor)
    by_direction_km = np.zeros(_DIRECTIONS)
    np.maximum.at(by_direction_km, _SECTOR[overhang], reach_km[overhang])
    overhang_km = float(by_direction_km.max())
    found = replace(found, overhang_km=overhang_km, overhang_by_direction_km=tuple(by_direction_km.round(2).tolist()))
    if overhang_km < _MIN_OVERHANG_KM:
        return replace(found, top_above_overhang=False)
    tip = reach_km >= 0.75 * overhang_km
    tip &= np.abs((_SECTOR - by_direction_km.argmax() + _DIRECTIONS // 2) % _DIRECTIONS - _DIRECTIONS // 2) <= 4
    top_is_over = bool(overhang.flat[shape.squared_distances(shape.view.cell.components[-1]).argmin()])
    return replace(
        found,
        overhang_toward_deg=float(np.degrees(np.arctan2(_EAST_KM[tip].mean(), _NORTH_KM[tip].mean())) % 360),
        top_above_overhang=top_is_over if shape.view.seen_to(shape.mid_top_km) else None,
    )


def _largest_area_km2(mask: Mask) -> float:
    if not mask.any():
        return 0.0
    return float(np.bincount(label(mask)[0][mask]).max()) * _STEP_KM**2


@njit(cache=True)
def _distances(wanted: Mask, target: Mask) -> NDArray[np.float64]:
    """Grid steps from each wanted point to the nearest point of the target; 0 elsewhere."""
    rows, columns = wanted.shape
    along = np.full((rows, columns), 1e6)
    for row in range(rows):
        for column in range(columns):
            along[row, column] = 0 if target[row, column] else along[row, column - 1] + 1
        for column in range(columns - 2, -1, -1):
            along[row, column] = min(along[row, column], along[row, column + 1] + 1)
    result = np.zeros((rows, columns))
    for row in range(rows):
        for column in range(columns):
            if wanted[row, column]:
                least = 1e12
                for other in range(rows):
                    least = min(least, (other - row) ** 2 + along[other, column] ** 2)
                result[row, column] = np.sqrt(least)
    return result


@njit(cache=True)
def _ringed(dbz: Floats, candidates: Mask, ring_dbz: float, depth_db: float) -> Mask:
    """The candidates with a wall of echo on six of eight sides, any two open sides being neighbours."""
    rows, columns = dbz.shape
    ringed = np.zeros((rows, columns), np.bool_)
    for row in range(rows):
        for column in range(columns):
            if not candidates[row, column]:
                continue
            wall_dbz = max(ring_dbz, dbz[row, column] + depth_db)
            opens, first, last = 0, 0, 0
            for side, (down, right) in enumerate(_AROUND):
                for away in range(1, _BWER_REACH + 1):
                    i, j = row + down * away, column + right * away
                    if 0 <= i < rows and 0 <= j < columns and dbz[i, j] >= wall_dbz:
                        break
                else:
                    opens, first, last = opens + 1, first if opens else side, side
            ringed[row, column] = opens < 2 or (opens == 2 and last - first in (1, 7))
    return ringed
