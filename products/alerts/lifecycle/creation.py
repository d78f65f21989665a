"""Warnings that a forecaster starts: drawn from nothing, or for a cell that raised no draft."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from django.contrib.gis.db.models.functions import Distance
from django.contrib.gis.geos import Point, Polygon
from django.db import transaction

from products.alerts.decisions.evidence import Threat, mode_of, now
from products.alerts.drafts.rounds import Moment, review, threats_at
from products.alerts.lifecycle import composition
from products.alerts.lifecycle.actions import check_only_one, open_warning_of, sign
from products.alerts.lifecycle.history import clock, histories, hold_warnings
from products.alerts.models import Alert, Mode, Policy, Version, VersionKind, WarningLevel
from products.ingest.models import LIVE_AGE, Volume
from products.network.models import Site
from products.storms.models import StormStep
from radar.text import InputError


@transaction.atomic
def create(user: Any, given: Mapping[str, Any]) -> Alert:
    """An office has one warning at a time, so what it draws takes the place of its automatic draft."""
    policy, kind = Policy.load(), VersionKind.ISSUE if given.get("issue") else VersionKind.EDIT
    version = first_version(kind, given, policy)
    hold_warnings(version.alert.mode)
    versions: list[Version] = []
    if draft := open_warning_of(version.alert, version.time, policy):
        versions = histories([draft])[draft.pk]
        if any(one.kind != VersionKind.DRAFT for one in versions):
            check_only_one(version.alert, version.time, policy)
        draft.storms, draft.tracks = (
            list(dict.fromkeys(getattr(draft, name) + getattr(version.alert, name))) for name in ("storms", "tracks")
        )
        version.alert = draft
        if draft.mode == Mode.ACTUAL:
            version.time = clock(versions)
    sign(version, versions, user, policy)
    take_up_storms(version.alert)
    return version.alert


@transaction.atomic
def take_up_storms(alert: Alert) -> None:
    """A polygon that a forecaster has just drawn takes every storm inside it, and their own drafts end."""
    version = alert.versions.exclude(kind=VersionKind.DRAFT).latest("pk")
    if alert.office or "geometry" not in version.by_hand or version.expires == version.time:
        return
    moment = _moment(alert, version.time)
    storms = {
        threat.id
        for threat in threats_at(moment, Policy.load())
        if version.geometry.contains(Point(*threat.storm.place))
    }
    # Practice in the middle of an archive leaves the drafts after it as they are.
    if storms and (
        alert.mode == Mode.ACTUAL
        or not StormStep.objects.filter(storm__in=storms, time__gt=moment.time + timedelta(seconds=1)).exists()
    ):
        hold_warnings(alert.mode)
        review(moment, storms, Policy.load())


def first_version(kind: str, given: Mapping[str, Any], policy: Policy) -> Version:
    """An unsaved version of an unsaved warning."""
    cell = given.get("cell")
    if not cell and "geometry" not in given:
        raise InputError("Give a polygon or a cell.", "请给出落区或风暴单体。")
    site = cell.site if cell else given.get("site") or _nearest_site(given["geometry"])
    time = (cell.time if cell else given.get("time") or now()).replace(microsecond=0)
    volumes = Volume.objects.measured().filter(site=site, time__range=(time - LIVE_AGE, time))
    volume = cell.volume if cell else volumes.order_by("time").last()
    simulated = bool((volume and volume.simulated) or (site and site.simulated))
    if cell:
        usual = mode_of(cell.volume)
    elif simulated or (volume and volume.replay):
        usual = Mode.EXERCISE
    else:
        usual = Mode.ACTUAL if now() - time <= LIVE_AGE else Mode.ARCHIVE
    mode = given.get("mode", usual)
    # A polygon drawn while the radar is quiet rests on the forecaster's word, and may be actual.
    if mode == Mode.ACTUAL and (simulated or (cell and usual != Mode.ACTUAL)):
        raise InputError(
            "An actual warning cannot rest on simulated, replayed or old data.",
            "正式预警不能依据模拟、回放或过时的资料。",
        )
    if mode == Mode.ACTUAL:
        time = now()
    office = given.get("office")
    if office and office.simulated and mode == Mode.ACTUAL:
        raise InputError("A simulated office cannot issue an actual warning.", "模拟的气象台不能发布正式预警。")
    alert = Alert(mode=mode, simulated=simulated, office=office, site=site, site_codes=[site.code] if site else [])
    if cell:
        steps = StormStep.objects.filter(volume=cell.volume_id, tracks__contains=[cell.track_id])
        threats = [Threat.of(step.storm_id, step.state, policy) for step in steps]
    else:
        geometry = composition.within_office(given["geometry"], alert)
        given = {**given, "geometry": geometry}
        threats = [
            one
            for one in threats_at(_moment(alert, time), policy)
            if one.current and geometry.contains(Point(*one.storm.place))
        ]
    base = composition.from_storms(alert, threats, time, policy) if threats else None
    if base is None and cell:
        raise InputError(
            "This cell has no storm yet, or its path lies outside your office's area.",
            "该单体尚未归入风暴，或其路径不在本台责任区内。",
        )
    base = base or Version(alert=alert, time=time, level=WarningLevel.HAIL)
    base.expires = time  # so that the period is that of the level chosen
    if not cell:
        base.geometry, base.by_hand = given["geometry"], ["geometry"]
    base.level = given.get("level") or base.level
    return composition.revised(base, kind, time, given, policy)


def _moment(alert: Alert, time: datetime) -> Moment:
    replay = alert.mode == Mode.EXERCISE and not alert.simulated
    return Moment.present() if alert.mode == Mode.ACTUAL else Moment(alert.mode, time, alert.simulated, replay)


def _nearest_site(geometry: Polygon) -> Site | None:
    return Site.objects.order_by(Distance("geometry", geometry.centroid)).first()
