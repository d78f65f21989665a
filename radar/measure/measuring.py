"""Measuring a volume: everything that needs the radar data, and nothing that needs another volume."""

from dataclasses import replace

import numpy as np

from radar.formats import part_info
from radar.measure.cells.identify import identify_cells
from radar.measure.grids.columns import column_products, view_km
from radar.measure.grids.cores import find_cores
from radar.measure.grids.level import isotherms_over, level_field
from radar.measure.grids.picture import picture_of
from radar.measure.grids.stack import Stack
from radar.measure.quality import attenuation
from radar.measure.quality.bias import without_bias
from radar.measure.quality.blockage import unblock
from radar.measure.quality.cleaning import clean
from radar.measure.quality.ducts import without_lone_hail
from radar.measure.quality.interference import remove_interference
from radar.measure.quality.plausibility import refuse_impossible
from radar.measure.quality.returns import returns_of
from radar.measure.quality.reversal import reversal_note, without_velocity
from radar.measure.signatures.describe import describe, detect_spikes, wind_profile
from radar.measure.signatures.territory import with_territories
from radar.model.environment import Environment
from radar.model.fields import ColumnFields
from radar.model.horizon import Horizon, with_sectors
from radar.model.measurements import Measurement, Scan, SweepSummary
from radar.model.thresholds import Thresholds
from radar.text import InputError
from radar.volume import UNKNOWN_CODE, Sweep, Volume

__all__ = ["ColumnFields", "measure"]


def measure(
    volume: Volume, environment: Environment, thresholds: Thresholds, horizon: Horizon | None = None
) -> tuple[Measurement, ColumnFields]:
    """Cells, cores and spikes, and the fields for the map. Raises InputError if the radar's position is not known."""
    if not volume.site.located:
        code = f" {volume.site.code}" if volume.site.code else ""
        raise InputError(f"the position or altitude of radar{code} is not known", f"雷达{code} 的位置或海拔未知")
    if not volume.sweeps or part_info(volume).lacks_reflectivity:
        raise InputError("the volume has no sweep with reflectivity", "体扫中没有含反射率的仰角层")
    true, removal = remove_interference(without_bias(volume, thresholds), thresholds)
    search = detect_spikes(true, thresholds)  # first, because cleaning may take weak echo away
    horizon = with_sectors(horizon, thresholds.text("blockage.sectors"))
    cleaned = unblock(search.erase(clean(true, thresholds)), horizon, thresholds)
    cleaned, losses = attenuation.correct(cleaned, environment.h0_km, thresholds)

    stack = Stack.of(cleaned)
    interpolation = thresholds.text("cappi.interpolation")
    isotherms_km = isotherms_over(environment, stack.azimuths_deg, stack.ranges)
    cappi = level_field(stack, isotherms_km[1], interpolation)
    fields = column_products(stack, volume, isotherms_km, thresholds) | {"cappi": cappi}
    fields["hail_view"] = removal.masked_view(fields["hail_view"])
    refuse_impossible(fields, thresholds)
    cells = identify_cells(cleaned, fields["mehs"], environment, thresholds)
    if horizon:
        cells = [replace(cell, ground_km=horizon.ground_km(cell.azimuth_deg, cell.range_km)) for cell in cells]
    cores, cells = find_cores(stack, cappi, environment, cells, volume.site, thresholds)
    cells = [
        attenuation.with_attenuation(cell, cleaned, losses, cell.air(environment).h0_km, thresholds) for cell in cells
    ]
    cells = with_territories(cells, cleaned, fields["vil"], thresholds)
    described, spikes = describe(cleaned, cells, search, environment, thresholds)

    scan = Scan(
        site=volume.site,
        time=volume.time,
        environment=environment,
        sweeps=tuple(_summary(sweep) for sweep in volume.sweeps),
        max_range_km=float(stack.ranges.km[-1] + stack.ranges.step_km / 2),
        complete=volume.complete,
        simulated=volume.simulated,
        notes=(*cleaned.notes, *removal.notes),
        wind_profile=wind_profile(cleaned, thresholds),
        cappi_interpolation=interpolation,
        echo=picture_of(fields["composite"]),
        view_km=view_km(fields["hail_view"]),
        returns=returns_of(true, fields["composite"]),
        dbz_bias_db=thresholds.number("bias.dbz_db"),
        zdr_bias_db=thresholds.number("bias.zdr_db"),
        doubt=removal.doubt,
    )
    described = [removal.bounded(cell) for cell in described]
    if note := reversal_note(scan, cells, fields["echo_top"]):
        scan, described = replace(scan, notes=(*scan.notes, note)), [without_velocity(cell) for cell in described]
    fields |= without_lone_hail(fields, cleaned, cells, thresholds)
    return Measurement(scan, tuple(described), tuple(cores), tuple(spikes)), ColumnFields(fields, cleaned)


def _summary(sweep: Sweep) -> SweepSummary:
    codes, table = sweep.dbz.codes, sweep.dbz.table
    rising = bool((np.diff(table[UNKNOWN_CODE + 1 :]) >= 0).all())  # then no gate need be decoded
    peak = float(table[codes.max()] if rising else np.fmax.reduce(table[codes], axis=None))
    return SweepSummary(sweep.elevation_deg, round(peak, 2) if np.isfinite(peak) else None, tuple(sweep.moments))
