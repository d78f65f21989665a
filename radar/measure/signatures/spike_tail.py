"""What lies behind one core: a spike, clear air, or echo that would hide a spike."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from radar.measure.signatures.regions import median_filter
from radar.measure.signatures.sampling import Floats, Mask, TiltSampler, Window, turn_deg
from radar.measure.signatures.spike_cores import HailCore
from radar.model.thresholds import Thresholds
from radar.volume import MomentName

Outcome = Literal["absent", "obscured", "unknown"]

_GATE_KM = 0.5
_EMPTY_DBZ = -50.0
_FLANK_BEAMS = 3.0  # how far outside the core a spike's flank may lie
_FLANK_KM = 3.0
_EDGE_DB_KM = 3.0  # a storm's own edge falls faster than this, and a spike slower
_GAP_KM = 1.5
_LATEST_START_KM = 15.0  # past the echo from straight beneath the core
_ROOT_KM = 6.0  # the most weak echo between a storm and its spike
_STORM_ABOVE_DB = 15.0
_MIN_ASPECT = 0.75  # length over width, of the stubbiest spike seen at Pu'er
_TRIES = 4
_SPOKE_KM = 20.0
_GROWTH_DB = 3.0
_RAIN_RHOHV = 0.9
_VELOCITY_STEP_M_S = 8.0
_OUTBOUND_M_S = 3.0
_WIDE_M_S = 4.0
_HIDING_DBZ = 10.0


@dataclass(frozen=True)
class Tail:
    """A spike: on each of some neighbouring radials, the slant ranges between which it lies."""

    azimuths_deg: NDArray[np.floating]
    step_deg: float
    starts_km: NDArray[np.floating]
    ends_km: NDArray[np.floating]
    max_dbz: float
    polarimetric: bool  # most of it has the low ρhv or high ZDR of a spike

    @property
    def length_km(self) -> float:
        return float(self.ends_km.max() - self.starts_km.min())

    @property
    def width_km(self) -> float:
        """At the root."""
        return float(np.radians(self.step_deg * len(self.azimuths_deg)) * self.starts_km.min())

    def overlaps(self, other: "Tail") -> bool:
        beside = np.abs(turn_deg(self.azimuths_deg[:, None], other.azimuths_deg)) < self.step_deg / 2
        along = (self.starts_km[:, None] < other.ends_km) & (self.ends_km[:, None] > other.starts_km)
        return bool((beside & along).any())


def look_behind(core: HailCore, tilt: TiltSampler, beamwidth_deg: float, thresholds: Thresholds) -> Tail | Outcome:
    view = _View(core, tilt, beamwidth_deg, thresholds)
    return view.best_tail() or view.outcome()


class _View:
    """The radials through a core and beside it, from the core outward."""

    def __init__(self, core: HailCore, tilt: TiltSampler, beamwidth_deg: float, thresholds: Thresholds) -> None:
        self.core, self.tilt, self.thresholds = core, tilt, thresholds
        field, step_deg = tilt.dbz.field, tilt.dbz.step_deg
        gate_km = field.gate_km * max(1, round(_GATE_KM / field.gate_km))
        self.beam = max(1, round(beamwidth_deg / step_deg))
        reach_deg = max(_FLANK_BEAMS * beamwidth_deg, np.degrees(_FLANK_KM / core.slant_km))
        margin = round(reach_deg / step_deg) + self.beam
        radials = round((core.last_deg - core.first_deg) / step_deg) + 1
        self.last_km = core.far_km + core.height_km + _LATEST_START_KM + thresholds.number("spike.max_length_km")
        self.window = Window(
            core.first_deg + step_deg * np.arange(-margin, radials + margin),
            np.arange(core.near_km, self.last_km + _SPOKE_KM, gate_km),
            step_deg,
            gate_km,
        )
        self.km = self.window.slant_km
        raw = tilt.dbz.window(self.window.azimuths_deg, self.km)
        self.dbz = np.maximum(raw, np.float32(_EMPTY_DBZ))
        if gate_km < 1.5 * _GATE_KM:
            self.dbz = median_filter(self.dbz, 0, 1)
        strong = (raw >= thresholds.number("spike.core_dbz")) & (self.km <= core.far_km + gate_km)
        strong[:margin] = strong[margin + radials :] = False
        peak = margin + round((core.azimuth_deg - core.first_deg) / step_deg)
        strong[peak, np.abs(self.km - core.slant_km).argmin()] = True  # thinning the gates may have missed it
        self.centres = np.flatnonzero(strong.any(axis=1))
        self.core_km = self.km[np.where(strong, raw, -np.inf).argmax(axis=1)]

        self.echo = self.dbz > _EMPTY_DBZ
        self.weak = self.echo & (self.dbz <= thresholds.number("spike.max_dbz"))
        self.rhohv = self._smoothed("rhohv")
        self.polarimetric = self.rhohv < thresholds.number("spike.max_rhohv")
        if "rhohv" in tilt.moments:
            root = self._smoothed("zdr") >= thresholds.number("spike.min_zdr_db")
            self.polarimetric |= root & (self.rhohv < _RAIN_RHOHV)

    @cached_property
    def velocity(self) -> Floats:
        return self._smoothed("velocity")

    def _smoothed(self, name: MomentName) -> Floats:
        if name not in self.tilt.moments:
            return np.full(self.dbz.shape, np.nan, np.float32)
        return median_filter(self.tilt.moments[name].window(self.window.azimuths_deg, self.km), 0, 1)

    def best_tail(self) -> Tail | None:
        """Tries the core's radials, those with the most weak echo that has less on both sides."""
        behind = self.weak & (self.km > self.core_km[:, None]) & (self.km <= self.last_km)
        sides = np.maximum(np.fmin.accumulate(self.dbz), np.fmin.accumulate(self.dbz[::-1])[::-1])
        hopeful = (self.dbz - sides >= self.thresholds.number("spike.contrast_db") / 2) | self.polarimetric
        counts = (behind & hopeful)[self.centres].sum(axis=1)
        order = np.argsort(-counts, kind="stable")[:_TRIES]
        order = order[counts[order] * self.window.gate_km >= 0.7 * self.thresholds.number("spike.min_length_km")]
        for row in self.centres[order]:
            standing = self._standing_out(row, behind[row])
            run = self._spike_run(row, standing[row])
            if run:
                standing[:, : run.start] = standing[:, run.stop :] = False
                tail = self._tail(row, standing)
                if tail.length_km >= _MIN_ASPECT * tail.width_km:
                    return tail
        return None

    def _standing_out(self, row: int, wanted: Mask) -> Mask:
        """The weak gates that differ from both flanks, each flank being the two beams that differ most from `row`."""
        standing = self.weak & (self.km > self.core_km[row])
        differs = self._differs(slice(row, row + 1), slice(None)) & wanted
        scores = (differs[: -self.beam] & differs[self.beam :]).sum(axis=1)
        right = row + 1 + int(scores[row + 1 :].argmax())
        left = row - 1 - int(scores[: row - self.beam][::-1].argmax())
        for flank in (left - self.beam, left, right, right + self.beam):
            standing &= self._differs(slice(None), slice(flank, flank + 1))
        standing[: left + 1] = standing[right:] = False
        return standing

    def _differs(self, own: slice, flank: slice) -> Mask:
        """Stronger than the flank; or half as much so, with a spike's velocity; or incoherent beside rain."""
        contrast_db = self.thresholds.number("spike.contrast_db")
        excess_db = self.dbz[own] - self.dbz[flank]
        differs = excess_db >= contrast_db
        if "velocity" in self.tilt.moments:
            interval = 2 * (self.tilt.nyquist_m_s or 1e3)
            step = np.abs((self.velocity[own] - self.velocity[flank] + interval / 2) % interval - interval / 2)
            differs |= (
                (excess_db >= contrast_db / 2) & (step >= _VELOCITY_STEP_M_S) & (self.velocity[own] <= _OUTBOUND_M_S)
            )
        if "rhohv" in self.tilt.moments:
            differs |= self.polarimetric[own] & (self.rhohv[flank] >= _RAIN_RHOHV) & (excess_db > -contrast_db)
        return differs

    def _spike_run(self, row: int, standing: Mask) -> slice | None:
        """The first stretch of one radial that begins, fades and ends as a spike does."""
        gate_km = self.window.gate_km
        gates = np.flatnonzero(standing)
        shortest = self.thresholds.number("spike.min_length_km") / gate_km - 1e-6
        beyond = standing[self.km > self.last_km]
        if len(gates) < 0.7 * shortest or beyond.mean() > 0.5:  # the sun and transmitters fill the whole radial
            return None
        breaks = np.flatnonzero(np.diff(gates) * gate_km > _GAP_KM + gate_km) + 1
        ahead = max(1, round(1 / gate_km))
        for stretch in np.split(gates, breaks):
            if stretch[-1] - stretch[0] + 1 < shortest:
                continue
            onward = self.dbz[row].take(stretch + ahead, mode="clip")
            level = stretch[(self.dbz[row, stretch] - onward <= _EDGE_DB_KM * ahead * gate_km) | (onward == _EMPTY_DBZ)]
            if not len(level):
                continue
            run = slice(level[0], stretch[-1] + 1)
            if run.stop - run.start >= shortest and len(level) >= 0.5 * shortest and self._is_spike(row, run):
                return run
        return None

    def _is_spike(self, row: int, run: slice) -> bool:
        ground_echo_km = self.core_km[row] + self.core.height_km  # the shortest way by the ground
        start_km, end_km = self.km[run.start], self.km[run.stop - 1]
        if end_km < ground_echo_km + _GAP_KM or start_km > self.core.far_km + self.core.height_km + _LATEST_START_KM:
            return False
        lead = (self.km > ground_echo_km + _GAP_KM) & (self.km < start_km)
        inside = self.echo[row, run]
        dbz, rhohv = self.dbz[row, run][inside], self.rhohv[row, run][inside]
        if np.count_nonzero(self.dbz[row, lead] < dbz.mean() - _GROWTH_DB) * self.window.gate_km > _GAP_KM:
            return False  # a separate shower, beyond clear air or weaker echo
        half = len(dbz) // 2
        if not half or dbz[half:].mean() > dbz[:half].mean() + _GROWTH_DB:
            return False
        storm_dbz = min(self.thresholds.number("spike.max_dbz"), dbz.mean() + _STORM_ABOVE_DB)
        storm_km = self.km[: run.start][self.dbz[row, : run.start] > storm_dbz].max(initial=0.0)
        if start_km > max(storm_km, ground_echo_km) + _ROOT_KM or self._moves_like_rain(row, run):
            return False
        if 2 * np.count_nonzero(rhohv >= _RAIN_RHOHV) > len(rhohv):
            return False
        if 2 * np.count_nonzero(self.polarimetric[row, run][inside]) > len(dbz):
            return True
        after = self.dbz[row, (self.km > end_km) & (self.km <= end_km + 2 * _GAP_KM)]
        bridges = (after > dbz[half:].mean() + 2 * _GROWTH_DB).any()  # to another storm
        return not bridges and not self.thresholds.switch("spike.needs_dual_pol")

    def _moves_like_rain(self, row: int, run: slice) -> bool:
        """Outbound with a narrow spectrum. Near the Nyquist velocity it could be an inbound spike, aliased."""
        velocity = self.velocity[row, run]
        outbound = (velocity > _OUTBOUND_M_S) & (velocity < 0.7 * (self.tilt.nyquist_m_s or np.inf))
        if 2 * outbound.sum() <= len(outbound):
            return False
        return bool(2 * (outbound & ~(self._smoothed("width")[row, run] > _WIDE_M_S)).sum() > len(outbound))

    def _tail(self, row: int, standing: Mask) -> Tail:
        filled = standing.sum(axis=1) >= 0.3 * standing[row].sum()
        first, last = row - filled[row::-1].argmin() + 1, row + filled[row:].argmin()
        spike = standing[first:last]
        half_km = self.window.gate_km / 2
        return Tail(
            self.window.azimuths_deg[first:last],
            self.window.step_deg,
            self.km[spike.argmax(axis=1)] - half_km,
            self.km[::-1][spike[:, ::-1].argmax(axis=1)] + half_km,
            float(self.dbz[first:last][spike].max()),
            bool(self.polarimetric[first:last][spike].mean() > 0.5),
        )

    def outcome(self) -> Outcome:
        """Absent needs a stretch of clear air where the spike would be."""
        shortest_km = self.thresholds.number("spike.min_length_km")
        past_km = self.km - self.core_km[self.centres, None] - self.core.height_km
        zone = (past_km >= 0) & (past_km <= _LATEST_START_KM)
        dbz = self.dbz[self.centres]
        if np.count_nonzero(zone & (dbz < _HIDING_DBZ)) * self.window.gate_km >= shortest_km * len(self.centres):
            return "unknown" if self.thresholds.switch("spike.needs_dual_pol") else "absent"
        return "unknown" if 2 * np.isnan(dbz[zone]).sum() > zone.sum() else "obscured"
