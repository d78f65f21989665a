"""Links a volume's cells to the radar's tracks and judges them: for `analyze`, the server and re-runs alike."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from radar.judge.judging import Judgement, judge
from radar.model.history import History
from radar.model.measurements import Cell, Measurement, Scan
from radar.model.thresholds import Thresholds
from radar.track.linking import link
from radar.track.thresholds import LONGEST_POSSIBLE_GAP

# Takes, for each cell, the id of the track that it continues, or None. Gives each cell's track id.
NameTracks = Callable[[list[int | None]], Sequence[int]]


@dataclass(frozen=True)
class TrackedCell:
    track: int
    cell: Cell
    history: History
    scan: Scan
    thresholds: Thresholds
    overrules: Mapping[str, bool]

    @cached_property
    def judgement(self) -> Judgement:
        """Made when first asked for, since the server keeps the old one where a cell's history is unchanged."""
        return judge(self.cell, self.history, self.scan, self.thresholds, self.overrules)


@dataclass
class Recent:
    """What linking remembers of one radar."""

    histories: dict[int, History] = field(default_factory=dict)  # the latest of each track, by its id
    scans: list[Scan] = field(default_factory=list)


def follow(
    recent: Recent,
    measurement: Measurement,
    thresholds: Thresholds,
    name_tracks: NameTracks,
    overrules: Sequence[Mapping[str, bool]] = (),
) -> list[TrackedCell]:
    """`recent` is brought up to this volume."""
    scan, histories, ids = measurement.scan, recent.histories, list(recent.histories)
    links = link(list(histories.values()), measurement, thresholds, recent.scans)
    recent.scans = [*(one for one in recent.scans if scan.time - one.time <= LONGEST_POSSIBLE_GAP), scan]
    continued = [None if item.previous is None else ids[item.previous] for item in links]
    for track in ids:
        if track in continued or scan.time - histories[track].time > LONGEST_POSSIBLE_GAP:
            del histories[track]  # a continued track comes back below, perhaps under another id
    answers = overrules or [{}] * len(links)
    cells = [
        TrackedCell(track, cell, item.history, scan, thresholds, own)
        for track, cell, item, own in zip(name_tracks(continued), measurement.cells, links, answers, strict=True)
    ]
    histories.update((one.track, one.history) for one in cells)
    return cells
