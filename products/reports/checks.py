"""A report's state and reason, from the radar's cells and the other reports.

The check asks only for a storm, never for a hail verdict: reports that agreed with the methods before they counted
would flatter every score. It never rejects; that is for a forecaster.
"""

from datetime import timedelta
from itertools import islice
from typing import Any, NamedTuple

from django.contrib.gis.db.models.functions import Distance
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from products.common.audit import record
from products.common.database.locks import hold_for_transaction
from products.ingest.models import Volume
from products.network.models import Site
from products.reports.models import (
    ACCEPTED_STATES,
    RADAR_RANGE_KM,
    NewScan,
    Report,
    ReportOrigin,
    ReportQuerySet,
    State,
    within,
)
from products.storms.models import Cell
from radar.text import InputError, Text

ECHO_KM = 20  # from a cell's centre
ECHO_BEFORE = timedelta(minutes=30)
ECHO_AFTER = timedelta(minutes=10)
SCAN_GAP = timedelta(minutes=10)  # a radar was watching if it has a volume this near in time
PUBLIC_DBZ = 45
GIANT_MM, GIANT_DBZ = 50, 55
TINY_MM, RARE_MM = 2, 100
SAME_KM, SAME_TIME, SAME_MM = 1, timedelta(minutes=10), 5
LATE = timedelta(hours=3)  # by then the storm's track is public, and a stranger could copy it
SERIES_REPORTS, SERIES_TIME = 3, timedelta(hours=6)  # from one network address
BATCH = 100  # reports checked at a time; the form waits meanwhile

_MINUTE = timedelta(minutes=1)
_RESULT = ("state", "reason", "reason_zh", "site_id", "echo_dbz", "duplicate_of_id", "check_due")


class RadarSupport(NamedTuple):
    site_id: int | None  # None where no radar was watching
    echo_dbz: float | None
    text: Text


def hold_reports() -> None:
    """Until the transaction ends, nobody else adds, checks or reviews a report."""
    hold_for_transaction("reports")


def check(report: Report) -> None:
    """Sets the state and reason, and saves the report if it is new or they changed. Call it under `hold_reports`."""
    before = [getattr(report, name) for name in _RESULT]
    evidence = _evidence(report)
    doubt = _doubt(report, evidence) or _contradiction(report) or _stranger(report)
    original = _original(report, doubtful=bool(doubt))
    report.state = State.DUPLICATE if original else State.PENDING if doubt else State.ACCEPTED
    if original:
        doubt = Text(f"Repeats report {original.pk}", f"与第 {original.pk} 号报告重复")
    reason = Text(f"{doubt.en}. {evidence.text.en}", f"{doubt.zh}。{evidence.text.zh}") if doubt else evidence.text
    report.reason, report.reason_zh = reason.en, reason.zh
    report.site_id, report.echo_dbz = evidence.site_id, evidence.echo_dbz
    report.duplicate_of, report.check_due = original, False
    if report.pk is None:
        report.save()
        if len(series := _series(report)) >= SERIES_REPORTS - 1:  # its first ones passed as single reports
            _check_all(Report.objects.filter(pk__in=series, state=State.ACCEPTED))
    elif before != [getattr(report, name) for name in _RESULT]:
        report.save(update_fields=_RESULT)
        if report.state != before[0]:
            _check_duplicates(report)
    if report.state == State.ACCEPTED != before[0] and report.source != ReportOrigin.PUBLIC:
        _check_all(_neighbours(report).filter(source=ReportOrigin.PUBLIC, state=State.ACCEPTED))  # may now repeat it


@transaction.atomic
def review(report_id: int, state: State, seen_state: str, user: Any, note: str = "") -> Report:
    """Confirms or rejects a report, unless a colleague has decided otherwise since it was shown."""
    hold_reports()
    report = Report.objects.get(pk=report_id)
    if report.reviewer and report.state != seen_state:
        raise InputError(
            f"{report.reviewer} has just reviewed report {report.pk}; nothing was changed.",
            f"{report.reviewer} 刚刚审核了第 {report.pk} 号报告，本次未作更改。",
        )
    report.state, report.reviewer, report.reviewed_at, report.review_note = state, user, timezone.now(), note
    report.duplicate_of, report.check_due = None, False
    report.save(update_fields=["state", "reviewer", "reviewed_at", "review_note", "duplicate_of", "check_due"])
    record(user, report, f"{state.value} {note}".strip())
    _check_duplicates(report)
    return report


def check_imported(limit: int | None = None) -> None:
    _check_all(Report.objects.filter(check_due=True), limit)


def check_scanned() -> None:
    """Checks again the reports that radar results have come for."""
    for scan in NewScan.objects.select_related("site").order_by("pk"):
        with transaction.atomic():
            hold_reports()  # waits for a report that was checked before these results showed, and is not stored yet
        _check_all(reports_of(scan))
        NewScan.objects.filter(pk=scan.pk).delete()


def reports_of(scan: NewScan) -> ReportQuerySet:
    """Those whose state came from the check, and may change with these results."""
    period = (scan.since - ECHO_AFTER, scan.until + ECHO_BEFORE)
    checked = Report.objects.filter(time__range=period, reviewed_at=None).exclude(reason="")
    return checked.near(scan.site.geometry, RADAR_RANGE_KM + ECHO_KM)


def radar_watching(report: Report, simulated: bool) -> tuple[int, str] | None:
    """The id and code of the nearest radar whose volumes reach the report's time and place."""
    period = (report.time - SCAN_GAP, report.time + SCAN_GAP)
    sites = Site.objects.filter(within(report.geometry, RADAR_RANGE_KM))
    volumes = Volume.objects.measured().filter(site__in=sites, time__range=period, simulated=simulated)
    ranked = volumes.annotate(gap=Distance("site__geometry", report.geometry)).order_by("gap")
    rows = ranked.values_list("site", "site__code", "gap", "scan_data__max_range_km")
    return next(((pk, code) for pk, code, gap, reach_km in rows if gap.km <= (reach_km or RADAR_RANGE_KM)), None)


def _check_all(reports: ReportQuerySet, limit: int | None = None) -> None:
    ids = iter(reports.order_by("pk").values_list("pk", flat=True)[:limit])
    while batch := list(islice(ids, BATCH)):
        with transaction.atomic():
            hold_reports()
            for pk in batch:  # read one by one, as checking a report may change its duplicates
                if report := reports.filter(pk=pk).first():
                    check(report)


def _check_duplicates(original: Report) -> None:
    for duplicate in Report.objects.filter(duplicate_of=original, state=State.DUPLICATE).order_by("pk"):
        check(duplicate)


def _evidence(report: Report) -> RadarSupport:
    period = (report.time - ECHO_BEFORE, report.time + ECHO_AFTER)
    radius_km = ECHO_KM + round(report.uncertainty_km or 0)
    cells = Cell.objects.filter(within(report.geometry, radius_km), time__range=period, simulated=report.simulated)
    ranked = cells.annotate(gap=Distance("geometry", report.geometry)).order_by("-max_dbz", "time", "site")
    if rows := list(ranked.values_list("site", "site__code", "max_dbz", "gap", "time")):
        # The reason cites the closest cell that is strong enough, a minute counting as a kilometre.
        strong = [row for row in rows if row[2] >= _needed_dbz(report)] or rows[:1]
        site_id, code, dbz, gap, time = min(strong, key=lambda row: row[3].km + abs(row[4] - report.time) / _MINUTE)
        minutes = round((time - report.time) / _MINUTE)
        side = Text("later", "后") if minutes > 0 else Text("earlier", "前")
        text = Text(
            f"{code} saw a cell of {dbz:.0f} dBZ {gap.km:.0f} km away, {abs(minutes)} min {side.en}.",
            f"{code} 在 {abs(minutes)} 分钟{side.zh}探测到 {dbz:.0f} dBZ 的风暴单体，相距 {gap.km:.0f} 千米。",
        )
        return RadarSupport(site_id, round(rows[0][2], 1), text)
    if watching := radar_watching(report, report.simulated):
        site_id, code = watching
        text = Text(f"{code} saw no cell within {radius_km} km.", f"{code} 在 {radius_km} 千米内未探测到风暴单体。")
        return RadarSupport(site_id, None, text)
    return RadarSupport(
        None, None, Text("There is no radar data for this time and place.", "该时间和地点没有雷达资料。")
    )


def _needed_dbz(report: Report) -> float:
    return GIANT_DBZ if (report.diameter_mm or 0) >= GIANT_MM else PUBLIC_DBZ


def _doubt(report: Report, evidence: RadarSupport) -> Text | None:
    size_mm, dbz, public = report.diameter_mm, evidence.echo_dbz, report.source == ReportOrigin.PUBLIC
    if size_mm and size_mm > RARE_MM:
        return Text(f"Hail above {RARE_MM} mm is very rare", f"直径超过 {RARE_MM} 毫米的冰雹极为罕见")
    if size_mm and size_mm < TINY_MM:
        return Text("This is too small for hail; the size may be in cm", "直径过小，单位可能是厘米")
    if evidence.site_id is None:
        return Text("A report from the public needs radar support", "公众报告需有雷达资料佐证") if public else None
    if size_mm == 0:
        return None
    if dbz is None:
        return Text("The time or the place may be wrong", "时间或地点可能有误")
    if public and dbz < _needed_dbz(report):
        return Text("The echo is weak for such hail", "回波偏弱，与所报冰雹不符")
    return None


def _stranger(report: Report) -> Text | None:
    if report.source != ReportOrigin.PUBLIC:
        return None
    if report.received_at - report.time > LATE:
        hours = LATE // timedelta(hours=1)
        return Text(f"It came with no login, over {hours} hours after its time", f"匿名报告，且迟报超过 {hours} 小时")
    if len(_series(report)) >= SERIES_REPORTS - 1:
        return Text("It is one of a series from one address, with no login", "匿名报告，且同一网络地址连续提交了多条")
    return None


def _series(report: Report) -> list[int]:
    """The ids of the other reports that its anonymous sender made at about the same time."""
    if not report.address_digest:
        return []
    period = (report.received_at - SERIES_TIME, report.received_at + SERIES_TIME)
    own = Report.objects.filter(
        source=ReportOrigin.PUBLIC, received_at__range=period, address_digest=report.address_digest
    )
    return list(own.exclude(pk=report.pk).values_list("pk", flat=True))


def _neighbours(report: Report) -> ReportQuerySet:
    period = (report.time - SAME_TIME, report.time + SAME_TIME)
    others = Report.objects.filter(time__range=period, simulated=report.simulated).exclude(pk=report.pk)
    return others.near(report.geometry, SAME_KM).order_by("pk")


def _contradiction(report: Report) -> Text | None:
    if report.diameter_mm == 0 and (other := _neighbours(report).accepted().hail().first()):
        return Text(f"Report {other.pk} says that hail fell here", f"第 {other.pk} 号报告称此地有冰雹")
    return None


def _original(report: Report, doubtful: bool) -> Report | None:
    """A report that says the same. An acceptable report is never the duplicate of one that is not accepted.

    Nor is a known sender's the duplicate of a stranger's that nobody has confirmed, which could change no warning.
    """
    standing = Q(state__in=ACCEPTED_STATES)
    if not doubtful and report.source != ReportOrigin.PUBLIC:
        standing &= ~Q(source=ReportOrigin.PUBLIC, state=State.ACCEPTED)
    if doubtful:
        standing |= Q(state=State.PENDING, check_due=False) & (Q(pk__lt=report.pk) if report.pk else Q())
    others = _neighbours(report).filter(standing)
    if report.diameter_mm is None:
        return others.hail().first()
    if report.diameter_mm == 0:
        return others.filter(diameter_mm=0).first()
    # A larger stone is news, even when it is only a little larger: it may cross a size threshold.
    return others.filter(diameter_mm__range=(report.diameter_mm, report.diameter_mm + SAME_MM)).first()
