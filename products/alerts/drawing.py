"""Warnings that a forecaster starts: drawn from nothing, or for a cell that raised no draft."""

from collections.abc import Mapping
from typing import Any

from django.contrib.gis.db.models.functions import Distance
from django.contrib.gis.geos import Polygon
from django.db import transaction

from products.alerts import composing
from products.alerts.actions import sign
from products.alerts.evidence import borrow_motion, evidence_of, mode_of, now, rank
from products.alerts.models import Alert, Kind, Mode, Policy, Version, WarningLevel
from products.alerts.standing import hold_warnings
from products.ingest.models import LIVE_AGE, Volume
from products.network.models import Site
from radar.text import InputError


@transaction.atomic
def create(user: Any, given: Mapping[str, Any]) -> Alert:
    policy = Policy.load()
    version = first_version(Kind.ISSUE if given.get("issue") else Kind.EDIT, given, policy)
    hold_warnings(version.alert.mode)
    sign(version, [], user, policy)
    return version.alert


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
    alert = Alert(mode=mode, simulated=simulated, site=site, site_codes=[site.code] if site else [])
    level = given.get("level") or (cell.level if cell and rank(cell.level) else WarningLevel.HAIL)
    if cell:
        alert.tracks = [cell.track_id]
        storm = evidence_of(cell, cell.site.code)
        borrow_motion(storm)
        base = composing.from_storm(alert, [storm], level, time, policy)
    else:
        base = Version(
            alert=alert, time=time, expires=time, level=level, geometry=given["geometry"], by_hand=["geometry"]
        )
    return composing.revised(base, kind, time, given, policy)


def _nearest_site(geometry: Polygon) -> Site | None:
    return Site.objects.order_by(Distance("geometry", geometry.centroid)).first()
