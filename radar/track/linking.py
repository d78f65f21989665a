"""Links one radar's cells from volume to volume and forecasts their positions, after SCIT (Johnson et al. 1998)."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import product
from statistics import linear_regression
from typing import NamedTuple

from radar.model.coverage import lower_bounds, top_unseen
from radar.model.history import SHORTEST_VOLUME, History, Motion, Position, Step, spaced
from radar.model.measurements import Cell, Measurement, Scan
from radar.model.thresholds import Thresholds
from radar.track.gaps import longest_gap
from radar.track.motion import general_motion, median_motion

FORECAST_MINUTES = (15, 30, 45, 60)
# A history keeps every step of the last quarter of an hour, and older ones a volume apart for the hour.
_EVERY_STEP, _HISTORY_SPAN = timedelta(minutes=15), timedelta(hours=1)
_LEAST_STEPS = 10


@dataclass(frozen=True)
class Link:
    previous: int | None  # index into the histories given; None starts a track
    history: History


class _Expected(NamedTuple):
    """Where a track should be now."""

    track: int
    x_km: float
    y_km: float
    radius_km: float
    missed: bool  # other tracks were seen after it


def link(
    previous: Sequence[History], measurement: Measurement, thresholds: Thresholds, earlier: Sequence[Scan] = ()
) -> list[Link]:
    """One link for each cell.

    `previous` has the latest history of each recent track of the radar, and `earlier` its recent scans, in any order.
    """
    cells, scan = measurement.cells, measurement.scan
    if not cells:
        return []
    longest_s = longest_gap(scan, earlier, thresholds).total_seconds()
    live = {
        index: history
        for index, history in enumerate(previous)
        if 0 < (scan.time - history.time).total_seconds() <= longest_s
    }
    general = general_motion(scan, earlier, list(live.values()), thresholds)
    expected = _expectations(live, scan, general, thresholds)
    matches: dict[int, _Expected] = {}
    taken: set[int] = set()
    for *_, cell_index, place in sorted(_candidates(previous, expected, cells, thresholds)):
        if cell_index not in matches and place.track not in taken:
            matches[cell_index] = place
            taken.add(place.track)
    links = {}
    for index, match in matches.items():
        error_km = math.hypot(cells[index].x_km - match.x_km, cells[index].y_km - match.y_km)
        history = _extend(previous[match.track], cells[index], scan, error_km, general, thresholds)
        links[index] = Link(match.track, history)
    if general is None or general.source != "echo_field":  # tracks that have just gained a motion count too
        general = median_motion([one.history for one in links.values()]) or general
    for index, cell in enumerate(cells):
        one = links.get(index) or Link(None, _begin(cell, scan, general))
        since = None if one.previous is None else previous[one.previous].dense_since
        links[index] = replace(one, history=_with_density(one.history, since, cell, scan, thresholds))
    return [links[index] for index in range(len(cells))]


def _with_density(history: History, since: datetime | None, cell: Cell, scan: Scan, thresholds: Thresholds) -> History:
    """Times the run of high VIL density. A volume that cannot tell does not end it."""
    density = None if top_unseen(cell, scan) else cell.grid_vil_density_g_m3
    if density is not None and density >= thresholds.number("tbss_vil_density.density_g_m3"):
        since = since or scan.time
        return replace(history, dense_since=since, dense_duration_min=(scan.time - since).total_seconds() / 60)
    return replace(history, dense_since=since if density is None or "vil_kg_m2" in lower_bounds(cell, scan) else None)


def _begin(cell: Cell, scan: Scan, motion: Motion | None) -> History:
    spike, step = cell.signatures.spike_state == "present", _step(cell, scan)
    return History(
        steps=(step,),
        started=scan.time,
        motion=motion,
        forecast=_forecast(step, motion, FORECAST_MINUTES) if motion else (),
        spike_since=scan.time if spike else None,
        spike_duration_min=0.0 if spike else None,
        summed_area_55_km2=cell.area_55_km2,
    )


def _expectations(
    live: Mapping[int, History], scan: Scan, general: Motion | None, thresholds: Thresholds
) -> list[_Expected]:
    if not live:
        return []
    newest = max(history.time for history in live.values())
    guess = general or _default_motion(thresholds)
    expected = []
    for index, history in live.items():
        elapsed_s = (scan.time - history.time).total_seconds()
        radius_km = thresholds.number("track.search_speed_m_s") * elapsed_s / 1000
        radius_km = max(radius_km, thresholds.number("track.search_min_km"))
        missed = history.time < newest
        radius_km = min(radius_km, thresholds.number("track.coast_km" if missed else "track.search_max_km"))
        motion = history.motion if history.motion and history.volumes > 1 else guess
        x_km, y_km = _moved(history.steps[-1], motion, elapsed_s)
        expected.append(_Expected(index, x_km, y_km, radius_km, missed))
    return expected


def _default_motion(thresholds: Thresholds) -> Motion:
    """Only for finding a cell again. It is never shown as the cell's motion."""
    speed, origin = (
        thresholds.number("track.default_speed_m_s"),
        math.radians(thresholds.number("track.default_from_deg")),
    )
    return Motion(-speed * math.sin(origin), -speed * math.cos(origin))


def _candidates(
    previous: Sequence[History], expected: Sequence[_Expected], cells: Sequence[Cell], thresholds: Thresholds
) -> Iterator[tuple[bool, float, int, tuple[float, float], int, _Expected]]:
    """Each pair of a cell and a track within reach, as a tuple that sorts the best first in any order of tracks."""
    side_km = max([1.0, *(place.radius_km for place in expected)])
    squares = defaultdict(list)
    for place in expected:
        squares[place.x_km // side_km, place.y_km // side_km].append(place)
    km_per_db = thresholds.number("track.mismatch_km_per_db")
    for index, cell in enumerate(cells):
        for east, north in product((-1, 0, 1), repeat=2):
            for place in squares.get((cell.x_km // side_km + east, cell.y_km // side_km + north), ()):
                distance_km = math.hypot(cell.x_km - place.x_km, cell.y_km - place.y_km)
                if distance_km < place.radius_km:
                    history = previous[place.track]
                    last = history.steps[-1]
                    cost_km = distance_km + km_per_db * abs(cell.max_dbz - last.max_dbz)
                    yield place.missed, cost_km, -history.volumes, (last.x_km, last.y_km), index, place


def _extend(
    history: History, cell: Cell, scan: Scan, error_km: float, general: Motion | None, thresholds: Thresholds
) -> History:
    fitted = int(thresholds.number("track.fit_volumes"))
    steps = _remembered((*history.steps, _step(cell, scan)), max(fitted, _LEAST_STEPS))
    volumes = spaced(steps)
    since = volumes[-fitted].time if len(volumes) > fitted else steps[0].time
    motion = _fit_motion([step for step in steps if step.time >= since])
    motion = _handed_over(motion, general, len(volumes))
    # A forecast goes only as far ahead as the last one was good for. A fast radar's error is mostly jitter.
    error_in_15_min_km = error_km * 900 / max(scan.time - history.time, SHORTEST_VOLUME).total_seconds()
    allowed_km = thresholds.number("track.allowed_error_km") * 15
    forecast = _forecast(
        steps[-1], motion, [ahead for ahead in FORECAST_MINUTES if error_in_15_min_km < allowed_km / ahead]
    )
    spike_since, spike_duration_min = history.spike_since, None
    if cell.signatures.spike_state == "present":
        spike_since = spike_since or scan.time
        spike_duration_min = (scan.time - spike_since).total_seconds() / 60
    elif cell.signatures.spike_state == "absent":
        spike_since = None
    areas = [area for area in (history.summed_area_55_km2, cell.area_55_km2) if area is not None]
    return History(
        steps=steps,
        started=history.started,
        volumes=history.volumes + 1,
        motion=motion,
        forecast=forecast,
        error_km=round(error_km, 3),
        spike_since=spike_since,
        spike_duration_min=spike_duration_min,
        summed_area_55_km2=sum(areas) if areas else None,
    )


def _handed_over(own: Motion, general: Motion | None, volumes: int) -> Motion:
    """A centre wanders, so two positions give half of a track's motion and three give all of it."""
    if general is None or volumes > 2 or (volumes == 2 and general.source != "echo_field"):
        return own
    if volumes == 1:  # several scans of a fast radar
        return general
    return Motion(round((own.east_m_s + general.east_m_s) / 2, 3), round((own.north_m_s + general.north_m_s) / 2, 3))


def _forecast(step: Step, motion: Motion, minutes: Sequence[int]) -> tuple[Position, ...]:
    return tuple(Position(ahead, *_moved(step, motion, ahead * 60)) for ahead in minutes)


def _remembered(steps: Sequence[Step], least_volumes: int) -> tuple[Step, ...]:
    now, kept = steps[-1].time, [steps[0]]
    for step in steps[1:]:
        if now - step.time <= _EVERY_STEP or step.time - kept[-1].time >= SHORTEST_VOLUME:
            kept.append(step)
    oldest = spaced(kept)[-least_volumes:][0]
    return tuple(step for step in kept if now - step.time < _HISTORY_SPAN or step.time >= oldest.time)


def _step(cell: Cell, scan: Scan) -> Step:
    h0_km = cell.air(scan.environment).h0_km
    aloft = [peak.dbz for peak in cell.peaks if peak.height_km >= h0_km]
    return Step(
        scan.time,
        round(cell.x_km, 3),
        round(cell.y_km, 3),
        round(cell.max_dbz, 3),
        round(cell.max_dbz_height_km, 3),
        cell.echo_top_km and round(cell.echo_top_km, 3),
        cell.strong_top_km and round(cell.strong_top_km, 3),
        round(max(aloft), 3) if aloft else None,
        top_unseen(cell, scan),
        cell.signatures.zdr_column_km,
        None if "vil_kg_m2" in lower_bounds(cell, scan) else cell.vil_kg_m2 and round(cell.vil_kg_m2, 1),
    )


def _fit_motion(steps: Sequence[Step]) -> Motion:
    seconds = [(step.time - steps[0].time).total_seconds() for step in steps]
    east = linear_regression(seconds, [step.x_km for step in steps]).slope
    north = linear_regression(seconds, [step.y_km for step in steps]).slope
    return Motion(round(east * 1000, 3), round(north * 1000, 3))


def _moved(step: Step, motion: Motion, seconds: float) -> tuple[float, float]:
    x_km, y_km = step.x_km + motion.east_m_s * seconds / 1000, step.y_km + motion.north_m_s * seconds / 1000
    return round(x_km, 3), round(y_km, 3)
