"""The evidence on each radar's calibration, pooled over days. Nothing here is applied to a result."""

from dataclasses import dataclass
from datetime import date

from django.db import connection

from products.network.models import Site
from radar.scores.histograms import DBZ_STEP_DB, ZDR_STEP_DB, Estimate, estimate

POOLED_DAYS = 14
_LEAST_GATES = 200
_POOLED = """
    WITH days AS (
        SELECT *, max(day) OVER (PARTITION BY site_id, other_id, kind) AS last FROM operations_biasday WHERE scans > 0
    ), bins AS (
        SELECT kind, site_id, other_id, last, bin, sum(count) AS count, sum(scans) AS scans, count(*) AS days
        FROM days, unnest(counts) WITH ORDINALITY AS listed (count, bin)
        WHERE day > last - %s GROUP BY 1, 2, 3, 4, 5
    )
    SELECT kind, site_id, other_id, last, max(scans), max(days), array_agg(count ORDER BY bin)
    FROM bins GROUP BY 1, 2, 3, 4
"""


@dataclass(frozen=True)
class Bias:
    kind: str  # of a `BiasDay`
    site: Site
    other: Site
    last_day: date
    scans: int
    days: int
    estimate: Estimate


def pooled() -> list[Bias]:
    """Each over the POOLED_DAYS up to its last day with rain."""
    sites, found = Site.objects.in_bulk(), []
    with connection.cursor() as cursor:
        cursor.execute(_POOLED, [POOLED_DAYS])
        for kind, site, other, last_day, scans, days, counts in cursor:
            value = estimate(counts, DBZ_STEP_DB if kind == "neighbour" else ZDR_STEP_DB)
            if value and value.gates >= _LEAST_GATES:
                found.append(Bias(kind, sites[site], sites[other], last_day, scans, days, value))
    return sorted(found, key=lambda one: (one.site.code, one.other.code, one.kind))
