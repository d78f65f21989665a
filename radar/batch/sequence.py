"""From many radar files to judged volumes in time order, with no database.

Files are measured as they come, since only their content tells their time. The measurements wait in a temporary file
until all are in, and are then linked and judged. So a file is read once, and memory holds one volume at a time.
"""

import logging
import pickle
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from pathlib import Path

from radar.batch.inputs import InputFile, Problem, Spool, input_files
from radar.batch.setting import Setting
from radar.formats import PartInfo, group_parts, join, part_info
from radar.formats.parts import radar_codes
from radar.judge.danger import danger
from radar.judge.following import Recent, TrackedCell, follow
from radar.measure.measuring import ColumnFields, measure
from radar.model.measurements import Measurement, Scan
from radar.model.thresholds import Thresholds
from radar.output.keys import Record
from radar.output.records import CELL, SCAN, core_record, spike_record
from radar.output.storms import STORM
from radar.storms.network import Life, Network
from radar.storms.trust import compared, is_yardstick
from radar.storms.views import Look, view_of_tracked
from radar.text import INTERNAL_FAULT, InputError, Text
from radar.track.motion import with_wind_checked
from radar.volume import Site, Volume

logger = logging.getLogger(__name__)

_COPY = Text("skipped: another file holds the same scan", "已跳过：另一个文件含有同一次扫描")


@dataclass(frozen=True)
class Analysis:
    files: tuple[str, ...]  # several where the volume came in parts
    measurement: Measurement
    thresholds: Thresholds
    cells: tuple[TrackedCell, ...]  # in the measurement's order
    look: Look
    storms: Mapping[int, Life]  # those that this volume changed, by id
    owners: Mapping[int, int]  # the storm of each track
    fields: ColumnFields | None = None  # only with the last volume, where asked for

    def by_danger(self) -> list[TrackedCell]:
        return sorted(self.cells, key=lambda one: danger(CELL.record(one)), reverse=True)

    def record(self) -> Record:
        scan = self.measurement.scan
        tracks: dict[int | None, int] = {index: one.track for index, one in enumerate(self.cells)}
        return {
            "file": self.files[0],
            "files": list(self.files),
            **SCAN.record(scan),
            "cells": [{"track": c.track, "storm": self.owners[c.track]} | CELL.record(c) for c in self.cells],
            "storms": [{"id": key} | STORM.record(life) for key, life in self.storms.items()],
            "cores": [{"track": tracks.get(core.cell)} | core_record(core) for core in self.measurement.cores],
            "spikes": [{"track": tracks.get(spike.cell)} | spike_record(spike) for spike in self.measurement.spikes],
            "thresholds": dict(self.thresholds.values),
        }


@dataclass(frozen=True)
class _File:
    source: InputFile
    info: PartInfo
    measured: Callable[[], bytes] | None  # None for a part, or for a copy of a volume already measured


def analyse(
    paths: Iterable[Path], setting: Setting, *, last_fields: bool = False, on_file: Callable[[], object] = lambda: None
) -> Iterator[Analysis | Problem]:
    """Each volume once, in time order. A file that cannot be used is a Problem, and the others go on."""
    with closing(Spool()) as spool:
        measurer = _Measurer(setting, spool, last_fields)
        read: list[_File] = []
        for source in input_files(paths, spool):
            if isinstance(source, Problem):
                yield source
                continue
            try:
                read.append(measurer.first_pass(source))
            except Exception as error:
                yield _problem(source, error)
            on_file()
        files: dict[object, list[_File]] = defaultdict(list)
        for file, code in zip(read, radar_codes([file.info for file in read]), strict=True):
            files[code or file.info.position].append(file)
        scans = [(radar, scan) for radar, own in files.items() for scan in _scans(own)]
        used = {id(file) for _, scan in scans for file in scan}
        yield from (Problem(file.source.name, _COPY, harmless=True) for file in read if id(file) not in used)
        scans.sort(key=lambda pair: (pair[1][0].info.start_s, str(pair[0])))
        tracker = Tracker()
        for number, (_, scan) in enumerate(scans, 1):
            try:
                measurement, fields = measurer.result(scan, with_fields=last_fields and number == len(scans))
                names = tuple(file.source.name for file in scan)
                analysis = tracker.follow(names, measurement, setting.thresholds(measurement.scan.site))
            except Exception as error:
                yield from (_problem(file.source, error) for file in scan)
            else:
                yield replace(analysis, fields=fields)


class _Measurer:
    def __init__(self, setting: Setting, spool: Spool, keep_fields: bool) -> None:
        self._setting, self._spool, self._keep_fields = setting, spool, keep_fields
        self._seen: set[tuple[object, PartInfo]] = set()
        self._newest: tuple[_File, ColumnFields] | None = None

    def first_pass(self, source: InputFile) -> _File:
        volume = source.read()
        radar, info = _radar(volume.site), part_info(volume)
        if volume.part or (radar, info) in self._seen:
            return _File(source, info, None)
        measurement, fields = self._measure(volume)
        self._seen.add((radar, info))
        file = _File(source, info, self._spool.keep(pickle.dumps(measurement)))
        if self._keep_fields and (self._newest is None or info.start_s > self._newest[0].info.start_s):
            self._newest = file, fields
        return file

    def result(self, scan: Sequence[_File], *, with_fields: bool) -> tuple[Measurement, ColumnFields | None]:
        if len(scan) == 1 and scan[0].measured:
            if not with_fields:
                return pickle.loads(scan[0].measured()), None
            if self._newest and self._newest[0] is scan[0]:
                return pickle.loads(scan[0].measured()), self._newest[1]
        measurement, fields = self._measure(join([file.source.read() for file in scan]))
        return measurement, fields if with_fields else None

    def _measure(self, volume: Volume) -> tuple[Measurement, ColumnFields]:
        placed, environment = self._setting.apply(volume)
        return measure(placed, environment, self._setting.thresholds(placed.site), self._setting.horizon(placed.site))


class Tracker:
    """Links and judges the volumes of any number of radars, and follows their storms. Give them in time order."""

    def __init__(self) -> None:
        self._numbers = count(1)
        self._recent: dict[object, Recent] = defaultdict(Recent)
        self._yardsticks: dict[str, Scan] = {}
        self._network = Network()

    def follow(self, files: tuple[str, ...], measurement: Measurement, thresholds: Thresholds) -> Analysis:
        radar = _radar(measurement.scan.site)
        measurement = replace(measurement, scan=compared(measurement.scan, self._yardsticks.get(radar)))
        if is_yardstick(measurement.scan):
            self._yardsticks[radar] = measurement.scan
        scan = with_wind_checked(measurement.scan, self._recent[radar].scans, thresholds)
        measurement = replace(measurement, scan=scan)
        cells = tuple(follow(self._recent[radar], measurement, thresholds, self._name_tracks))
        look = Look(radar, measurement.scan, thresholds, tuple(view_of_tracked(radar, one) for one in cells))
        return Analysis(files, measurement, thresholds, cells, look, *self._network.follow(look))

    def _name_tracks(self, continued: list[int | None]) -> list[int]:
        """An id is never reused within a run, whatever the radar."""
        return [track or next(self._numbers) for track in continued]


def _radar(site: Site) -> str:
    return site.code or f"{site.latitude},{site.longitude}"


def _scans(files: Sequence[_File]) -> Iterable[list[_File]]:
    """The files of each of one radar's volumes. Of several copies, the fullest stands."""
    unique = list({file.info: file for file in reversed(files)}.values())
    copies = defaultdict(list)
    for group in group_parts([file.info for file in unique]):
        copies[unique[group[0]].info.start_s].append([unique[index] for index in group])
    return map(partial(max, key=_fullness), copies.values())


def _fullness(scan: Sequence[_File]) -> tuple[int, bool, int]:
    angles = {angle for file in scan if not file.info.lacks_reflectivity for angle in file.info.elevations_deg}
    return len(angles), scan[0].info.complete, len({name for file in scan for name in file.info.moments})


def _problem(source: InputFile, error: Exception) -> Problem:
    if isinstance(error, InputError):
        reason = Text(f"skipped: {error.text.en}", f"已跳过：{error.text.zh}") if source.document else error.text
        return Problem(source.name, reason, harmless=source.document)
    # One odd file must not cost a season's run.
    logger.debug("%s failed", source.name, exc_info=error)
    return Problem(source.name, INTERNAL_FAULT)
