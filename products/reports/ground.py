"""Hands trusted reports of present hail to their storms, and takes back those that no longer stand.

It follows from what is stored, so it does not matter how a report came, or who changed it.
"""

from datetime import datetime, timedelta

from django.contrib.gis.db.models.functions import Distance
from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils import timezone

from products.alerts.facts.weather import Weather
from products.network.models import Site
from products.reports.gazetteer import whereabouts
from products.reports.models import RADAR_RANGE_KM, Report, within
from products.storms.ground import storm_of
from products.storms.models import GroundHail
from radar.storms.ground import GROUND_HAIL_LIFE

_VAGUEST_KM = 50  # a vaguer position says too little of where to warn
_LONGEST_WARNING = timedelta(hours=12)  # for so long, a warning in force may still cite a report


@transaction.atomic
def join_storms() -> None:
    """One process at a time may call it."""
    now = timezone.now().replace(microsecond=0)
    rows = list(GroundHail.objects.filter(standing=True, known_at__gte=now - _LONGEST_WARNING))
    # A report becomes a duplicate when a little larger stone is found beside it, and is no less true for that.
    trusted = Report.objects.trusted()
    true = trusted | Report.objects.filter(Exists(trusted.filter(pk=OuterRef("duplicate_of"))))
    reports, kept = true.in_bulk([row.report for row in rows]), []
    for row in rows:
        report = reports.get(row.report)
        if report is None or (report.diameter_mm, report.geometry) != (row.diameter_mm, row.geometry):
            _take_back(row)
            continue
        kept.append(row.report)
        if now - row.known_at <= GROUND_HAIL_LIFE and (storm := storm_of(row)) != row.storm:
            _take_back(row)
            row.pk, row.storm, row.standing = None, storm, True
            row.save()
    new = trusted.hail().present(now).exclude(pk__in=kept)
    for report in new.exclude(uncertainty_km__gt=_VAGUEST_KM).order_by("pk"):
        row = _ground_hail(report, now)
        row.storm = storm_of(row)
        row.save()


def _take_back(row: GroundHail) -> None:
    """The row stays, so that its storm's warnings are drafted again."""
    row.standing, row.drafted = False, False
    row.save(update_fields=["standing", "drafted"])


def _ground_hail(report: Report, now: datetime) -> GroundHail:
    county, town = whereabouts(report)
    radars = Site.objects.filter(within(report.geometry, RADAR_RANGE_KM), simulated=report.simulated)
    radar = report.site or radars.order_by(Distance("geometry", report.geometry)).first()
    return GroundHail(
        report=report.pk,
        storm=-report.pk,
        time=min(report.time.replace(microsecond=0), now),  # a phone's clock may be fast
        known_at=Weather.present(report.simulated).time,
        geometry=report.geometry,
        uncertainty_km=report.uncertainty_km or 0,
        diameter_mm=report.diameter_mm,
        simulated=report.simulated,
        county=county.en,
        county_zh=county.zh,
        town=town.en,
        town_zh=town.zh,
        site_code=radar.code if radar else "",
    )
