"""Hail on the ground, from the database, and the storm that it belongs to."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta

from django.contrib.gis.geos import Point
from django.utils import timezone

from products.common.reality import LIVE_AGE
from products.storms.models import GroundHail, StormStep
from products.storms.motions import corrected
from radar.model.geometry import KM_PER_DEG
from radar.storms import ground
from radar.storms.reported import storm_over, with_ground_hail
from radar.storms.storm import STORM_LIFE, Storm

_LATER = timedelta(minutes=10)  # a volume that began this long after the hail may be the first to show its storm
_AROUND_DEG = 1.5  # of a storm's centre, for its cells and its way since the last volume


def by_storm(rows: Iterable[GroundHail]) -> dict[int, list[ground.GroundHail]]:
    found = defaultdict(list)
    for row in sorted(rows, key=lambda one: one.report):
        found[row.storm].append(row.as_radar())
    return dict(found)


def as_shown(storms: Mapping[int, Storm], time: datetime) -> dict[int, Storm]:
    """With corrected motions, and the hail known at that time. A live storm's newest step has all that is known now."""
    now, found = timezone.now(), corrected(storms)
    rows = GroundHail.objects.filter(storm__in=storms, standing=True, known_at__gte=time - ground.GROUND_HAIL_LIFE)
    for key, own in by_storm(rows).items():
        storm = found[key]
        newest = now - storm.time <= LIVE_AGE and not StormStep.objects.filter(storm=key, time__gt=storm.time).exists()
        at = now if newest else time
        found[key] = with_ground_hail(storm, [one for one in own if at - ground.GROUND_HAIL_LIFE <= one.known_at <= at])
    return found


def storm_of(row: GroundHail) -> int:
    """It stays with its storm, and follows that into a merger. One that has no storm yet looks for one."""
    if row.storm > 0 and (last := _last_step(row.storm)):
        return last.storm_id
    hail = row.as_radar()
    steps = StormStep.objects.filter(
        time__range=(hail.time - STORM_LIFE, hail.time + _LATER),
        simulated=row.simulated,
        geometry__dwithin=(Point(*hail.place, srid=4326), _AROUND_DEG + 2 * hail.uncertainty_km / KM_PER_DEG),
    )
    steps = steps if row.simulated else steps.filter(replay=False)
    key = storm_over(hail, {step.storm_id: step.state for step in steps.latest_of_each()})
    last = _last_step(key) if key else None
    return last.storm_id if last and not last.state.ended else -row.report


def _last_step(storm: int) -> StormStep | None:
    """Of this storm, or of the one that it has become part of."""
    passed = set()
    while (step := StormStep.objects.filter(storm=storm).latest_of_each().first()) and step.merged_into:
        passed.add(storm)
        if (storm := step.merged_into) in passed:
            return None
    return step
