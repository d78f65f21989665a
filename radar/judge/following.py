"""Links a volume's cells to the radar's tracks and judges them: for `analyze`, the server and re-runs alike."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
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


def follow(
    recent: dict[int, History],
    measurement: Measurement,
    thresholds: Thresholds,
    name_tracks: NameTracks,
    overrules: Sequence[Mapping[str, bool]] = (),
) -> list[TrackedCell]:
    """`recent` has the latest history of each of the radar's tracks by id, and is brought up to this volume."""
    scan, ids = measurement.scan, list(recent)
    links = link(list(recent.values()), measurement, thresholds)
    continued = [None if item.previous is None else ids[item.previous] for item in links]
    for track in ids:
        if track in continued or scan.time - recent[track].time > LONGEST_POSSIBLE_GAP:
            del recent[track]  # a continued track comes back below, perhaps under another id
    answers = overrules or [{}] * len(links)
    cells = [
        TrackedCell(track, cell, item.history, scan, thresholds, own)
        for track, cell, item, own in zip(name_tracks(continued), measurement.cells, links, answers, strict=True)
    ]
    recent.update((one.track, one.history) for one in cells)
    return cells
