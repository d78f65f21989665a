"""The way in to the signature detectors."""

from collections.abc import Sequence
from dataclasses import replace

from radar.measure.signatures.cell_view import CellView
from radar.measure.signatures.divergence import top_divergence_m_s
from radar.measure.signatures.hail_class import hail_class
from radar.measure.signatures.hdr import largest_hdr_db
from radar.measure.signatures.mesocyclone import find_mesocyclone
from radar.measure.signatures.sampling import Tilts
from radar.measure.signatures.spike_tail import Tail
from radar.measure.signatures.spikes import Sighting, SpikeSearch, detect_spikes
from radar.measure.signatures.structure import measure_structure
from radar.measure.signatures.vad import wind_profile
from radar.measure.signatures.width import echo_width_km
from radar.measure.signatures.zdr_column import zdr_column_km
from radar.model.environment import Environment
from radar.model.measurements import Cell
from radar.model.signatures import Signatures, Spike
from radar.model.thresholds import Thresholds
from radar.volume import Volume

__all__ = ["SpikeSearch", "describe", "detect_spikes", "wind_profile"]


def describe(
    clean_volume: Volume, cells: Sequence[Cell], search: SpikeSearch, environment: Environment, thresholds: Thresholds
) -> tuple[list[Cell], list[Spike]]:
    """The cells with their signatures, and the volume's spikes."""
    tilts = Tilts(clean_volume)
    sightings: dict[int | None, list[Sighting]] = {}
    for sighting in search.sightings:
        sightings.setdefault(sighting.nearest_cell(cells), []).append(sighting)
    spikes = {
        index: [spike for one in own if (spike := one.spike(index, clean_volume.site))]
        for index, own in sightings.items()
    }
    described = []
    for index, cell in enumerate(cells):
        view, air = CellView(cell, tilts, thresholds), cell.air(environment)
        found = _measure(view, air) if view.in_range else Signatures()
        found = _with_spike(found, view, sightings.get(index, []), spikes.get(index, []))
        described.append(replace(cell, signatures=found, hail_class=hail_class(view, air) if view.in_range else None))
    return described, [spike for own in spikes.values() for spike in own]


def _measure(view: CellView, environment: Environment) -> Signatures:
    found = replace(
        measure_structure(view),
        echo_width_km=echo_width_km(view),
        hdr_db=largest_hdr_db(view, environment.h0_km),
        zdr_column_km=zdr_column_km(view, environment.h0_km),
    )
    if view.cell.max_dbz < view.thresholds.number("signatures.strong_cell_dbz"):
        return found
    vortex = {
        name: value for name, value in vars(find_mesocyclone(view)).items() if name.startswith(("meso", "rotation"))
    }
    return replace(found, top_divergence_m_s=top_divergence_m_s(view), **vortex)


def _with_spike(found: Signatures, view: CellView, sightings: list[Sighting], spikes: list[Spike]) -> Signatures:
    if spikes:
        longest = max(spikes, key=lambda spike: spike.length_km)
        tails = [one.behind for one in sightings if isinstance(one.behind, Tail)]
        dual_pol = any("rhohv" in tilt.moments for tilt in view.tilts)
        return replace(
            found,
            spike_state="present",
            spike_length_km=longest.length_km,
            spike_width_km=max(spike.width_km for spike in spikes),
            spike_elevation_deg=longest.elevation_deg,
            spike_tilts=len({spike.elevation_deg for spike in spikes}),
            spike_polarimetric=any(tail.polarimetric for tail in tails) if dual_pol else None,
        )
    outcomes = [sighting.behind for sighting in sightings]
    if "obscured" in outcomes:
        return replace(found, spike_state="obscured")
    if "unknown" in outcomes or not view.in_range or not view.seen_to(view.MID_LEVEL_KM):
        return found
    return replace(found, spike_state="absent")
