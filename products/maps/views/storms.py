"""Storms as the map shows them: in a frame's list, and with their way ahead in the panel."""

from datetime import datetime, timedelta
from typing import Any

from products.alerts.decisions import reach, shapes
from products.alerts.decisions.sizes import whole_mm
from products.alerts.decisions.storms import Threat
from products.alerts.facts.localities import counties_in, towns_in
from products.alerts.facts.weather import now
from products.alerts.models import Policy
from products.common.access import Action, Person, allowed_ids
from products.common.reality import LIVE_AGE
from products.common.roles import FORECASTERS
from products.maps.views.queries import Query, route
from products.storms.ground import as_shown
from products.storms.models import Storm as StormRow
from products.storms.models import StormStep, StormStepQuerySet
from products.storms.motions import CORRECTION_LIFE, corrections_of
from products.storms.packing import as_stored, unpack
from radar.model.clock import iso
from radar.output.keys import Keys
from radar.output.storms import STORM, forecast_of
from radar.storms.network import Life
from radar.storms.outlook import outlook_of
from radar.storms.storm import STORM_LIFE, Storm
from radar.storms.views import RANKS

_KEYS = (
    *("level", "severe_not_ruled_out", "time", "started", "best_site", "best_track", "motion", "developing"),
    *("latitude", "longitude"),
)
_SHOWN = Keys(key for key in STORM if key.name in _KEYS)

Row = dict[str, Any]


def storms_of(cells: list[Row], time: datetime, for_forecaster: bool) -> list[Row]:
    """The cells' storms as they stood at the time, most dangerous first. A cell follows its storm into a merger."""
    steps = StormStep.objects.filter(time__range=(time - STORM_LIFE, time + timedelta(seconds=1)))
    owners = {cell["storm"] for cell in cells}
    latest = _latest(steps.filter(storm__in=owners))
    if heirs := {heir for heir, _ in latest.values() if heir} - latest.keys():
        latest |= _latest(steps.filter(storm__in=heirs))
    for cell in cells:
        if cell["storm"] in latest and (heir := latest[cell["storm"]][0]) in latest:
            cell["storm"] = heir
    own = {key: latest[key][1] for key in dict.fromkeys(cell["storm"] for cell in cells) if key in latest}
    shown = [_storm(key, storm) for key, storm in as_shown(own, time).items()]
    if not for_forecaster:
        shown = [storm | {"developing": None} for storm in shown]
    sizes_mm: dict[int, float] = {}
    for cell in cells:
        sizes_mm[cell["storm"]] = max(sizes_mm.get(cell["storm"], 0.0), cell["danger_mm"])

    def danger(storm: Row) -> tuple[int, bool, float]:
        seen_mm = (report["diameter_mm"] or 0 for report in storm["reports"])
        size_mm = max([sizes_mm[storm["id"]], *seen_mm])
        return max(RANKS[storm["level"]], RANKS["none"]), bool(storm["developing"]), size_mm

    return sorted(shown, key=danger, reverse=True)


def _latest(steps: StormStepQuerySet) -> dict[int, tuple[int | None, Storm]]:
    """For each storm, the one that it merged into, and its state."""
    rows = steps.latest_of_each().values_list("storm", "merged_into", as_stored("state_data"))
    return {key: (heir, unpack(state, Storm)) for key, heir, state in rows}


def _storm(key: int, storm: Storm) -> Row:
    life, (low_mm, high_mm) = Life(storm), whole_mm(storm.size_mm)
    ahead = [
        {"minutes": minutes, "latitude": round(latitude, 5), "longitude": round(longitude, 5)}
        for minutes, longitude, latitude, _ in forecast_of(life)
    ]
    reports = [{"id": one.report, "diameter_mm": one.diameter_mm} for one in storm.ground_hail]
    sizes = {"size_low_mm": low_mm, "size_high_mm": high_mm}
    return _SHOWN.record(life) | {"id": key, **sizes, "forecast": ahead, "reports": reports}


def _drafted_at(storm: Storm) -> datetime:
    return now() if now() - storm.time <= LIVE_AGE else storm.time


def _correction(step: StormStep, person: Person) -> Row | None:
    """Only forecasters are told who made it."""
    if not (row := corrections_of({step.storm_id: step.state}).get(step.storm_id)):
        return None
    author = row.author.get_username() if row.author and person.role in FORECASTERS else None
    return {"author": author, "time": iso(row.created_at), "until": iso(row.since + CORRECTION_LIFE)}


@route(Query)
def way_ahead(query: Query, pk: str) -> Row | None:
    """The same ground, chances and arrivals as its draft has. None if a late volume has taken the storm away."""
    steps = StormStep.objects.filter(storm=int(pk))
    step = (steps.filter(time__lt=query.time + timedelta(seconds=1)) if query.time else steps).latest_of_each().first()
    if step is None:
        return None
    storm, settings = step.state, Policy.load().settings
    time = max(query.time, storm.time) if query.time else _drafted_at(storm)
    storm = as_shown({step.storm_id: storm}, time)[step.storm_id]
    outlook = outlook_of(storm)
    ways = [Threat.of(step.storm_id, storm, outlook, time, settings).forecast] if outlook else []
    area = shapes.parts_of(ways[0].outline) if ways and ways[0].outline else None
    parents = StormStep.objects.filter(storm=step.storm_id, time__lte=step.time).exclude(parents=[])
    return {
        "outline": [[[corner[::-1] for corner in part.exterior.coords]] for part in area.geoms] if area else [],
        "counties": reach.by_arrival(counties_in(area), ways) if area else [],
        "towns": reach.by_arrival(towns_in(area, step.simulated), ways) if area else [],
        "correction": _correction(step, query.person),
        "may_correct": bool(allowed_ids(StormRow, [step.storm_id], query.person, Action.CHANGE)),
        "parents": sorted({parent for own in parents.values_list("parents", flat=True) for parent in own}),
    }
