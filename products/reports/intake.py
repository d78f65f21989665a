"""Storing what people send, one report or a table of them."""

import ipaddress
import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from datetime import timedelta
from typing import Any

from django.contrib.gis.geos import Point
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from rest_framework.exceptions import Throttled

from products.network.models import Site
from products.reports.checks import check, hold_reports, radar_watching
from products.reports.form.photos import clean_photo
from products.reports.models import RADAR_RANGE_KM, Report, ReportOrigin, ReportSettings, within
from products.reports.observation import Observation
from radar.model.datums import to_wgs84

logger = logging.getLogger(__name__)

_HOUR = timedelta(hours=1)


def submit(
    seen: Observation, source: ReportOrigin, user: Any = None, address: str = "", photo: bytes | None = None
) -> tuple[Report, bool]:
    """The checked report, and whether it is new: the same content from the same sender is a resend."""
    key = seen.key(user and user.pk, seen.duration_min, seen.density, seen.place, seen.damage, seen.contact)
    report = _report(seen, source, user, key)
    if source == ReportOrigin.PUBLIC:
        report.address_digest = _digest(address)
    _resent(report)  # someone over the limit is turned away before the photo costs any work
    picture = None if photo is None else clean_photo(photo)
    with transaction.atomic():
        hold_reports()
        if not (stored := _resent(report)):
            report.simulated = report.simulated or _answers_simulation(report)
            check(report)
    report = stored or report
    if picture and not report.photo:
        _attach(report, picture)
    return report, stored is None


def unstored(observations: Sequence[Observation]) -> dict[str, Observation]:
    """A table's rows by key, without its own repeats and those imported before."""
    keyed = {seen.key(): seen for seen in reversed(observations)}
    stored = set(Report.objects.filter(key__in=keyed).values_list("key", flat=True))
    return {key: seen for key, seen in reversed(keyed.items()) if key not in stored}


def store_table(observations: Sequence[Observation], user: Any = None) -> list[Report]:
    """The reports that were added. They wait for `checking.check_imported`."""
    _place_better(observations)
    reports = [_report(seen, ReportOrigin.IMPORT, user, key) for key, seen in unstored(observations).items()]
    for report in reports:
        report.check_due, report.reason, report.reason_zh = True, "Not checked yet.", "尚未核查。"
    return Report.objects.bulk_create(reports, batch_size=1000, ignore_conflicts=True)


def _place_better(observations: Sequence[Observation]) -> None:
    """A report that was placed in the middle of its county moves to its town, once the town is loaded."""
    placed = {seen.key(): seen for seen in observations if seen.uncertainty_km is not None}
    for report in Report.objects.filter(key__in=placed):
        better = _report(placed[report.key], ReportOrigin.IMPORT, None, report.key)
        if (better.uncertainty_km or 0) < (report.uncertainty_km or 0):
            report.geometry, report.uncertainty_km = better.geometry, better.uncertainty_km
            report.check_due = report.reviewed_at is None
            report.save(update_fields=["geometry", "uncertainty_km", "check_due"])


def _report(seen: Observation, source: ReportOrigin, user: Any, key: str) -> Report:
    fields = asdict(seen)
    position = to_wgs84((fields.pop("longitude"), fields.pop("latitude")), seen.datum)
    return Report(
        **fields, geometry=Point(position.round(6).tolist(), srid=4326), source=source, reporter=user, key=key
    )


def _resent(report: Report) -> Report | None:
    """The stored report that this one repeats. A new one from the public must be within the limits."""
    stored = Report.objects.filter(key=report.key).first()
    if not stored and report.source == ReportOrigin.PUBLIC:
        limits, now = ReportSettings.current(), timezone.now()
        everyone = Report.objects.filter(source=ReportOrigin.PUBLIC, received_at__gt=now - _HOUR).order_by(
            "-received_at"
        )
        own = everyone.filter(address_digest=report.address_digest)
        for reports, limit in ((own, limits.address_hourly_limit), (everyone, limits.total_hourly_limit)):
            for received_at in reports.values_list("received_at", flat=True)[limit - 1 : limit]:
                wait_s = (received_at + _HOUR - now).total_seconds()
                raise Throttled(wait_s, _("Too many reports have come without a login."))
    return stored


def _digest(address: str) -> str:
    with suppress(ValueError):
        six = ipaddress.IPv6Address(address)
        address = str(six.ipv4_mapped or six.packed[:8].hex())  # one phone has a whole /64
    return salted_hmac("report address", address, algorithm="sha256").hexdigest()


def _answers_simulation(report: Report) -> bool:
    """Someone who tries the form on the demo's storms makes no real report."""
    real_radars = Site.objects.filter(within(report.geometry, RADAR_RANGE_KM), simulated=False)
    return not real_radars.exists() and radar_watching(report, simulated=True) is not None


def _attach(report: Report, picture: bytes) -> None:
    try:
        name = default_storage.save(f"reports/{report.received_at:%Y/%m}/{report.pk}.jpg", ContentFile(picture))
    except Exception as error:  # a full disk, or whatever a remote storage raises
        logger.error("report %s is kept without its photo: %s", report.pk, error)
    else:
        report.photo = name
        report.save(update_fields=["photo"])
