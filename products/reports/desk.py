"""The reports of hail that those on duty must hear of now."""

from dataclasses import dataclass
from datetime import datetime

from django.utils import timezone

from products.common.access import Action, Person, restrict
from products.reports.gazetteer import Whereabouts, whereabouts
from products.reports.models import Report, ReportQuerySet, State
from radar.text import Text

_MOST = 50  # strangers can send far more than anyone can read


@dataclass(frozen=True)
class DeskReport:
    report: Report
    to_confirm: bool  # it changes no storm and no warning until a forecaster confirms it
    where: Whereabouts

    @property
    def place(self) -> Text:
        """Never in the sender's own words."""
        if (name := self.where.name).zh:
            return name
        longitude, latitude = self.report.geometry.coords
        north, east = latitude >= 0, longitude >= 0
        return Text(
            f"{abs(latitude):.2f}°{'N' if north else 'S'} {abs(longitude):.2f}°{'E' if east else 'W'}",
            f"{'北' if north else '南'}纬{abs(latitude):.2f}°、{'东' if east else '西'}经{abs(longitude):.2f}°",
        )


def desk_reports(person: Person, now: datetime | None = None) -> list[DeskReport]:
    """Those of a forecaster's own area, newest first. Other roles get none."""
    return for_desk(restrict(Report.objects.all(), person, Action.READ_PRIVATE), now or timezone.now())


def for_desk(reports: ReportQuerySet, now: datetime) -> list[DeskReport]:
    """The newest, but however many strangers report, they never push a trusted report off the list."""
    present = reports.hail().present(now).exclude(state__in=(State.DUPLICATE, State.REJECTED)).order_by("-pk")
    trusted = present.trusted()
    found = [
        DeskReport(report, to_confirm, whereabouts(report))
        for to_confirm, own in ((False, trusted), (True, present.exclude(pk__in=trusted)))
        for report in own[:_MOST]
    ]
    return sorted(found, key=lambda one: -one.report.pk)
