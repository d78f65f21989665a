"""Whether a volume can be believed, beside its radar's last one and what the neighbours see."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta

import numpy as np

from radar.model.geometry import to_polar
from radar.model.measurements import Scan
from radar.model.returns import Break, Returns
from radar.storms.views import Location, View
from radar.text import Text

SURE_RANGE_KM = (20.0, 150.0)  # here, any radar would see a storm
COMPARED_WITHIN = timedelta(hours=1)  # of the radar's last volume

# Clutter and clear air give a real radar some echo in nearly every direction, in any weather.
_ALL_ROUND = 0.7
_SILENT = 0.03  # of the echo that it had
_LEAST_SECTOR_DEG, _LEAST_LOST_KM = 3, 15  # the second is summed over the sector's degrees
_SILENCE_LASTS = timedelta(hours=6)  # then it is taken as the radar's new state
# One storm can die between two volumes. So much strong echo cannot all lose 6 dB, or gain it.
_MUCH_KM2, _LEFT = 500, 0.2
_SUDDEN, _JUMP_LASTS = timedelta(minutes=21), timedelta(minutes=45)
_EDGE_KM = 10.0  # a storm this near to a blank sector may be partly in it
_PLAIN_DBZ, _RECENT = 55, timedelta(minutes=7)

_SILENCE = Text("almost all echo has vanished, clutter too", "回波（含地物）几乎全部消失")
_FALL = Text("strong echo has vanished faster than weather can", "强回波消失之快不像天气过程")
_RISE = Text("strong echo has appeared faster than weather can", "强回波出现之快不像天气过程")
UNSEEN = Text("it shows no echo where a neighbour sees a strong storm", "邻近雷达探测到强风暴，本站却没有回波")


def is_yardstick(scan: Scan) -> bool:
    """Whether the radar's next volume can be compared with it."""
    return scan.complete and scan.doubt is None


def compared(scan: Scan, last: Scan | None) -> Scan:
    """With its `broken`. `last` is the radar's last yardstick before it, which has been compared itself."""
    now, before = scan.returns, last and (last.broken.before if last.broken else last.returns)
    found = None
    if now and before and last and scan.time - last.time <= COMPARED_WITHIN and _scan_alike(now, before):
        found = _break(now, before, scan.complete, goes_on=last.broken is not None)
    return scan if found == scan.broken else replace(scan, broken=found)


def _scan_alike(now: Returns, before: Returns) -> bool:
    return abs(now.elevation_deg - before.elevation_deg) < 0.3 and 0.8 < now.max_range_km / before.max_range_km < 1.25


def _break(now: Returns, before: Returns, whole: bool, goes_on: bool) -> Break | None:
    age = now.time - before.time
    echo_km, had_km = (np.frombuffer(one.echo_km, np.uint8).astype(int) for one in (now, before))
    expected = age <= _SILENCE_LASTS and np.count_nonzero(had_km) >= _ALL_ROUND * had_km.size
    if expected and echo_km.sum() < _SILENT * had_km.sum():
        return Break(_SILENCE, before)
    if age <= (_JUMP_LASTS if goes_on else _SUDDEN):
        if whole and before.strong_km2 >= _MUCH_KM2 and now.moderate_km2 < _LEFT * before.strong_km2:
            return Break(_FALL, before)
        if now.strong_km2 >= _MUCH_KM2 and before.moderate_km2 < _LEFT * now.strong_km2:
            return Break(_RISE, before)
    if expected and (sectors := _blank_sectors(echo_km, had_km)):
        named = [f"{first}–{(first + width) % 360}°" for first, width in sectors[:4]]
        reason = Text(f"all echo has vanished at {', '.join(named)}", f"方位 {'、'.join(named)} 的回波全部消失")
        return Break(reason, before, sectors)
    return None


def _blank_sectors(echo_km: np.ndarray, had_km: np.ndarray) -> tuple[tuple[int, int], ...]:
    start = int(echo_km.argmax())  # counting from a degree with echo, no sector wraps round
    blank, had_km = np.roll(echo_km == 0, -start), np.roll(had_km, -start)
    edges = np.flatnonzero(np.diff(blank, prepend=False, append=False)).reshape(-1, 2).tolist()
    return tuple(
        ((start + first) % 360, end - first)
        for first, end in edges
        if np.count_nonzero(had_km[first:end]) >= _LEAST_SECTOR_DEG and had_km[first:end].sum() >= _LEAST_LOST_KM
    )


def is_blind(scan: Scan, place: Location) -> bool:
    """Whether the volume may have missed a storm there, so that no cell, or a weak one, means nothing."""
    if scan.distrust:
        return True
    azimuth_deg, range_km = map(float, to_polar(*Location.of_radar(scan).offset_km(place)))
    margin_deg = np.degrees(_EDGE_KM / max(range_km, _EDGE_KM))
    sectors = scan.broken.sectors_deg if scan.broken else ()
    if any((azimuth_deg - first + margin_deg) % 360 <= width + 2 * margin_deg for first, width in sectors):
        return True
    # Terrain, or the removal of interference, has left nothing to judge in this direction.
    return any(far_km for _, far_km in scan.view_km) and scan.view_km[
        int(azimuth_deg / 360 * len(scan.view_km)) % len(scan.view_km)
    ] == (0, 0)


def is_belied(scan: Scan, site: str, seen: Iterable[View]) -> bool:
    """Whether it has no echo at all, while another radar has just seen a strong storm well within its range."""
    if not scan.returns or np.count_nonzero(np.frombuffer(scan.returns.echo_km, np.uint8)) > _SILENT * 360:
        return False
    radar, (nearest_km, farthest_km) = Location.of_radar(scan), SURE_RANGE_KM
    return any(
        view.site != site
        and not view.doubted
        and view.whole
        and view.max_dbz >= _PLAIN_DBZ
        and abs(scan.time - view.time) <= _RECENT
        and nearest_km <= radar.distance_km(view.place) <= min(farthest_km, scan.max_range_km)
        and not is_blind(scan, view.place)
        for view in seen
    )
