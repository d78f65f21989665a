"""Running a calibration, and putting what it found in force."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import msgspec
import numpy as np
from django.db import transaction
from django.utils import timezone

from products.common import audit
from products.common.database.locks import hold_for_transaction
from products.common.tasks import SLOW, enqueue
from products.ingest.models import Volume
from products.network.models import Site, ThresholdSet
from products.storms.models import Cell
from products.storms.packing import as_stored, unpack
from products.verification.chance.refit import propose_chance
from products.verification.models import Calibration
from products.verification.scores.query import Query
from products.verification.scores.study import Study
from radar.model import measurements
from radar.model.history import History
from radar.model.thresholds import Thresholds
from radar.scores.calibration import LABELS, Proposal, calibrate
from radar.scores.readings import Readings
from radar.text import InputError
from radar.thresholds import stored_thresholds

_CHUNK = 2000


def request_calibration(site: Site, query: Query, author: Any) -> Calibration:
    query = replace(query, site=(site.code,), simulated=site.simulated)
    calibration = Calibration.objects.create(
        site=site, author=author, parameters=msgspec.to_builtins(query), overrides=site.overrides()
    )
    enqueue("products.verification.tasks.run_calibration", calibration.pk, queue=SLOW)
    return calibration


def thresholds_of(calibration: Calibration) -> Thresholds:
    return stored_thresholds(calibration.site.as_radar().band, calibration.overrides)[0]


def changed_methods(calibration: Calibration) -> set[str]:
    """Those whose thresholds are no longer the ones that the calibration started from."""
    then, now = thresholds_of(calibration).values, calibration.site.thresholds().values
    return {name.partition(".")[0] for name in then if then[name] != now[name]}


def propose(query: Query, present: Thresholds) -> list[Proposal]:
    study = Study(query)
    truth = study.storm_truth if query.count == "whole_storms" else study.truth
    cells = truth.cells
    if removed := cells.time_s[cells.scored & np.isin(cells.id, study.removed_ids)].tolist():
        day = f"{timezone.localtime(datetime.fromtimestamp(max(removed), UTC)):%Y-%m-%d}"
        raise InputError(
            f"retention has removed measurements up to {day}; begin later, or score only near reports",
            f"{day} 及以前的部分测量值已按保留期限删除；请推后开始时间，或只在实况报告附近检验",
        )
    readings = Readings(cells.id.size, _measured(cells.id.tolist()), present)
    return [*calibrate(truth, readings, present, study.size_mm), propose_chance(query, present)]


def _measured(ids: list[int]) -> Iterator[tuple[int, measurements.Cell, History, measurements.Scan]]:
    index_of = {pk: index for index, pk in enumerate(ids)}
    ids = sorted(ids)
    for start in range(0, len(ids), _CHUNK):
        found = list(
            Cell.objects.filter(pk__in=ids[start : start + _CHUNK]).values_list(
                "pk", "volume_id", as_stored("measurement_data"), as_stored("history_data")
            )
        )
        volumes = Volume.objects.measured().filter(pk__in={row[1] for row in found}).only("scan_data")
        # The scans stay in memory, so they shed what no swept method reads.
        scans = {volume.pk: replace(volume.scan, sweeps=(), wind_profile=None, echo=None) for volume in volumes}
        for pk, volume, cell, history in found:
            if volume in scans:
                yield index_of[pk], unpack(cell, measurements.Cell), unpack(history, History), scans[volume]


@transaction.atomic
def adopt(calibration: Calibration, names: Collection[str], author: Any) -> ThresholdSet:
    """Adds the values of these proposals to the site's thresholds, as a new version."""
    site = calibration.site
    hold_for_transaction("thresholds", site.pk)
    chosen = [proposal for proposal in calibration.proposals if proposal.name in names and proposal.values]
    if not chosen:
        raise InputError("Tick at least one proposal.", "请至少勾选一项建议。")
    if len({proposal.method for proposal in chosen}) < len(chosen):
        raise InputError(
            "The POSH threshold and the WT line mend the same error. Adopt one of them.",
            "POSH 阈值与 WT 模型订正的是同一种偏差，只能采用其中一项。",
        )
    overrides, changed = site.overrides(), changed_methods(calibration)
    for proposal in chosen:
        if proposal.method in changed:
            label = LABELS[proposal.name]
            raise InputError(
                f"{label.en}: this method's thresholds have changed since the calibration. Calibrate again.",
                f"{label.zh}：该方法的阈值在本次标定后已被修改，请重新标定。",
            )
        overrides |= proposal.values
    adopted = site.adopt_thresholds(overrides, author, f"#{calibration.pk}")
    audit.record(author, adopted, f"Adopted {', '.join(item.name for item in chosen)} of calibration {calibration.pk}")
    return adopted


@transaction.atomic
def roll_back(site: Site, version: int, author: Any) -> ThresholdSet:
    """Puts an old version back in force, as a new one. Version 0 is the defaults."""
    old = site.threshold_sets.filter(version=version).first()
    if version and old is None:
        raise InputError(f"{site.code} has no version {version}", f"{site.code} 没有第 {version} 版阈值")
    adopted = site.adopt_thresholds(old.overrides if old else {}, author, f"← v{version}")
    audit.record(author, adopted, f"Rolled back to version {version}")
    return adopted
