"""Fills in a version: from a storm alone, or from an earlier version and a forecaster's changes. Nothing is saved."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from products.alerts import wording
from products.alerts.counties import counties_in
from products.alerts.evidence import CellSnapshot
from products.alerts.models import Alert, Kind, Policy, Version, WarningLevel
from products.alerts.shapes import sweep
from radar.text import Text

_SEVERE_MM = 20
_SIZE_STEP_MM = 5
_SETTABLE = ("geometry", "level", "size_mm")
_TEXTS = ("text", "text_zh")
_COPIED = (*_SETTABLE, "signal", "counties", "evidence", "area", "area_zh")


def from_storm(alert: Alert, sightings: Sequence[CellSnapshot], level: str, time: datetime, policy: Policy) -> Version:
    """Place and motion are those of the last sighting, and the size is the largest of all."""
    storm, mehs_mm = sightings[-1], max(seen["mehs_mm"] or 0 for seen in sightings)
    expires = time + timedelta(minutes=policy.lead_min(level))
    version = Version(
        alert=alert,
        kind=Kind.DRAFT,
        time=time,
        expires=expires,
        level=level,
        evidence=storm,
        size_mm=_SIZE_STEP_MM * round(mehs_mm / _SIZE_STEP_MM) or None,
        geometry=sweep(storm, expires),
    )
    return _complete(version, policy)


def revised(base: Version, kind: str, time: datetime, changes: Mapping[str, Any], policy: Policy) -> Version:
    """What a forecaster set by hand, now or in `base`, stays; the rest follows it. An empty text is automatic again."""
    version = _successor(base, kind, time)
    for name in _TEXTS:
        setattr(version, name, changes.get(name, getattr(base, name) if name in base.by_hand else ""))
    changed = {name: changes[name] for name in _SETTABLE if name in changes and changes[name] != getattr(base, name)}
    for name, value in changed.items():
        setattr(version, name, value)
    if "duration_min" in changes:
        version.expires = time + timedelta(minutes=changes["duration_min"])
    elif base.number and base.expires > time:  # correcting an issued warning does not prolong it
        version.expires = base.expires
    else:
        version.expires = time + ((base.expires - base.time) or timedelta(minutes=policy.lead_min(version.level)))
    typed = {name for name in _TEXTS if getattr(version, name)} | changes.keys() & {"duration_min"}
    version.by_hand = sorted(set(base.by_hand) - set(_TEXTS) | changed.keys() | typed)
    return _complete(version, policy)


def ending(base: Version, kind: str, time: datetime, words: Mapping[str, str], policy: Policy) -> Version:
    """A cancellation, in the forecaster's words if there are any, a dismissal, or the end of a false draft."""
    version = _successor(base, kind, time)
    version.expires = time
    _say(version, "headline", wording.headline(version, policy))
    _say(version, "text", wording.cancellation(version) if kind == Kind.CANCEL else Text(base.text, base.text_zh))
    version.by_hand = [name for name in _TEXTS if words.get(name)]
    for name in version.by_hand:
        setattr(version, name, words[name])
    return version


def _successor(base: Version, kind: str, time: datetime) -> Version:
    version = Version(alert=base.alert, kind=kind, time=time, **{name: getattr(base, name) for name in _COPIED})
    if kind == Kind.ISSUE:
        version.number = 1
    elif kind in (Kind.UPDATE, Kind.CANCEL):
        version.previous = base.alert.versions.filter(number__isnull=False).latest("number")
        version.number = (version.previous.number or 0) + 1
    return version


def _complete(version: Version, policy: Policy) -> Version:
    version.signal = policy.signal(version.level)
    if version.size_mm and version.level == WarningLevel.SEVERE and "size_mm" not in version.by_hand:
        version.size_mm = max(version.size_mm, _SEVERE_MM)
    version.counties = counties_in(version.geometry, version.evidence, version.time, version.expires)
    _say(version, "headline", wording.headline(version, policy))
    _say(version, "area", wording.area(version))
    _say(version, "advice", Text(policy.advice, policy.advice_zh))
    automatic = wording.text(version)
    _say(version, "text", Text(version.text or automatic.en, version.text_zh or automatic.zh))
    return version


def _say(version: Version, name: str, words: Text) -> None:
    setattr(version, name, words.en)
    setattr(version, f"{name}_zh", words.zh)
