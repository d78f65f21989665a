"""Three-body scatter spikes: finding them in a raw volume, erasing them, and tying them to cells."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from radar.measure.signatures.sampling import Tilts, turn_deg
from radar.measure.signatures.spike_cores import HailCore, find_cores
from radar.measure.signatures.spike_tail import Outcome, Tail, look_behind
from radar.model.geometry import ground_range_km, to_xy, xy_to_lonlat
from radar.model.measurements import Cell
from radar.model.signatures import Spike
from radar.model.thresholds import Thresholds
from radar.volume import NO_ECHO_CODE, Site, Sweep, Volume

_NEXT_TILT_DEG = 0.7
_CELL_REACH_KM = 10.0
_ERASE_MARGIN_DB = 3.0  # for gates that smoothing hid


@dataclass(frozen=True)
class Sighting:
    """A core on one tilt, and what is behind it."""

    elevation_deg: float
    core: HailCore
    behind: Tail | Outcome

    def nearest_cell(self, cells: Sequence[Cell]) -> int | None:
        x_km, y_km = map(float, to_xy(self.core.azimuth_deg, ground_range_km(self.core.slant_km, self.elevation_deg)))
        nearest, least_km = None, _CELL_REACH_KM
        for index, cell in enumerate(cells):
            part = min(cell.components, key=lambda one: abs(one.elevation_deg - self.elevation_deg))
            distance_km = ((part.x_km - x_km) ** 2 + (part.y_km - y_km) ** 2) ** 0.5
            if distance_km < least_km:
                nearest, least_km = index, distance_km
        return nearest

    def spike(self, cell: int | None, site: Site) -> Spike | None:
        tail = self.behind
        if not isinstance(tail, Tail):
            return None
        near_km, far_km = (ground_range_km(km, self.elevation_deg) for km in (tail.starts_km, tail.ends_km))
        edges_deg = tail.azimuths_deg[[0, -1]] + np.array([-0.5, 0.5]) * tail.step_deg
        side_deg = np.concatenate([edges_deg[:1], tail.azimuths_deg, edges_deg[1:]])
        ring_km = np.concatenate([np.pad(near_km, 1, "edge"), np.pad(far_km, 1, "edge")[::-1]])
        ring = np.column_stack(xy_to_lonlat(site, *to_xy(np.concatenate([side_deg, side_deg[::-1]]), ring_km)))
        ring = ring.round(5).tolist()
        return Spike(
            cell=cell,
            elevation_deg=self.elevation_deg,
            azimuth_deg=float(np.average(tail.azimuths_deg, weights=far_km - near_km) % 360),
            start_km=float(near_km.min()),
            end_km=float(far_km.max()),
            length_km=tail.length_km,
            width_km=tail.width_km,
            height_km=(site.altitude_m or 0.0) / 1000 + self.core.height_km,
            max_dbz=tail.max_dbz,
            core_dbz=self.core.max_dbz,
            geometry={"type": "Polygon", "coordinates": [[*ring, ring[0]]]},
        )


@dataclass(frozen=True)
class SpikeSearch:
    sightings: tuple[Sighting, ...] = ()

    def erase(self, volume: Volume) -> Volume:
        """The volume with no reflectivity in the spikes. It may have been cleaned since the search."""
        return replace(volume, sweeps=tuple(self._erase(sweep) for sweep in volume.sweeps))

    def _erase(self, sweep: Sweep) -> Sweep:
        behind = [one.behind for one in self.sightings if one.elevation_deg == sweep.elevation_deg]
        tails = [one for one in behind if isinstance(one, Tail)]
        if not tails:
            return sweep
        field = sweep.dbz
        codes, ranges_km = field.codes.copy(), field.ranges_km
        for tail in tails:
            own = np.rint(
                turn_deg(tail.azimuths_deg.mean(), field.azimuths_deg) / tail.step_deg + (len(tail.ends_km) - 1) / 2
            )
            for radial in np.flatnonzero((own >= 0) & (own < len(tail.ends_km))):
                index = int(own[radial])
                gates = codes[radial, slice(*np.searchsorted(ranges_km, (tail.starts_km[index], tail.ends_km[index])))]
                gates[field.table[gates] <= tail.max_dbz + _ERASE_MARGIN_DB] = NO_ECHO_CODE
        return replace(sweep, moments={**sweep.moments, "dbz": replace(field, codes=codes)})


def detect_spikes(volume: Volume, thresholds: Thresholds) -> SpikeSearch:
    """Run it before any filter takes away weak or incoherent echo."""
    tilts = Tilts(volume)
    sightings: list[Sighting] = []
    for tilt in tilts:
        above = next((one.dbz for one in tilts if one.elevation_deg >= tilt.elevation_deg + _NEXT_TILT_DEG), None)
        tails: list[Tail] = []
        cores = find_cores(tilt.dbz, above, thresholds.number("spike.core_dbz"))
        for core in sorted(cores, key=lambda one: -one.max_dbz):
            if core.slant_km > thresholds.number("signatures.max_range_km"):
                continue
            behind = look_behind(core, tilt, volume.beamwidth_deg, thresholds)
            if isinstance(behind, Tail):
                if any(behind.overlaps(other) for other in tails):
                    behind = "obscured"  # by the spike of a stronger core
                else:
                    tails.append(behind)
            sightings.append(Sighting(tilt.elevation_deg, core, behind))
    return SpikeSearch(tuple(sightings))
