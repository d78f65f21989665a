"""What the side panel asks for: a cell's whole story, the wind profile, and a forecaster's corrections."""

from datetime import timedelta
from typing import Any

import msgspec
from django import forms
from django.db import transaction
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from products.common import audit
from products.common.access import Action, Person, check
from products.maps import selection
from products.maps.views.frames import record_part
from products.maps.views.queries import LONGEST_PERIOD, Query, TimeField, checked, json_body, route
from products.network.models import HeightEntry, Site
from products.storms.models import Cell
from products.storms.packing import as_stored, unpack
from products.storms.tracks import results
from radar.judge.policies import study_methods
from radar.model.clock import iso
from radar.output.records import SCAN
from radar.text import InputError

_TREND_KEYS = (
    *("max_dbz", "max_dbz_height_km", "echo_top_km", "h45_km", "vil_kg_m2", "vil_density_g_m3", "area_55_km2"),
    *("poh", "posh", "mehs_mm", "strong_top_km", "lower_bounds"),
)
_TREND = record_part(_TREND_KEYS, methods=record_part(["three_parameter"]))
_THREE_PARAMETERS = {"echo_top_km", "strong_top_km", "max_dbz"}
_TREND_REACH = timedelta(hours=12)
_WIND_PROFILES = 10


@route()
def cell(request: HttpRequest, pk: str) -> dict[str, Any]:
    found = get_object_or_404(Cell.objects.defer("measurement_data", "history_data"), pk=pk)
    life = Cell.objects.filter(track=found.track_id, time__range=(found.time - _TREND_REACH, found.time + _TREND_REACH))
    steps = life.order_by("time").values_list("time", "level", as_stored("record"))
    return found.record | {
        "id": found.pk,
        "track": found.track_id,
        "overrules": found.overrules,
        "trend": [{"time": iso(time), "level": level, **_step(unpack(part, _TREND))} for time, level, part in steps],
        "policy_methods": study_methods(found.volume.thresholds.as_radar()) if found.volume.thresholds else [],
    }


def _step(part: dict[str, Any]) -> dict[str, Any]:
    """Shandong's probability is the value of its method, and a lower bound where one of its parameters is."""
    probability = part.pop("methods", {}).get("three_parameter", {}).get("value")
    if _THREE_PARAMETERS & set(part["lower_bounds"]):
        part["lower_bounds"].append("three_parameter_percent")
    return part | {"three_parameter_percent": probability and round(100 * probability, 1)}


@route(Query)
def winds(query: Query) -> list[dict[str, Any]]:
    """A radar's last profiles up to the time, oldest first."""
    if not query.site or not (shown := query.volumes):
        return []
    time = shown[0].scan.time
    volumes = selection.measured(query.site).filter(
        time__range=(time - timedelta(hours=2), time), simulated=shown[0].simulated
    )
    records = [SCAN.record(volume.scan) for volume in volumes.order_by("-time").only("scan_data")[:_WIND_PROFILES]]
    return [{"time": record["time"], "profile": record["wind_profile"]} for record in reversed(records)]


@route(method="POST")
@transaction.atomic
def overrule(request: HttpRequest, pk: str) -> dict[str, bool]:
    found, answers = get_object_or_404(Cell, pk=pk), json_body(request, dict[str, bool | None])
    check(Person.of(request), Action.CHANGE, found.site)
    results.overrule(found, answers)
    audit.record(request.user, found, f"overruled the Shanghai index: {msgspec.json.encode(answers).decode()}")
    return found.overrules


class HeightsForm(forms.ModelForm):
    site = forms.ModelChoiceField(Site.objects.all(), to_field_name="code")
    valid_from = TimeField()
    valid_until = TimeField()

    class Meta:
        model = HeightEntry
        fields = ["site", "h0_km", "h20_km", "valid_from", "valid_until"]


@route(method="POST")
@transaction.atomic
def heights(request: HttpRequest) -> dict[str, int]:
    """Saving the entry queues the volumes of its period."""
    given = {name: str(value) for name, value in json_body(request, dict[str, str | float]).items()}
    entry = checked(HeightsForm(given)).save(commit=False)
    check(Person.of(request), Action.CHANGE, entry.site)
    if entry.valid_until - entry.valid_from > LONGEST_PERIOD:
        raise InputError("the heights can be given for at most 31 days", "高度的有效期最长为 31 天")
    entry.author = request.user
    entry.save()
    audit.record(request.user, entry, "entered on the map")
    period = selection.measured(entry.site.code).filter(time__range=(entry.valid_from, entry.valid_until))
    return {"volumes": period.exclude(file="").count()}
