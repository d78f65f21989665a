"""Which storms a suppression post has worked on."""

from datetime import datetime, timedelta

from products.reports.models import within
from products.storms.models import StormStep
from products.watched.models import PostEntry

_REACH_KM = 15.0  # of a rocket, and the radius of a storm
_SCAN = timedelta(minutes=6)


def seeded_storms(since: datetime, until: datetime, simulated: bool) -> list[int]:
    """Those that the log names, and those that were within reach during an operation."""
    operations = PostEntry.objects.filter(step=PostEntry.Step.OPERATION, struck_out=False, since__range=(since, until))
    found: set[int] = set()
    for entry in operations.select_related("place"):
        steps = StormStep.objects.filter(
            simulated=simulated, time__range=(entry.since - _SCAN, (entry.until or entry.since) + _SCAN)
        )
        named = steps.filter(storm=entry.storm or 0)
        found.update((named | steps.filter(within(entry.place.geometry, _REACH_KM))).values_list("storm", flat=True))
    return sorted(found)
