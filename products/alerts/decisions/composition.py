"""Makes a statement: from storms alone, or from an earlier statement and a forecaster's changes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import shapely

from products.alerts.decisions import reach, shapes
from products.alerts.decisions.evidence import CellValues, cones_in, grounds_of
from products.alerts.decisions.settings import Issuer
from products.alerts.decisions.statements import Statement
from products.alerts.decisions.storms import Threat, rank
from radar.judge.level import SEVERE_MM
from radar.text import InputError

TEXTS = ("text", "text_zh")
_SETTABLE = ("geometry", "level", "size_mm")
_MOST_OUTSIDE = 0.05  # of a polygon. An office's own outline, cut to few corners, sticks out a little


def from_storms(
    threats: Sequence[Threat],
    time: datetime,
    issuer: Issuer,
    cell_values: CellValues,
    unless_as: Statement | None = None,
) -> Statement | None:
    """A draft. None if it would repeat `unless_as`, or lie outside the office."""
    grounds = grounds_of(threats, cell_values)
    if grounds is None:
        return None
    low_mm, high_mm = reach.size_range_mm([threat.storm for threat in threats])
    if unless_as and not unless_as.says_over:
        same_storms = grounds == {**(unless_as.evidence or {}), "after_volume": None}
        if same_storms and unless_as.size_low_mm == low_mm:
            return None
    if issuer.area is None:
        geometry = reach.outline([threat.cone for threat in threats])
    else:
        parts = shapely.union_all([threat.outline for threat in threats]) & issuer.area
        geometry = shapes.clipped(parts.convex_hull, issuer.area)
    if geometry is None:
        return None
    level = grounds["level"] if rank(grounds["level"]) else "hail"
    expires = time + issuer.period(level)
    draft = Statement("draft", time, expires, level, geometry, size_low_mm=low_mm, size_mm=high_mm, evidence=grounds)
    return completed(draft, issuer)


def revised(base: Statement, kind: str, time: datetime, changes: Mapping[str, Any], issuer: Issuer) -> Statement:
    """What a forecaster set by hand, now or in `base`, stays; the rest follows it. An empty text is automatic again."""
    typed = {name: text for name in TEXTS if (text := changes.get(name, base.typed.get(name)))}
    if "geometry" in changes and changes["geometry"] != base.geometry:
        changes = {**changes, "geometry": within_office(changes["geometry"], issuer)}
    changed = {name: changes[name] for name in _SETTABLE if name in changes and changes[name] != getattr(base, name)}
    if "duration_min" in changes:
        expires = time + timedelta(minutes=changes["duration_min"])
    elif base.is_published and base.expires > time:  # correcting an issued warning does not prolong it
        expires = base.expires
    else:
        expires = time + ((base.expires - base.time) or issuer.period(changed.get("level", base.level)))
    by_hand = sorted(set(base.by_hand) - set(TEXTS) | changed.keys() | typed.keys() | changes.keys() & {"duration_min"})
    low_mm = None if "size_mm" in changed else base.size_low_mm
    return completed(_successor(base, kind, time, expires, by_hand, typed, size_low_mm=low_mm, **changed), issuer)


def keeping_typed(proposal: Statement, current: Statement) -> Statement:
    """The proposal, with the words and the size that a forecaster typed into the warning."""
    kept = replace(proposal, typed=current.typed, by_hand=list(current.typed))
    if "size_mm" not in current.by_hand:
        return kept
    return replace(kept, by_hand=[*kept.by_hand, "size_mm"], size_mm=current.size_mm, size_low_mm=None)


def within_office(polygon: shapely.Polygon, issuer: Issuer) -> shapely.Polygon:
    if issuer.area is None or (polygon - issuer.area).area <= _MOST_OUTSIDE * polygon.area:
        return polygon
    if inside := shapes.clipped(polygon, issuer.area):
        return inside
    name = issuer.name
    raise InputError(f"The polygon lies outside the area of {name.en}.", f"落区不在{name.zh}的责任区内。")


def ending(base: Statement, kind: str, time: datetime, words: Mapping[str, str] | None = None) -> Statement:
    """A cancellation, in the forecaster's words if there are any; a dismissal; or a draft that says it is over."""
    typed = {name: words[name] for name in TEXTS if words and words.get(name)}
    return _successor(base, kind, time, time, list(typed), typed)


def completed(statement: Statement, issuer: Issuer) -> Statement:
    """With its signal and its places."""
    size_mm, cones = statement.size_mm, cones_in(statement.evidence)
    if size_mm and statement.level == "severe" and "size_mm" not in statement.by_hand:
        size_mm = max(size_mm, round(SEVERE_MM))
    counties, towns = (reach.by_arrival(places, cones) for places in issuer.localities(statement.geometry))
    signal = issuer.settings.signal(statement.level)
    return replace(statement, signal=signal, size_mm=size_mm, counties=counties, towns=towns)


def _successor(
    base: Statement,
    kind: str,
    time: datetime,
    expires: datetime,
    by_hand: Sequence[str],
    typed: Mapping[str, str],
    **changed: Any,
) -> Statement:
    return replace(
        base, kind=kind, time=time, expires=expires, by_hand=by_hand, typed=typed, automatic=True, key=None, **changed
    )
