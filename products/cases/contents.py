"""The stored rows that fall within a case."""

from datetime import timedelta

from django.db.models import QuerySet

from products.alerts.models import Alert, AlertQuerySet, Version
from products.cases.models import Case, Rerun
from products.ingest.models import Volume, VolumeQuerySet
from products.reports.models import Report, ReportQuerySet
from products.storms.models import Cell
from products.verification.scores.query import Query


def query(case: Case) -> Query:
    chosen = tuple(site.code for site in case.sites.all())
    return Query(
        since=case.since, until=case.until, in_bbox=case.geometry.extent, site=chosen, simulated=case.simulated
    )


def volumes(case: Case, margin: timedelta = timedelta(0)) -> VolumeQuerySet:
    """Those with results, oldest first."""
    of_radars = Volume.objects.measured().filter(site__in=case.radars(), simulated=case.simulated)
    return of_radars.filter(time__range=(case.since - margin, case.until + margin)).order_by("time", "site__code")


def cells(case: Case, rerun: Rerun | None = None) -> QuerySet:
    """The original's, or a re-run's."""
    rows = rerun.cells.all() if rerun else Cell.objects.filter(simulated=case.simulated)
    return rows.filter(site__in=case.radars(), time__range=(case.since, case.until), geometry__intersects=case.geometry)


def reports(case: Case) -> ReportQuerySet:
    """In every state, oldest first."""
    inside = Report.objects.filter(time__range=(case.since, case.until), geometry__intersects=case.geometry)
    return inside.filter(simulated=case.simulated).order_by("time", "pk")


def warnings(case: Case) -> AlertQuerySet:
    """Drafts too, oldest first."""
    versions = Version.objects.filter(
        time__lte=case.until, expires__gte=case.since, geometry__intersects=case.geometry, alert__ends__gte=case.since
    )
    return Alert.objects.filter(pk__in=versions.values("alert"), simulated=case.simulated).order_by("time", "pk")
