"""Storms as the map shows them: in a frame's list, and with their way ahead in the panel."""

from datetime import datetime, timedelta
from typing import Any

from products.alerts import reach
from products.alerts.models import Policy
from products.maps.views.queries import Query, route
from products.storms.models import StormStep
from radar.output.storms import STORM
from radar.storms.network import Life
from radar.storms.storm import STORM_LIFE
from radar.storms.views import RANKS

_KEYS = ("level", "severe_not_ruled_out", "time", "started", "best_site", "best_track", "motion", "forecast")
_SHOWN = [key for key in STORM if key.name in _KEYS]

Row = dict[str, Any]


def storms_of(cells: list[Row], time: datetime) -> list[Row]:
    """The cells' storms as they stood at the time, most dangerous first. A cell follows its storm into a merger."""
    steps = StormStep.objects.filter(time__range=(time - STORM_LIFE, time + timedelta(seconds=1)))
    owners = {cell["storm"] for cell in cells}
    heirs = steps.filter(storm__in=owners, merged_into__isnull=False).values("merged_into")
    latest = {
        step.storm_id: step
        for step in (steps.filter(storm__in=owners) | steps.filter(storm__in=heirs)).latest_of_each()
    }
    for cell in cells:
        if (step := latest.get(cell["storm"])) and step.merged_into in latest:
            cell["storm"] = step.merged_into
    shown = [latest[key] for key in dict.fromkeys(cell["storm"] for cell in cells) if key in latest]
    return [_storm(step) for step in sorted(shown, key=lambda step: -max(RANKS[step.state.level], RANKS["none"]))]


def _storm(step: StormStep) -> Row:
    life, (low_mm, high_mm) = Life(step.state), reach.size_range_mm([step.state])
    shown = {key.name: key.read(life) for key in _SHOWN}
    return shown | {"id": step.storm_id, "size_low_mm": low_mm, "size_high_mm": high_mm}


@route(Query)
def way_ahead(query: Query, pk: str) -> Row | None:
    """The same cone and arrival times as the storm's draft has. None if a late volume has taken the storm away."""
    steps = StormStep.objects.filter(storm=int(pk))
    step = (steps.filter(time__lt=query.time + timedelta(seconds=1)) if query.time else steps).latest_of_each().first()
    if step is None:
        return None
    cone = step.state.cone(Policy.load().lead_min(step.level))
    outline = reach.outline([cone])
    parents = StormStep.objects.filter(storm=step.storm_id, time__lte=step.time).exclude(parents=[])
    return {
        "cone": [corner[::-1] for corner in outline.coords[0]],
        "counties": reach.counties_in(outline, [cone]),
        "towns": reach.towns_in(outline, [cone], step.simulated),
        "parents": sorted({parent for own in parents.values_list("parents", flat=True) for parent in own}),
    }
