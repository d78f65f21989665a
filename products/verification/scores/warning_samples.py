"""Warnings, from the database into arrays."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise

import numpy as np
import shapely
from django.contrib.gis.db.models.functions import AsWKB
from django.db.models import F, Q
from django.db.models.fields.json import KT

from products.alerts.decisions.evidence import ReportSnapshot
from products.alerts.models import Version, VersionKind
from products.verification.scores.samples import MARGIN, Scope
from products.verification.scores.subjects import DRAFTS
from radar.scores.polygons import Versions, Warnings
from radar.scores.trials import Ints, first_of_each


def load_warnings(scope: Scope, name: str) -> tuple[Warnings, Versions]:
    """A draft holds until it expires, whatever forecasters did with it. An issued version holds until the next one."""
    query = scope.query
    if name == DRAFTS:
        versions = Version.objects.drafted()
    else:  # what was issued on a replay or on old files was issued with hindsight
        versions = Version.objects.published() if query.simulated else Version.objects.actual()
    versions = versions.filter(
        alert__simulated=query.simulated, time__range=(query.since - 4 * MARGIN, query.until + MARGIN)
    )
    if query.seeded != "include":
        versions = versions.filter(scope.by_seeding(Q(alert__storms__overlap=scope.seeded_storms or [0])))
    if query.site:
        versions = versions.filter(alert__site_codes__overlap=list(query.site)) | versions.filter(
            alert__site__in=scope.sites
        )
    found = list(
        versions.filter(alert__in=scope.around(versions).values("alert"))
        .order_by("alert_id", "time", "id")
        .values_list(
            "alert_id",
            "time",
            "expires",
            "kind",
            "size_mm",
            F("alert__site"),
            KT("evidence__range_km"),
            AsWKB("geometry"),
            F("evidence__reports"),
        )
    )
    # The second before its successor, or the moment of its cancellation.
    replaced = {
        index: later[1] - timedelta(seconds=later[3] != VersionKind.CANCEL)
        for index, (row, later) in enumerate(pairwise(found))
        if name != DRAFTS and row[0] == later[0]
    }
    found = [
        (pk, time, min(expires, replaced.get(index, expires)), kind, *rest)
        for index, (pk, time, expires, kind, *rest) in enumerate(found)
        if kind != VersionKind.CANCEL
    ]
    alert, since_s, until_s, site = (
        np.array(
            [(pk, time.timestamp(), expires.timestamp(), site or -1) for pk, time, expires, _, _, site, *_ in found],
            np.int64,
        )
        .reshape(-1, 4)
        .T
    )
    size_mm, range_km = (np.array([row[column] for row in found], float) for column in (4, 6))
    polygons = shapely.from_wkb(np.array([bytes(row[7]) for row in found], object))
    first = first_of_each(alert)
    warning = np.cumsum(first) - 1
    scored = scope.in_period(since_s[first])
    if scope.area is not None:
        scored &= np.isin(warning[first], warning[shapely.intersects(scope.area, polygons)])
    return (
        Warnings(alert[first], site[first], since_s[first], range_km[first], scored),
        Versions(
            warning, since_s, until_s, size_mm, polygons, _informed(scope, warning, since_s, [row[8] for row in found])
        ),
    )


def _informed(scope: Scope, warning: Ints, since_s: Ints, cited: Sequence[Sequence[ReportSnapshot] | None]) -> Ints:
    """Each version with the reports that it may rest on.

    Those are the ones that its warning has cited so far. They are also those that had come before it, although their
    time is later, as from a phone with a fast clock. A forecaster may have acted on such a report by hand.
    """
    pairs, so_far = [], defaultdict[int, set[int]](set)
    for index, own in enumerate(cited):
        so_far[warning[index]].update(one["id"] for one in own or () if one["id"])
        pairs += [(index, report) for report in so_far[warning[index]]]
    early = scope.reports().filter(received_at__lte=F("time") + timedelta(seconds=1))
    for report, received_at, time in early.values_list("pk", "received_at", "time"):
        between = (since_s >= int(received_at.timestamp())) & (since_s <= time.timestamp())
        pairs += [(index, report) for index in np.flatnonzero(between).tolist()]
    return np.array(pairs, np.int64).reshape(-1, 2)
