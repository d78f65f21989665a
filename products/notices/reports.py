"""Notices of hail on the ground, for those on duty. They hold nothing that a sender has typed."""

from django.utils import timezone

from products.common.reality import Reality
from products.notices.events import Event
from products.notices.publisher import News, audience, publish
from products.notices.text import clock
from products.reports.desk import DeskReport, for_desk
from products.reports.models import Report

_ASKING_S = 600
_ASKING_DEG = 0.5  # stands for the county, where none is loaded


def tell_of_reports() -> None:
    if audience(Event.REPORT, Reality.LIVE).exists():
        publish(*map(_news, reversed(for_desk(Report.objects.all(), timezone.now()))))


def _news(one: DeskReport) -> News:
    report = one.report
    size = f"，直径约 {report.diameter_mm:.0f} 毫米" if report.diameter_mm else "，大小不详"
    words = f"有人报告冰雹{size}。尚未核实，请确认或驳回。" if one.to_confirm else f"已出现冰雹{size}。"
    return News(
        event=Event.REPORT,
        reality=Reality.of(simulated=report.simulated),
        key=_asking_key(one) if one.to_confirm else f"report:{report.pk}:{report.diameter_mm}",
        words=f"{clock(report.time)} {one.place.zh}{words}",
        path=f"/duty/?report={report.pk}",
        shapes=[report.geometry],
        happened_at=report.reviewed_at or report.received_at,
    )


def _asking_key(one: DeskReport) -> str:
    """Anyone can send such a report, so a county's share one notice in ten minutes. The desk lists them all."""
    report = one.report
    area = one.where.county.zh[:40] or ",".join(f"{value // _ASKING_DEG:.0f}" for value in report.geometry.coords)
    return f"unconfirmed:{report.simulated:d}:{area}:{report.received_at.timestamp() // _ASKING_S:.0f}"
