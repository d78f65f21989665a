"""Storms as the map shows them: in a frame's list, and with their way ahead in the panel."""

from datetime import datetime, timedelta
from typing import Any

from products.alerts.decisions import reach
from products.alerts.facts.localities import localities_in
from products.alerts.models import Policy
from products.maps.views.queries import Query, route
from products.storms.models import StormStep, StormStepQuerySet
from products.storms.packing import as_stored, unpack
from radar.output.keys import Keys
from radar.output.storms import STORM, forecast_of
from radar.storms.network import Life
from radar.storms.storm import STORM_LIFE, Storm
from radar.storms.views import RANKS

_KEYS = ("level", "severe_not_ruled_out", "time", "started", "best_site", "best_track", "motion")
_SHOWN = Keys(key for key in STORM if key.name in _KEYS)

Row = dict[str, Any]


def storms_of(cells: list[Row], time: datetime) -> list[Row]:
    """The cells' storms as they stood at the time, most dangerous first. A cell follows its storm into a merger."""
    steps = StormStep.objects.filter(time__range=(time - STORM_LIFE, time + timedelta(seconds=1)))
    owners = {cell["storm"] for cell in cells}
    latest = _latest(steps.filter(storm__in=owners))
    if heirs := {heir for heir, _ in latest.values() if heir} - latest.keys():
        latest |= _latest(steps.filter(storm__in=heirs))
    for cell in cells:
        if cell["storm"] in latest and (heir := latest[cell["storm"]][0]) in latest:
            cell["storm"] = heir
    shown = [_storm(key, latest[key][1]) for key in dict.fromkeys(cell["storm"] for cell in cells) if key in latest]
    return sorted(shown, key=lambda storm: -max(RANKS[storm["level"]], RANKS["none"]))


def _latest(steps: StormStepQuerySet) -> dict[int, tuple[int | None, Storm]]:
    """For each storm, the one that it merged into, and its state."""
    rows = steps.latest_of_each().values_list("storm", "merged_into", as_stored("state_data"))
    return {key: (heir, unpack(state, Storm)) for key, heir, state in rows}


def _storm(key: int, storm: Storm) -> Row:
    life, (low_mm, high_mm) = Life(storm), reach.size_range_mm([storm])
    ahead = [
        {"minutes": minutes, "latitude": round(latitude, 5), "longitude": round(longitude, 5)}
        for minutes, longitude, latitude, _ in forecast_of(life)
    ]
    return _SHOWN.record(life) | {"id": key, "size_low_mm": low_mm, "size_high_mm": high_mm, "forecast": ahead}


@route(Query)
def way_ahead(query: Query, pk: str) -> Row | None:
    """The same cone and arrival times as the storm's draft has. None if a late volume has taken the storm away."""
    steps = StormStep.objects.filter(storm=int(pk))
    step = (steps.filter(time__lt=query.time + timedelta(seconds=1)) if query.time else steps).latest_of_each().first()
    if step is None:
        return None
    cone = step.state.cone(Policy.load().settings.lead_min(step.level))
    outline = reach.outline([cone])
    counties, towns = (reach.by_arrival(places, [cone]) for places in localities_in(outline, step.simulated))
    parents = StormStep.objects.filter(storm=step.storm_id, time__lte=step.time).exclude(parents=[])
    return {
        "cone": [corner[::-1] for corner in outline.exterior.coords],
        "counties": counties,
        "towns": towns,
        "parents": sorted({parent for own in parents.values_list("parents", flat=True) for parent in own}),
    }
