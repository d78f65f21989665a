"""Volumes that come in several files: which files are one scan, and joining them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from radar.formats.assemble import INCOMPLETE
from radar.formats.tilts import SAME_TILT_DEG, has_reflectivity, merge_tilts, spans_depth
from radar.text import InputError
from radar.volume import Site, Volume

_SCAN_S = 270  # under five minutes, the shortest usual cycle of a radar that names no scan
_CUT_S = 36  # a slow turn of the antenna, which lets the last cuts of a long scan come later
_LONGEST_SCAN_S = 900
_SAME_TURN_S = 60  # files of different moments may each have the time at which they were written
_FULL_DEPTH_DEG = 19.0


@dataclass(frozen=True)
class PartInfo:
    """What grouping needs to know of a file. `PartInfo(**stored)` restores `dataclasses.asdict` from JSON."""

    site: str | None
    format: str
    start_s: float  # since 1970, UTC
    elevations_deg: Sequence[float]
    cuts: Sequence[int]
    scan_id: str | None
    part: bool
    complete: bool
    moments: Sequence[str] = ()  # empty where they are not known
    position: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "elevations_deg", tuple(self.elevations_deg))
        object.__setattr__(self, "cuts", tuple(self.cuts))
        object.__setattr__(self, "moments", tuple(self.moments))

    @property
    def lacks_reflectivity(self) -> bool:
        return bool(self.moments) and "dbz" not in self.moments


def part_info(volume: Volume) -> PartInfo:
    return PartInfo(
        site=volume.site.code,
        format=volume.format,
        start_s=volume.time.timestamp(),
        elevations_deg=[sweep.elevation_deg for sweep in volume.sweeps],
        cuts=volume.cuts,
        scan_id=volume.scan_id,
        part=volume.part,
        complete=volume.complete,
        moments=sorted(
            {name for sweep in volume.sweeps for name in sweep.moments if name != "dbz" or has_reflectivity(sweep)}
        ),
        position=_position(volume.site),
    )


def _position(site: Site) -> str:
    return "" if site.latitude is None else f"{site.latitude:.4f},{site.longitude:.4f}"


def radar_codes(infos: Sequence[PartInfo]) -> list[str | None]:
    """A file of another moment may name its radar in another way. It takes the reflectivity's code."""
    leading = [info for info in infos if not info.lacks_reflectivity]
    codes, at = {info.site for info in leading}, {info.position: info.site for info in leading if info.position}
    return [info.site if info.site in codes else at.get(info.position, info.site) for info in infos]


def belong_together(a: Volume | PartInfo, b: Volume | PartInfo) -> bool:
    return len(group_parts([part_info(one) if isinstance(one, Volume) else one for one in (a, b)])) == 1


def group_parts(infos: Sequence[PartInfo]) -> list[list[int]]:
    """Indices of the files of each scan, in time order, whatever the order of `infos`. Every index appears once.

    Pass whole volumes too: the first file of a split volume need not know that it is one.
    """

    infos = [replace(info, site=code) for info, code in zip(infos, radar_codes(infos), strict=True)]

    def moment(index: int) -> tuple[str, str, float, str]:
        return infos[index].site or "", infos[index].format, infos[index].start_s, infos[index].scan_id or ""

    def place(index: int) -> tuple[object, ...]:
        return moment(index), infos[index].cuts, infos[index].elevations_deg

    groups: list[list[int]] = []
    for _, same_start in groupby(sorted(range(len(infos)), key=place), key=moment):
        indices = list(same_start)
        # A whole copy of a scan stands alone beside its parts; so does each copy that was merely cut short.
        pieces = [index for index in indices if not infos[index].complete]
        if not any(infos[index].part for index in pieces):
            pieces = []
        for batch in [*([index] for index in indices if index not in pieces), *([pieces] if pieces else [])]:
            if (group := _continued_by(batch, groups, infos)) is None:
                groups.append(batch)
            else:
                group += batch
    return sorted(groups, key=lambda group: infos[group[0]].start_s)


def _continued_by(batch: list[int], groups: list[list[int]], infos: Sequence[PartInfo]) -> list[int] | None:
    later = [infos[index] for index in batch]
    new = later[0]
    if new.cuts and not any(info.part for info in later):  # it knows that it starts its scan
        return None
    for group in reversed(groups):
        first = infos[group[0]]
        if (first.site, first.format) != (new.site, new.format) or new.start_s - first.start_s > _LONGEST_SCAN_S:
            break
        if _continues([infos[index] for index in group], later):
            return group
    return None


def _continues(earlier: list[PartInfo], later: list[PartInfo]) -> bool:
    first, new = earlier[0], later[0]
    if first.complete and first.cuts:
        return False
    if new.scan_id and (named := {info.scan_id for info in earlier} - {None}):
        return new.scan_id in named
    if any(_overlap(a, b) for a in earlier for b in later):
        return False
    cuts_between = min(new.cuts) - min(first.cuts) if new.cuts and first.cuts else 0
    return new.start_s - first.start_s <= max(_SCAN_S, _CUT_S * cuts_between)


def _overlap(a: PartInfo, b: PartInfo) -> bool:
    """The halves of a split cut share an angle, and some writers number every file's sweep 0: both must agree."""
    if a.moments and b.moments and not set(a.moments) & set(b.moments) and abs(a.start_s - b.start_s) <= _SAME_TURN_S:
        return False
    same_angle = any(abs(x - y) <= SAME_TILT_DEG for x in a.elevations_deg for y in b.elevations_deg)
    return same_angle and (not a.cuts or not b.cuts or bool(set(a.cuts) & set(b.cuts)))


def join(parts: Sequence[Volume]) -> Volume:
    """One volume from the files of one scan, in any order.

    `part` stays True unless the scan states how many cuts it has and all are here. Without such a plan, `complete`
    means that no cut or angle is skipped and that the tilts reach 19°.
    """
    codes = set(radar_codes([part_info(part) for part in parts]))
    if len(codes) != 1 or len({part.format for part in parts}) != 1:
        raise InputError("only files of one radar and format can be joined", "只能合并同一部雷达、同一格式的文件")
    if len(parts) == 1:
        return parts[0]
    ordered = sorted(parts, key=lambda part: (part.time, part.cuts, part.sweeps[0].elevation_deg))
    cuts = sorted({number for part in ordered for number in part.cuts})
    planned = max((part.planned_cuts for part in ordered if part.planned_cuts), default=None)
    # A whole volume of reflectivity stays whole when its other moments join it.
    finished = any(part.complete for part in parts) or (planned is not None and len(cuts) >= planned)
    every = [sweep for part in ordered for sweep in part.sweeps]
    sweeps = merge_tilts(every, keep_doppler_only=not finished) or merge_tilts(every, keep_doppler_only=True)
    unbroken = cuts == list(range(len(cuts)))
    deep = spans_depth([sweep for sweep in sweeps if has_reflectivity(sweep)] or sweeps[:1], _FULL_DEPTH_DEG)
    complete = finished or (not planned and unbroken and deep)
    site = max((part.site for part in ordered), key=lambda site: (site.located, site.code in codes))
    bands = {part.site.band for part in ordered} - {None}
    notes = dict.fromkeys(note for part in ordered for note in part.notes if note != INCOMPLETE)
    return replace(
        ordered[0],
        site=replace(site, code=codes.pop(), band=bands.pop() if len(bands) == 1 else None),
        sweeps=sweeps,
        complete=complete,
        part=not finished,
        simulated=any(part.simulated for part in ordered),
        notes=(*([] if complete else [INCOMPLETE]), *notes),
        cuts=tuple(cuts),
        planned_cuts=planned,
    )
