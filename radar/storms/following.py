"""Takes the storms near a radar one volume further: for `analyze` and the server alike.

Volumes of all radars are taken in order of time, then of site code. No decision depends on an id.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from radar.model.history import SHORTEST_VOLUME
from radar.storms.grouping import Point, group
from radar.storms.holding import held_levels
from radar.storms.storm import STORM_LIFE, VIEW_LIFE, Storm, mean_motion, trusted
from radar.storms.trust import SURE_RANGE_KM, is_belied, is_blind
from radar.storms.views import RANKS, Look, View

_EMPTY_VOLUMES_TO_END = 2


@dataclass(frozen=True)
class StormChange:
    """What a volume made of one storm."""

    former: int | None  # the storm that it continues. None starts one
    storm: Storm
    tracks: tuple[int, ...] = ()  # its cells in this volume
    parents: tuple[int, ...] = ()  # the storm that it has just split from, or those that have just merged into it


def advance(storms: Mapping[int, Storm], look: Look) -> list[StormChange]:
    """The storms that the volume has something to say about. Those that merge away are the `parents` of another."""
    now = look.scan.time
    live = {key: storm for key, storm in storms.items() if not storm.ended and now - storm.time <= STORM_LIFE}
    if not look.views and is_belied(look.scan, look.site, (view for storm in live.values() for view in storm.views)):
        return []
    look = replace(look, views=tuple(view._replace(doubted=_is_doubted(view, look)) for view in look.views))
    groups = group(list(_points(live, look)), look.thresholds)
    heirs: dict[int, int] = {}  # a storm goes on in the piece that has its strongest cell
    for index, points in enumerate(groups):
        for point in points:
            if point.former is not None:
                heirs.setdefault(point.former, index)
    inherited = defaultdict(list)
    for key, index in heirs.items():
        inherited[index].append(key)
    changes = []
    for index, points in enumerate(groups):
        keys = inherited[index]
        if any(point.fresh for point in points):
            changes.append(_seen(points, sorted(keys, key=lambda key: _seniority(live[key])), live, look))
        elif storm := _missed(live[keys[0]], look):
            changes.append(StormChange(keys[0], storm))
    return changes


def _is_doubted(view: View, look: Look) -> bool:
    """Beside a blank sector, hail that shows is real, but a cell without it may have lost its core."""
    return look.scan.distrust or bool(
        look.scan.broken and RANKS[view.level] < RANKS["hail"] and is_blind(look.scan, view.place)
    )


def merged_away(changes: Sequence[StormChange]) -> dict[int, int]:
    """For each storm that ends by merging, the one that goes on."""
    going_on = {change.former for change in changes}
    return {
        parent: change.former
        for change in changes
        if change.former is not None
        for parent in change.parents
        if parent not in going_on
    }


def _points(live: Mapping[int, Storm], look: Look) -> Iterator[Point]:
    now, origin = look.scan.time, look.place
    by_age = sorted(live.items(), key=lambda item: item[1].seen)
    owners = {view.track: key for key, storm in by_age for view in storm.views if view.site == look.site}
    formers = {owners.get(view.track) for view in look.views}
    for view in look.views:
        yield Point.of(view, origin, view.place, owners.get(view.track), fresh=True)
    for key, storm in live.items():
        views = _of_other_radars(storm, look)
        if not views and key not in formers:  # a cell that turns up where it should be continues it
            views = storm.views[:1]
        for view in views:
            place = view.place.moved(storm.motion, (now - view.time).total_seconds())
            yield Point.of(view, origin, place, key, fresh=False)


def _of_other_radars(storm: Storm, look: Look) -> tuple[View, ...]:
    return tuple(view for view in storm.views if view.site != look.site and look.scan.time - view.time <= VIEW_LIFE)


def _seniority(storm: Storm) -> tuple[object, ...]:
    """In a merger the most dangerous storm goes on, and then the oldest."""
    return -RANKS[storm.level], storm.started, storm.place


def _seen(points: Sequence[Point], keys: Sequence[int], live: Mapping[int, Storm], look: Look) -> StormChange:
    now = look.scan.time
    formers = list(dict.fromkeys([*keys, *(point.former for point in points if point.former is not None)]))
    current = {view for key in formers if not live[key].empty_volumes for view in _of_other_radars(live[key], look)}
    views = tuple(point.view for point in points if point.fresh or point.view in current)
    motion = mean_motion(views) or next((live[key].motion for key in formers if live[key].motion), None)
    fresh = [view for view in trusted(views) if view.site == look.site]
    shows_less = any(view.whole and view.level != "unknown" and not view.doubted for view in fresh)
    holds = held_levels((hold for key in keys for hold in live[key].holds), fresh, shows_less, look)
    lead = max(fresh or trusted(views), key=lambda view: view.strength)
    started = min([now, *(live[key].started for key in formers)])
    return StormChange(
        former=keys[0] if keys else None,
        storm=Storm(lead.time, started, lead.place, motion, views, holds).at(now),
        tracks=tuple(point.view.track for point in points if point.fresh),
        parents=tuple(formers[1:] if keys else formers),
    )


def _missed(storm: Storm, look: Look) -> Storm | None:
    """The storm after a volume with no cell of it. None where the volume says nothing about it."""
    now, own = look.scan.time, any(view.site == look.site for view in storm.views)
    others = _of_other_radars(storm, look)
    if others and not storm.empty_volumes and not own:  # another radar has it, and will say when it is gone
        return None
    storm = storm.at(now)
    range_km = look.place.distance_km(storm.place)
    in_sight = SURE_RANGE_KM[0] <= range_km <= min(SURE_RANGE_KM[1], look.scan.max_range_km)
    if not look.scan.complete or not (own or in_sight) or is_blind(look.scan, storm.place):
        return None
    if others and not storm.empty_volumes:
        holds = held_levels(storm.holds, (), in_sight, look)
        return replace(storm, views=others, holds=holds)
    empty_volumes = storm.empty_volumes + 1
    ended = empty_volumes >= _EMPTY_VOLUMES_TO_END and now - storm.seen >= _EMPTY_VOLUMES_TO_END * SHORTEST_VOLUME
    holds = () if ended else held_levels(storm.holds, (), True, look)
    return replace(storm, holds=holds, empty_volumes=empty_volumes, ended=ended)
