"""Warnings that a forecaster starts: drawn from nothing, or for a cell that raised no draft."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import shapely
from django.contrib.gis.db.models.functions import Distance
from django.contrib.gis.geos import Point, Polygon
from django.db import transaction

from products.alerts.decisions import composition
from products.alerts.decisions.settings import Issuer
from products.alerts.decisions.statements import Statement
from products.alerts.decisions.storms import Threat, rank
from products.alerts.decisions.warnings import KnownWarning
from products.alerts.drafts.rounds import draft, note_storms
from products.alerts.facts.issuers import issuer_of
from products.alerts.facts.weather import Weather, cell_values, now
from products.alerts.lifecycle.actions import check_only_one, open_warning_of, sign
from products.alerts.lifecycle.history import clock, histories, hold_warnings, version_of
from products.alerts.models import Alert, Mode, Policy, Version, VersionKind, WarningLevel
from products.common.database.geometry import to_shapely
from products.common.reality import LIVE_AGE, Reality
from products.ingest.models import Volume
from products.network.models import Site
from products.storms.models import StormStep
from products.storms.motions import corrected
from radar.storms.outlook import Outlook, core_of_level, outlook_of
from radar.storms.storm import Storm
from radar.text import InputError

logger = logging.getLogger(__name__)


@transaction.atomic
def create(user: Any, given: Mapping[str, Any]) -> Alert:
    """An office has one warning at a time, so what it draws takes the place of its automatic draft."""
    alert, first, issuer = _start(VersionKind.ISSUE if given.get("issue") else VersionKind.EDIT, given)
    hold_warnings(alert.mode)
    history: list[Statement] = []
    if drafted := open_warning_of(alert, first.time, issuer.settings.hold):
        history = histories([drafted])[drafted.pk]
        if any(one.kind != VersionKind.DRAFT for one in history):
            check_only_one(alert, first.time, issuer.settings.hold)
        drafted.storms, drafted.tracks = (
            list(dict.fromkeys(getattr(drafted, name) + getattr(alert, name))) for name in ("storms", "tracks")
        )
        alert = drafted
        if alert.mode == Mode.ACTUAL:
            first = replace(first, time=clock(history))
    sign(alert, first, history, issuer, user)
    take_up_storms(alert)
    return alert


def preview(given: Mapping[str, Any]) -> Version:
    """The version that issuing a new warning would publish."""
    alert, first, issuer = _start(VersionKind.ISSUE, given)
    return version_of(alert, first, [], issuer)


@transaction.atomic
def take_up_storms(alert: Alert) -> None:
    """A polygon that a forecaster has just drawn takes every storm inside it, and their own drafts end."""
    version = alert.versions.exclude(kind=VersionKind.DRAFT).latest("pk")
    if alert.office or "geometry" not in version.by_hand or version.expires == version.time:
        return
    weather, policy = _weather(alert, version.time), Policy.load()
    storms = {one.id for one in weather.threats(policy.settings) if version.geometry.contains(Point(*one.storm.place))}
    # Practice in the middle of an archive leaves the drafts after it as they are.
    if storms and (
        alert.mode == Mode.ACTUAL
        or not StormStep.objects.filter(storm__in=storms, time__gt=weather.time + timedelta(seconds=1)).exists()
    ):
        hold_warnings(alert.mode)
        if error := draft(weather, storms, policy):  # the next volume tries again, and the warning must go out
            logger.error("a drawn warning could not take up its storms", exc_info=error)


def _start(kind: str, given: Mapping[str, Any]) -> tuple[Alert, Statement, Issuer]:
    """An unsaved warning, and its first statement."""
    alert, time = _new_alert(given)
    issuer, cell = issuer_of(alert, Policy.load()), given.get("cell")
    if "geometry" in given:
        given = {**given, "geometry": composition.within_office(to_shapely(given["geometry"]), issuer)}
    if cell:
        steps = StormStep.objects.filter(volume=cell.volume_id, tracks__contains=[cell.track_id])
        storms = corrected({step.storm_id: step.state for step in steps})
        threats = [Threat.of(key, storm, _outlook(storm), time, issuer.settings) for key, storm in storms.items()]
    else:
        threats = [
            one
            for one in _weather(alert, time).threats(issuer.settings)
            if one.current and rank(one.storm.level) and shapely.contains_xy(given["geometry"], *one.storm.place)
        ]
    new = KnownWarning(None, issuer, time, sites=alert.site_codes)
    if base := composition.from_storms(threats, new, cell_values):
        note_storms(alert, new.after(base, threats))
    elif cell:
        raise InputError(
            "This cell has no storm yet, or its path lies outside your office's area.",
            "该单体尚未归入风暴，或其路径不在本台责任区内。",
        )
    base = base or Statement(kind, time, time, WarningLevel.HAIL, given["geometry"])
    # It expires at once, so that the period is that of the level chosen.
    base = replace(base, expires=time, level=given.get("level") or base.level)
    if not cell:
        base = replace(base, geometry=given["geometry"], parts=None, by_hand=["geometry"])
    return alert, composition.revised(base, kind, time, given, issuer), issuer


def _new_alert(given: Mapping[str, Any]) -> tuple[Alert, datetime]:
    cell = given.get("cell")
    if not cell and "geometry" not in given:
        raise InputError("Give a polygon or a cell.", "请给出落区或风暴单体。")
    site = cell.site if cell else given.get("site") or _nearest_site(given["geometry"])
    time = (cell.time if cell else given.get("time") or now()).replace(microsecond=0)
    volumes = Volume.objects.measured().filter(site=site, time__range=(time - LIVE_AGE, time))
    volume = cell.volume if cell else volumes.order_by("time").last()
    simulated = bool((volume and volume.simulated) or (site and site.simulated))
    replay, old = bool(volume and volume.replay), now() - time > LIVE_AGE
    usual = (cell.volume.reality() if cell else Reality.of(simulated=simulated, replay=replay, old=old)).mode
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
    return Alert(mode=mode, simulated=simulated, office=office, site=site, site_codes=[site.code] if site else []), time


def _outlook(storm: Storm) -> Outlook:
    """A forecaster who warns of a storm takes it to have hail, whatever the radar says."""
    found = outlook_of(storm) if storm.holds else None
    core = core_of_level(storm.place, "hail")
    return found or Outlook(
        storm.time.replace(microsecond=0), (core,), storm.motion, storm.best.drift, storm.best.error_ratio
    )


def _weather(alert: Alert, time: datetime) -> Weather:
    return Weather.live() if alert.mode == Mode.ACTUAL else Weather(alert.reality, time)


def _nearest_site(geometry: Polygon) -> Site | None:
    return Site.objects.order_by(Distance("geometry", geometry.centroid)).first()
