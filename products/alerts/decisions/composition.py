"""Makes a statement: from storms alone, or from an earlier statement and a forecaster's changes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any, cast

import shapely

from products.alerts.decisions import reach, shapes, ticks
from products.alerts.decisions.areas import Exposure, renewed
from products.alerts.decisions.evidence import AreaState, CellValues, Grounds, forecasts_in, grounds_of
from products.alerts.decisions.settings import Issuer
from products.alerts.decisions.sizes import warned_size_mm
from products.alerts.decisions.statements import Statement
from products.alerts.decisions.storms import Threat, rank
from products.alerts.decisions.warnings import KnownWarning
from radar.judge.level import SEVERE_MM
from radar.storms.chance import HailForecast, any_of
from radar.text import InputError

TEXTS = ("text", "text_zh")
_OF_A_MESSAGE = ("short_message", "reason")  # the next message starts without them
_WORDS = (*TEXTS, "note", "note_zh", *_OF_A_MESSAGE)
_LASTING = (*TEXTS, "note", "note_zh", "gale_force", "heavy_rain", "lightning")
_TICKS = ("county_codes", "town_codes")
_SETTABLE = ("geometry", "level", "size_mm")
_MOST_OUTSIDE = 0.05  # of a polygon. An office's own outline, cut to few corners, sticks out a little


def from_areas(
    states: Sequence[AreaState],
    active: Sequence[Exposure],
    bounds: Mapping[str, shapely.Geometry],
    warning: KnownWarning,
    cell_values: CellValues,
) -> Statement | None:
    """A draft for the areas that have a signal. `active` are those whose chance is high enough to go on.

    One with little or no chance left keeps the ground that it had within its `bounds`. None if it would repeat the
    last draft.
    """
    issuer, last, time = warning.issuer, warning.last_trusted, warning.time
    threats = list(dict.fromkeys(threat for one in active for threat in one.threats))
    grounds = grounds_of(threats, cell_values) if threats else last.evidence if last else None
    if grounds is None:
        return None
    likely = {one.code for one in active}
    states = [{**one, "quiet": one["code"] not in likely} for one in states]
    grounds = cast(Grounds, {**grounds, "areas": list(states), "after_volume": None, "withdrawn": warning.to_take_back})
    level = max((one["level"] for one in states), key=rank)
    low_mm, high_mm = _size_mm(threats, level, warning)
    if (before := warning.last_draft) and not before.says_over:
        same_storms = grounds == {**(before.evidence or {}), "after_volume": None}
        if same_storms and before.size_low_mm == low_mm:
            return None
    ground = {one.code: one.ground for one in active}
    for code in (one["code"] for one in states):
        if last and code in bounds and not (code in ground and shapes.is_worth_warning(ground[code])):
            ground[code] = shapely.union_all([ground.get(code), last.area & bounds[code]])
    area = shapely.union_all(list(ground.values()))
    if not area.area:
        return None
    parts = shapes.parts_of(area)
    draft = Statement("draft", time, time + issuer.period(level), level, shapes.joined(parts), parts)
    return completed(replace(draft, size_low_mm=low_mm, size_mm=high_mm, evidence=grounds), issuer)


def _size_mm(threats: Sequence[Threat], level: str, warning: KnownWarning) -> tuple[int | None, int | None]:
    """A size that people have been told stands for the hold, so that it does not go down and up with each volume."""
    sizes = [warned_size_mm([one.storm for one in threats])] if threats else []
    told = warning.standing.current if warning.standing and warning.is_issued and not warning.to_take_back else None
    if told and told.level == level and warning.time - told.time < warning.issuer.settings.hold and told.size_low_mm:
        sizes.append((told.size_low_mm, told.size_mm))
    if not sizes and (last := warning.last_trusted):
        return last.size_low_mm, last.size_mm
    return max(sizes, key=lambda size: size[0] or 0)


def from_storms(threats: Sequence[Threat], warning: KnownWarning, cell_values: CellValues) -> Statement | None:
    """A draft for storms that a forecaster has chosen. None if they miss the office."""
    issuer = warning.issuer
    exposures = [Exposure.of_area(code, shape, threats) for code, shape in issuer.areas.items()]
    active = (
        [one for one in exposures if shapes.is_worth_warning(one.ground)]
        if exposures
        else list(map(Exposure.of_storm, threats))
    )
    states = [renewed(None, one, issuer.settings) for one in active]
    return from_areas(states, active, {}, warning, cell_values) if active else None


def revised(base: Statement, kind: str, time: datetime, changes: Mapping[str, Any], issuer: Issuer) -> Statement:
    """What a forecaster set by hand, now or in `base`, stays; the rest follows it. An empty text is automatic again."""
    kept = _LASTING if base.is_published else (*_LASTING, "short_message")
    given = {name: base.choices.get(name) for name in kept} | dict(changes)
    choices = {name: given[name] for name in (*_LASTING, "short_message") if given.get(name)}
    if "geometry" in changes and changes["geometry"] != base.geometry:
        changes = {**changes, "geometry": within_office(changes["geometry"], issuer)}
    changed = {name: changes[name] for name in _SETTABLE if name in changes and changes[name] != getattr(base, name)}
    by_hand = set(base.by_hand) - {*_LASTING, *_WORDS} | changed.keys() | choices.keys()
    by_hand |= changes.keys() & {"duration_min"}
    expires = _expiry(base, time, changes, issuer)
    if "geometry" in changed:
        base = replace(base, parts=None)
    else:
        choices |= {name: base.choices[name] for name in _TICKS if name in base.choices}
    low_mm = None if "size_mm" in changed else base.size_low_mm
    said = completed(_successor(base, kind, time, expires, by_hand, choices, size_low_mm=low_mm, **changed), issuer)
    return _with_ticks(said, changes, issuer) if changes.keys() & _TICKS else said


def _expiry(base: Statement, time: datetime, changes: Mapping[str, Any], issuer: Issuer) -> datetime:
    if "duration_min" in changes:
        return time + timedelta(minutes=changes["duration_min"])
    level = changes.get("level", base.level)
    usual = time + issuer.period(level)
    if base.is_published and base.expires > time:  # correcting an issued warning does not prolong it
        return base.expires if level == base.level else min(base.expires, usual)
    chosen = level == base.level or "duration_min" in base.by_hand
    return time + (base.expires - base.time) if chosen and base.expires > base.time else usual


def _with_ticks(said: Statement, changes: Mapping[str, Any], issuer: Issuer) -> Statement:
    if not (found := ticks.ticked(said, changes.get("county_codes"), changes.get("town_codes"), issuer)):
        return said
    own, parts = found
    choices = {**said.choices, "county_codes": own.counties, "town_codes": own.towns}
    by_hand = sorted({*said.by_hand, "geometry"})
    return completed(
        replace(said, geometry=shapes.joined(parts), parts=parts, choices=choices, by_hand=by_hand), issuer
    )


def keeping_typed(proposal: Statement, current: Statement) -> Statement:
    """The proposal, with the words and the size that a forecaster gave the warning."""
    choices = {name: current.choices[name] for name in _LASTING if name in current.choices}
    kept = replace(proposal, choices=choices, by_hand=list(choices))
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
    choices = {name: words[name] for name in _WORDS if words and words.get(name)}
    return _successor(base, kind, time, time, choices, choices)


def completed(statement: Statement, issuer: Issuer) -> Statement:
    """With its signal, its chance and its places."""
    size_mm, area, grounds = statement.size_mm, statement.area, statement.evidence
    if size_mm and statement.level == "severe" and "size_mm" not in statement.by_hand:
        size_mm = max(size_mm, round(SEVERE_MM))
    forecasts = forecasts_in(grounds, statement.time)
    return replace(
        statement,
        signal=issuer.settings.signal(statement.level),
        size_mm=size_mm,
        chance=round(any_of(one.reach(area).chance for one in forecasts), 2) if forecasts else None,
        counties=_counties(statement, issuer, forecasts),
        towns=reach.by_arrival(_towns(statement, issuer), forecasts),
    )


def _towns(statement: Statement, issuer: Issuer) -> Sequence[reach.Locality]:
    if (codes := statement.choices.get("town_codes")) is None:
        return issuer.towns_in(statement.area)
    return [one for one in ticks.Places.around(statement, issuer).towns if one.code in codes]


def _counties(statement: Statement, issuer: Issuer, forecasts: Sequence[HailForecast]) -> list[reach.Reached]:
    """An office names those that have a signal, each at its own level, unless a forecaster has chosen otherwise."""
    area, grounds = statement.area, statement.evidence
    levels = {one["code"]: one["level"] for one in grounds.get("areas", ())} if grounds else {}
    if (codes := statement.choices.get("county_codes")) is not None:
        own = [one for one in ticks.Places.around(statement, issuer).counties if one.code in codes]
    elif not (own := [one for one in issuer.counties if one.code in levels and "geometry" not in statement.by_hand]):
        own = (
            [one for one in issuer.counties if one.shape.intersects(area)]
            if issuer.area
            else list(issuer.counties_in(area))
        )
    if "level" in statement.by_hand or statement.level not in [levels.get(one.code) for one in own]:
        levels = {}
    parts = {one.code: shapes.part_of_county(area, one.shape) for one in own}
    return [
        {**one, "level": levels.get(one["code"], statement.level), "part": parts[one["code"]]}
        for one in reach.by_arrival(own, forecasts)
    ]


def _successor(
    base: Statement,
    kind: str,
    time: datetime,
    expires: datetime,
    by_hand: Iterable[str],
    choices: Mapping[str, Any],
    **changed: Any,
) -> Statement:
    return replace(
        base,
        kind=kind,
        time=time,
        expires=expires,
        by_hand=sorted(by_hand),
        choices=choices,
        automatic=True,
        key=None,
        **changed,
    )
