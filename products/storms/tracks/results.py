"""Writing a volume's results. Each change, with the linking that follows from it, is one transaction."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from django.contrib.gis.geos import Polygon
from django.db import transaction
from django.utils import timezone

from products.common.database.bulk import point
from products.common.database.json_values import as_json
from products.ingest.models import ThresholdValues, Volume
from products.storms.models import Cell, Core, RemovedCells, Spike, reserve_ids
from products.storms.tracks.linking import Past, hold_site, keep_links, relink
from products.storms.volumes.fields import remove_fields
from radar.judge.judging import SHANGHAI_TERMS
from radar.model import measurements
from radar.model.thresholds import Thresholds
from radar.output.records import core_record, spike_record
from radar.text import InputError
from radar.thresholds import JUDGING_NAMES

_SAME_CELL_KM = 2.5  # half the least distance between two cells


@transaction.atomic
def store(volume: Volume, measurement: measurements.Measurement, thresholds: Thresholds, archive: str = "") -> None:
    """Makes `measurement` the results of a volume that has its site. `archive` is a name in the default storage."""
    since = volume.time if volume.measured_at else None
    cells, shortened = _write(volume, measurement, thresholds, archive)
    relink(volume, cells, since=since, shortened=shortened)


@transaction.atomic
def restore(
    volume: Volume, measurement: measurements.Measurement, thresholds: Thresholds, archive: str, pasts: Sequence[Past]
) -> list[Cell]:
    """As `store`, for a new volume that was linked elsewhere. No other volume changes, and no listener is told.

    The caller gives all such volumes to `follow_storms`.
    """
    cells, _ = _write(volume, measurement, thresholds, archive)
    keep_links(volume, cells, pasts, thresholds)
    return cells


def _write(
    volume: Volume, measurement: measurements.Measurement, thresholds: Thresholds, archive: str
) -> tuple[list[Cell], set[int]]:
    """Saves all but the cells. Returns those, and the tracks that lost one."""
    hold_site(volume.site_id)
    was_measured = volume.measured_at is not None
    _replace_archive(volume, archive)
    scan = measurement.scan
    volume.time, volume.complete, volume.simulated = scan.time, scan.complete, scan.simulated
    volume.scan_data, volume.thresholds, volume.measured_at = (
        as_json(scan),
        ThresholdValues.of(thresholds),
        timezone.now(),
    )
    volume.save(update_fields=["time", "complete", "simulated", "scan_data", "thresholds", "measured_at", "archive"])

    sighting = {name: getattr(volume, name) for name in ("site_id", "time", "simulated", "replay")} | {"volume": volume}
    cells = [_cell(number, cell, sighting) for number, cell in enumerate(measurement.cells)]
    shortened = _inherit(volume, cells) if was_measured else set()
    # The outlines need their cells' ids, and listeners to the linking need the outlines.
    unnamed = [cell for cell in cells if cell.pk is None]
    for cell, pk in zip(unnamed, reserve_ids(Cell, len(unnamed)), strict=True):
        cell.pk = pk
    for model, items, to_record in ((Core, measurement.cores, core_record), (Spike, measurement.spikes, spike_record)):
        model.objects.bulk_create(_outline(model, to_record(item), item.cell, cells, sighting) for item in items)  # type: ignore[arg-type]
    return cells, shortened


@transaction.atomic
def withdraw(volume: Volume) -> None:
    """Removes a volume's results, and mends the tracks that ran through it."""
    hold_site(volume.site_id)
    shortened = _inherit(volume, [])
    _replace_archive(volume, "")
    volume.scan_data = volume.thresholds = volume.measured_at = volume.complete = None
    volume.save(update_fields=["scan_data", "thresholds", "measured_at", "complete", "archive"])
    relink(volume, shortened=shortened)


@transaction.atomic
def judge_again(volume: Volume) -> set[str]:
    """Applies the site's present thresholds for tracks, methods and levels, without reading the radar file.

    Returns the names of the site's other changed thresholds. They need the file, and are not applied.
    """
    hold_site(volume.site_id)
    volume.refresh_from_db()
    if not (volume.site and volume.thresholds):
        return set()
    used, present = volume.thresholds.as_radar().values, volume.site.noted_thresholds(volume.scan.site.band)[0].values
    judging = {name: value for name, value in present.items() if name in JUDGING_NAMES}
    volume.thresholds = ThresholdValues.of(Thresholds({**used, **judging}))
    volume.save(update_fields=["thresholds"])
    relink(volume)
    return {name for name, value in present.items() if name not in JUDGING_NAMES and used[name] != value}


@transaction.atomic
def overrule(cell: Cell, answers: Mapping[str, bool | None]) -> None:
    """Records a forecaster's answers to terms of the Shanghai index. None gives a term back to the measurement."""
    if strange := set(answers) - set(SHANGHAI_TERMS):
        terms = ", ".join(SHANGHAI_TERMS)
        raise InputError(f"{min(strange)!r} is not one of {terms}", f"{min(strange)!r} 不是 {terms} 之一")
    hold_site(cell.site_id)
    cell.refresh_from_db()
    cell.overrules = {term: answer for term, answer in {**cell.overrules, **answers}.items() if answer is not None}
    cell.save(update_fields=["overrules"])
    relink(cell.volume)
    cell.refresh_from_db()


def _cell(number: int, cell: measurements.Cell, sighting: dict[str, Any]) -> Cell:
    return Cell(
        number=number,
        geometry=point(cell.longitude, cell.latitude),
        range_km=cell.range_km,
        max_dbz=cell.max_dbz,
        measurement_data=as_json(cell),
        **sighting,
    )


def _outline(model: Any, record: dict[str, Any], index: int | None, cells: list[Cell], sighting: dict[str, Any]) -> Any:
    geometry = Polygon(*record.pop("geometry")["coordinates"], srid=4326)
    return model(geometry=geometry, record=record, cell_id=None if index is None else cells[index].pk, **sighting)


def _inherit(volume: Volume, cells: list[Cell]) -> set[int]:
    """Passes id, track and overrules to each new cell that stands where an old one did, and deletes the other old
    results. Returns the tracks that lost a cell.
    """
    old = list(volume.cells.defer("record", "history_data"))
    for cell in cells:
        new = cell.measurement
        near = [(math.hypot(new.x_km - row.measurement.x_km, new.y_km - row.measurement.y_km), row) for row in old]
        distance_km, twin = min(near, key=lambda pair: pair[0], default=(math.inf, cell))
        if distance_km <= _SAME_CELL_KM:
            old.remove(twin)
            cell.pk, cell.track_id, cell.overrules = twin.pk, twin.track_id, twin.overrules
    shortened = {row.track_id for row in old}
    RemovedCells.objects.filter(volume=volume).delete()
    volume.cores.all().delete()
    volume.spikes.all().delete()
    Cell.objects.filter(pk__in=[row.pk for row in old]).delete()
    return shortened


def _replace_archive(volume: Volume, name: str) -> None:
    if old := volume.archive.name:
        transaction.on_commit(lambda: remove_fields(old))
    volume.archive = name
