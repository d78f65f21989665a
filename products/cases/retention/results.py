"""Retention of results: old ordinary storms go, and leave only the few numbers that verification scores."""

import time
from datetime import datetime, timedelta

from django.contrib.gis.geos import MultiPoint
from django.db.models import Exists, OuterRef, Q, QuerySet

from products.alerts.models import Alert
from products.cases.retention.files import periods_of_cases
from products.common.database.housekeeping import housekeeping
from products.ingest.models import Volume
from products.reports.models import Report
from products.storms.models import Cell, Level, Membership, RemovedCells, ScoredCell, Storm, StormStep, Track
from products.storms.tracks.linking import hold_site
from products.verification.scores.samples import MARGIN
from products.watched.seeding import seeded_storms

_BATCH = 200
_HAIL = (Level.HAIL, Level.SEVERE)
_LIFE = timedelta(hours=12)  # no ordinary storm is followed for longer
_NEAR_REPORT_M, _NEAR_REPORT = 50_000, timedelta(hours=2)


def remove_results(before: datetime, seconds: float) -> int:
    """Thins the volumes scanned and measured before this time, for about `seconds`. Returns how many cells went."""
    ends, removed, last = time.monotonic() + seconds, 0, 0
    while batch := list(_due(before).filter(pk__gt=last).order_by("pk").values_list("pk", "site", "time")[:_BATCH]):
        last = batch[-1][0]
        periods = periods_of_cases([at + shift for _, _, at in batch for shift in (-MARGIN, MARGIN)])
        for pk, site, at in batch:
            if time.monotonic() > ends:
                return removed
            if not any(since - MARGIN <= at <= until + MARGIN for since, until in periods[site]):
                with housekeeping():
                    hold_site(site)
                    removed += _thin(volume) if (volume := _due(before).filter(pk=pk).first()) else 0
    return removed


def _due(before: datetime) -> QuerySet:
    return Volume.objects.filter(
        time__lt=before, measured_at__lt=before, status=Volume.Status.DONE, removed_cells=None, unfollowed=None
    )


def _thin(volume: Volume) -> int:
    storms = _ordinary_storms(volume)
    cells = Cell.objects.filter(volume=volume, membership__storm_id__in=storms)
    rows = list(cells.select_related("membership").defer("record", "measurement_data", "history_data"))
    box = MultiPoint([cell.geometry for cell in rows], srid=4326).envelope if rows else None
    RemovedCells.objects.create(volume=volume, geometry=box, cells=[_scored(cell) for cell in rows])
    ids = [cell.pk for cell in rows]
    Membership.objects.filter(cell__in=ids).delete()
    Cell.objects.filter(pk__in=ids).only("pk").delete()
    StormStep.objects.filter(volume=volume, storm__in=storms).delete()
    Track.objects.filter(pk__in=[cell.track_id for cell in rows], cells=None).delete()
    Storm.objects.filter(pk__in=storms, steps=None).only("pk").delete()
    return len(rows)


def _ordinary_storms(volume: Volume) -> set[int]:
    """The volume's storms that were no part of a hailstorm, and were not warned of, seeded or reported."""
    assert volume.time
    life = (volume.time - _LIFE, volume.time + _LIFE)
    own = Storm.objects.filter(steps__volume=volume, time__lte=life[1]).exclude(highest_level__in=_HAIL)
    storms = set(own.values_list("pk", flat=True))
    steps = StormStep.objects.filter(storm__in=storms)
    reports = Report.objects.filter(
        simulated=volume.simulated,
        time__range=(OuterRef("time") - _NEAR_REPORT, OuterRef("time") + _NEAR_REPORT),
        geometry__distance_lte=(OuterRef("geometry"), _NEAR_REPORT_M),
    )
    hailing = Storm.objects.filter(time__gte=life[0], started__lte=life[1], highest_level__in=_HAIL)
    hailing = hailing.filter(time__lte=life[1] + _LIFE)
    notable = Q(level__in=_HAIL) | Q(track__level__in=_HAIL) | Q(cores__isnull=False) | Q(spikes__isnull=False)
    cells = Cell.objects.filter(notable | ~Q(overrules={}), volume=volume)
    families = (
        StormStep.objects.filter(storm__in=hailing, parents__overlap=list(storms)).values_list("parents", flat=True),
        Alert.objects.filter(time__lte=life[1], ends__gte=life[0], storms__overlap=list(storms)).values_list(
            "storms", flat=True
        ),
    )
    return storms.difference(
        steps.filter(Q(Exists(reports)) | Q(merged_into__in=hailing)).values_list("storm", flat=True),
        cells.values_list("membership__storm_id", flat=True),
        seeded_storms(*life, volume.simulated),
        *(listed for family in families for listed in family),
    )


def _scored(cell: Cell) -> ScoredCell:
    member = cell.membership
    assert member.storm_id
    own = {name: getattr(cell, name) for name in ScoredCell._fields[5:] if name != "storm_level"}
    return ScoredCell(
        cell.pk, cell.track_id, member.storm_id, cell.geometry.x, cell.geometry.y, storm_level=member.level, **own
    )
