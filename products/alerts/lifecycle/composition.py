"""Fills in a version: from storms alone, or from an earlier version and a forecaster's changes. Nothing is saved."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

import shapely
from django.contrib.gis.geos import Polygon

from products.alerts.decisions import reach, shapes
from products.alerts.decisions.evidence import Threat, cones_in, grounds_of, rank
from products.alerts.models import Alert, Policy, Version, VersionKind, WarningLevel
from products.alerts.text import sentences, wording
from products.network.models import Site
from radar.judge.level import SEVERE_MM
from radar.text import InputError, Text

_SETTABLE = ("geometry", "level", "size_mm")
_TEXTS = ("text", "text_zh")
_COPIED = (*_SETTABLE, "size_low_mm", "signal", "counties", "towns", "evidence", "area", "area_zh")
_MOST_OUTSIDE = 0.05  # of a polygon. An office's own outline, cut to few corners, sticks out a little


def from_storms(
    alert: Alert, threats: Sequence[Threat], time: datetime, policy: Policy, unless_as: Version | None = None
) -> Version | None:
    """A draft, whose storms the warning notes. None if it would repeat `unless_as`, or lie outside the office."""
    grounds = grounds_of(threats)
    if grounds is None:
        return None
    low_mm, high_mm = reach.size_range_mm([threat.storm for threat in threats])
    if unless_as and not unless_as.says_over:
        same_storms = grounds == {**(unless_as.evidence or {}), "after_volume": None}
        if same_storms and unless_as.size_low_mm == low_mm:
            return None
    geometry: Polygon | None = reach.outline([threat.cone for threat in threats])
    if alert.office:
        area = shapes.to_shapely(alert.office.geometry)
        parts = shapely.union_all([threat.cone.outline() for threat in threats]) & area
        geometry = shapes.clipped(parts.convex_hull, area)
    if geometry is None:
        return None
    views = [view for threat in threats for view in threat.storm.views]
    alert.site = alert.site or Site.objects.get(code=grounds["site"])
    alert.site_codes = sorted({*alert.site_codes, *(view.site for view in views)})
    alert.tracks = list(dict.fromkeys([*alert.tracks, *(view.track for view in views)]))
    alert.storms = list(dict.fromkeys([*alert.storms, *(threat.id for threat in threats)]))
    level = grounds["level"] if rank(grounds["level"]) else WarningLevel.HAIL
    version = Version(
        alert=alert,
        kind=VersionKind.DRAFT,
        time=time,
        expires=time + _period(alert, level, policy),
        level=level,
        evidence=grounds,
        size_low_mm=low_mm,
        size_mm=high_mm,
        geometry=geometry,
    )
    return complete(version, policy)


def revised(base: Version, kind: str, time: datetime, changes: Mapping[str, Any], policy: Policy) -> Version:
    """What a forecaster set by hand, now or in `base`, stays; the rest follows it. An empty text is automatic again."""
    version = _successor(base, kind, time)
    for name in _TEXTS:
        setattr(version, name, changes.get(name, getattr(base, name) if name in base.by_hand else ""))
    if "geometry" in changes and changes["geometry"] != base.geometry:
        changes = {**changes, "geometry": within_office(changes["geometry"], base.alert)}
    changed = {name: changes[name] for name in _SETTABLE if name in changes and changes[name] != getattr(base, name)}
    for name, value in changed.items():
        setattr(version, name, value)
    if "size_mm" in changed:
        version.size_low_mm = None
    if "duration_min" in changes:
        version.expires = time + timedelta(minutes=changes["duration_min"])
    elif base.number and base.expires > time:  # correcting an issued warning does not prolong it
        version.expires = base.expires
    else:
        version.expires = time + ((base.expires - base.time) or _period(base.alert, version.level, policy))
    typed = {name for name in _TEXTS if getattr(version, name)} | changes.keys() & {"duration_min"}
    version.by_hand = sorted(set(base.by_hand) - set(_TEXTS) | changed.keys() | typed)
    return complete(version, policy)


def keeping_typed(proposal: Version, current: Version) -> Version:
    """The proposal, with the words and the size that a forecaster typed into the warning. It must not be saved."""
    proposal.by_hand = [name for name in (*_TEXTS, "size_mm") if name in current.by_hand]
    for name in proposal.by_hand:
        setattr(proposal, name, getattr(current, name))
    if "size_mm" in proposal.by_hand:
        proposal.size_low_mm = None
    return proposal


def within_office(polygon: Polygon, alert: Alert) -> Polygon:
    if alert.office is None or (polygon - alert.office.geometry).area <= _MOST_OUTSIDE * polygon.area:
        return polygon
    if inside := shapes.clipped(shapes.to_shapely(polygon), shapes.to_shapely(alert.office.geometry)):
        return inside
    name = Text(alert.office.name or alert.office.name_zh, alert.office.name_zh)
    raise InputError(f"The polygon lies outside the area of {name.en}.", f"落区不在{name.zh}的责任区内。")


def ending(base: Version, kind: str, time: datetime, words: Mapping[str, str], policy: Policy) -> Version:
    """A cancellation, in the forecaster's words if there are any; a dismissal; or a draft that says it is over."""
    version = _successor(base, kind, time)
    version.expires = time
    phrases = wording.phrases_for(version.alert.office, version.level, policy)
    _say(version, "headline", wording.headline(version, phrases))
    _say(
        version,
        "text",
        Text(base.text, base.text_zh) if kind == VersionKind.DISMISS else wording.lifting(version, phrases),
    )
    version.sms_zh = wording.short_message(version, phrases)
    version.by_hand = [name for name in _TEXTS if words.get(name)]
    for name in version.by_hand:
        setattr(version, name, words[name])
    return version


def _successor(base: Version, kind: str, time: datetime) -> Version:
    version = Version(alert=base.alert, kind=kind, time=time, **{name: getattr(base, name) for name in _COPIED})
    if kind == VersionKind.ISSUE:
        version.number = 1
    elif kind in (VersionKind.UPDATE, VersionKind.CANCEL):
        version.previous = base.alert.versions.filter(number__isnull=False).latest("number")
        version.number = (version.previous.number or 0) + 1
    return version


def complete(version: Version, policy: Policy) -> Version:
    """Fills in the places and the words. A text that is not empty stays."""
    alert, cones = version.alert, cones_in(version.evidence)
    version.signal = policy.signal(version.level)
    if version.size_mm and version.level == WarningLevel.SEVERE and "size_mm" not in version.by_hand:
        version.size_mm = max(version.size_mm, round(SEVERE_MM))
    version.counties = reach.counties_in(version.geometry, cones, alert.office)
    version.towns = reach.towns_in(version.geometry, cones, alert.simulated, alert.office)
    phrases = wording.phrases_for(alert.office, version.level, policy)
    _say(version, "headline", wording.headline(version, phrases))
    _say(version, "area", sentences.area(version))
    _say(version, "advice", phrases.advice)
    automatic = wording.text(version, phrases)
    _say(version, "text", Text(version.text or automatic.en, version.text_zh or automatic.zh))
    version.sms_zh = wording.short_message(version, phrases)
    return version


def _period(alert: Alert, level: str, policy: Policy) -> timedelta:
    return timedelta(minutes=wording.phrases_for(alert.office, level, policy).period_min)


def _say(version: Version, name: str, words: Text) -> None:
    setattr(version, name, words.en)
    setattr(version, f"{name}_zh", words.zh)
