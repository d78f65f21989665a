"""Removing echo that a transmitter or the radar itself has made, and saying what that hides."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from radar.measure.grids.columns import VIEW_SECTORS
from radar.measure.grids.sampling import sample
from radar.measure.quality.rings import Span, find_rings, ring_gates
from radar.measure.quality.spokes import level_gates, sectors_of, spoke_gates
from radar.model.coverage import COLUMN_FIELDS
from radar.model.geometry import beam_height_km, to_polar
from radar.model.measurements import Cell
from radar.model.signatures import Signatures
from radar.model.thresholds import Thresholds
from radar.text import Text
from radar.volume import UNKNOWN_CODE, PolarField, Sweep, Volume

_HIDING_DBZ = 30.0  # weaker false echo hides no part of a cell
_STORM_TOP_KM = 16.0  # above the radar
_MOST_SECTORS = VIEW_SECTORS // 3
_WIDEST_RINGS_KM = 5.0  # a whole hail core fits into more
_MOST_NAMED = 4
_STRONG_DBZ, _LONGEST_KM, _HIGH_KM, _LONGEST_HIGH_KM = 40.0, 120.0, 14.0, 20.0
_AROUND_KM = np.array([(x, y) for x in range(-5, 6) for y in range(-5, 6) if x * x + y * y <= 25])

_SPOILED = Text(
    "interference or a receiver fault spoils too much of this volume to trust it",
    "干扰或接收机故障污染的范围过大，本体扫不可信",
)
_TOO_LONG = Text(
    "strong echo runs farther and higher along the beam than storms can, so this volume is not trusted",
    "强回波沿径向延伸的距离和高度超出风暴的可能范围，本体扫不可信",
)


@dataclass(frozen=True, eq=False)
class Removal:
    notes: tuple[Text, ...] = ()
    doubt: Text | None = None
    hidden: tuple[tuple[float, PolarField], ...] = ()  # by elevation: a code over UNKNOWN_CODE may hide a storm
    blind_sectors: tuple[int, ...] = ()  # of VIEW_SECTORS

    def masked_view(self, view: PolarField) -> PolarField:
        """Hail cannot be judged in a sector where a storm may have been removed."""
        if not self.blind_sectors:
            return view
        codes = view.codes.copy()
        codes[np.isin(_sector(view.azimuths_deg), self.blind_sectors)] = UNKNOWN_CODE
        return replace(view, codes=codes)

    def bounded(self, cell: Cell) -> Cell:
        """A partly hidden cell may be stronger than it shows, and may have what was not found in it."""
        if not any(_touches(cell, *tilt) for tilt in self.hidden):
            return cell
        seen = cell.signatures
        kept = ["echo_width", "top_divergence"]  # which are judged as lower bounds
        kept += ["spike"] * (seen.spike_state == "present") + ["rotation"] * bool(seen.mesocyclone)
        found = {name: value for name, value in vars(seen).items() if value is True or name.startswith(tuple(kept))}
        return replace(
            cell,
            lower_bounds=tuple(dict.fromkeys((*cell.lower_bounds, *COLUMN_FIELDS))),
            vil_density_g_m3=None,
            signatures=Signatures(**found),
            hail_class=None,
        )


def remove_interference(volume: Volume, thresholds: Thresholds) -> tuple[Volume, Removal]:
    """The volume with unknown gates in place of spokes of any width and of test rings."""
    if not thresholds.switch("quality.spokes"):
        return volume, Removal()
    spans = find_rings([sweep.dbz for sweep in volume.sweeps])
    sweeps, hidden, blind, degrees = [], [], set[int](), np.zeros(360, bool)
    for sweep in volume.sweeps:
        found = [gates for gates in (spoke_gates(sweep), level_gates(sweep)) if gates is not None]
        field, spoiled = sweep.dbz, np.logical_or.reduce(found) if found else None
        if spoiled is None and not spans:
            sweeps.append(sweep)
            continue
        low = beam_height_km(field.ranges_km, sweep.elevation_deg) <= _STORM_TOP_KM
        near = field.ranges_km <= thresholds.number("hda.max_range_km")
        hiding = (field.table >= _HIDING_DBZ).take(field.codes) & low
        if spoiled is None:
            spoiled = ring_gates(field, spans)
        else:
            degrees[field.azimuths_deg[spoiled.any(axis=1)].astype(int) % 360] = True
            blind.update(_sector(field.azimuths_deg[(spoiled & hiding & near).any(axis=1)]).tolist())
            spoiled |= ring_gates(field, spans)
        hidden.append((sweep.elevation_deg, replace(field, codes=(spoiled & hiding) * np.uint8(255))))
        codes = field.codes.copy()
        codes[spoiled] = UNKNOWN_CODE
        sweeps.append(replace(sweep, moments={**sweep.moments, "dbz": replace(field, codes=codes)}))
    doubt = None
    if len(blind) > _MOST_SECTORS or sum(far - near for near, far in spans) > _WIDEST_RINGS_KM:
        doubt = _SPOILED
    elif sum(map(_too_long, sweeps)) > 1:  # a fault of another kind, on enough tilts to make cells
        doubt = _TOO_LONG
    notes = (_spoke_note(degrees) if degrees.any() else None, _ring_note(spans) if spans else None, doubt)
    removal = Removal(tuple(filter(None, notes)), doubt, tuple(hidden), tuple(sorted(blind)))
    return replace(volume, sweeps=tuple(sweeps)), removal


def _sector(azimuths_deg: NDArray[np.float32]) -> NDArray[np.int_]:
    return (azimuths_deg * (VIEW_SECTORS / 360)).astype(int) % VIEW_SECTORS


def _touches(cell: Cell, elevation_deg: float, hidden: PolarField) -> bool:
    part = min(cell.components, key=lambda one: abs(one.elevation_deg - elevation_deg))
    azimuths_deg, ground_km = to_polar(part.x_km + _AROUND_KM[:, 0], part.y_km + _AROUND_KM[:, 1])
    return bool((sample(hidden, azimuths_deg, ground_km, elevation_deg) > UNKNOWN_CODE).any())


def _too_long(sweep: Sweep) -> bool:
    """Whether a radial has more strong echo, both in all and at a great height, than any line of storms."""
    field, stride = sweep.dbz, max(1, round(2 / sweep.dbz.gate_km))
    first = np.count_nonzero(beam_height_km(field.ranges_km, sweep.elevation_deg) < _HIGH_KM)
    strong, step_km = field.table >= _STRONG_DBZ, stride * field.gate_km
    high = strong.take(field.codes[:, first::stride]).sum(axis=1) * step_km >= _LONGEST_HIGH_KM
    return bool((strong.take(field.codes[high, ::stride]).sum(axis=1) * step_km >= _LONGEST_KM).any())


def _spoke_note(degrees: NDArray[np.bool_]) -> Text:
    if degrees.mean() > 0.9:
        where = Text("all round", "各方位")
    else:
        sectors = [
            f"{run[0]}–{run[-1] + 1}°" for run in sectors_of(degrees | np.roll(degrees, 1) & np.roll(degrees, -1))
        ]
        named = sectors[:_MOST_NAMED] + ["…"] * (len(sectors) > _MOST_NAMED)
        where = Text(f"at {', '.join(named)}", f"方位 {'、'.join(named)} ")
    return Text(
        f"even echo along the beam (interference or a receiver fault) was removed {where.en}; what it hid is unknown",
        f"已去除{where.zh}沿径向均匀的回波（干扰或接收机故障），被其掩盖之处为未知",
    )


def _ring_note(spans: list[Span]) -> Text:
    ranges = [f"{(near_km + far_km) / 2:.0f}" for near_km, far_km in spans]
    return Text(
        f"a ring of false echo (a test signal) was removed at {', '.join(ranges)} km; what it hid is unknown",
        f"已去除 {'、'.join(ranges)} km 处的环状虚假回波（测试信号），被其掩盖之处为未知",
    )
