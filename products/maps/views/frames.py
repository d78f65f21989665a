"""All that the map draws over the image at one time, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any, TypedDict

import msgspec
from django import forms
from django.contrib.gis.db.models.functions import AsGeoJSON
from django.contrib.gis.geos import Polygon
from django.db.models import (
    Case,
    Count,
    Expression,
    F,
    FloatField,
    QuerySet,
    Value,
    When,
    Window,
)
from django.db.models.functions import Coalesce

from products.common.roles import FORECASTERS
from products.ingest.models import Volume
from products.maps import selection
from products.maps.caching import remember
from products.maps.drawing.chances import Prospect, prospect_of
from products.maps.drawing.raster import Box
from products.maps.revisions import revision
from products.maps.selection import USUAL_PERIOD
from products.maps.views.boundaries import counties
from products.maps.views.queries import BoxField, Query, parameter, route, version, volumes_shown
from products.maps.views.storms import storms_of
from products.reports.models import Report, State
from products.storms.models import LATITUDE, LONGITUDE, Cell, Core, Level, Spike
from products.storms.packing import as_stored, unpack
from radar.judge.danger import danger, danger_mm
from radar.model.clock import iso

MOST_CELLS = 300
STALE_HEIGHTS = timedelta(hours=12)  # by then there has been another launch
_MOST_NAMED = 40
_MOST_WITH_TILTS = 30
_MOST_REPORTS = 500
_CELL_KEYS = (
    *("latitude", "longitude", "azimuth_deg", "range_km", "max_dbz", "echo_top_km", "vil_kg_m2", "poh", "posh"),
    *("mehs_mm", "raised_by", "motion", "forecast", "lower_bounds", "signatures", "hail_class"),
)

Row = dict[str, Any]


class FrameQuery(Query):
    bbox: Box | None = parameter(BoxField(required=False))
    chance: bool = parameter(forms.BooleanField(required=False))


def record_part(keys: Iterable[str], **parts: Any) -> Any:
    """A type into which `unpack` reads only these keys of a cell's record, and these parts of nested ones."""
    return TypedDict("Part", dict.fromkeys(keys, Any) | parts, total=False)  # type: ignore[operator]


_SHOWN = record_part(_CELL_KEYS)


@route(FrameQuery)
def frame(query: FrameQuery) -> bytes:
    """`since` is the start of the period, where the layer accumulates. `chance` asks for that layer's version."""
    asked = query.site, query.time, query.since, query.bbox, query.simulated
    prospect = prospect_of(query.volumes) if query.chance else None
    return frame_json(revision(query.site), *asked, query.person.role in FORECASTERS, prospect)


@remember(24)
def frame_json(
    current: str,
    site: str,
    time: datetime | None,
    since: datetime | None,
    box: Box | None,
    simulated: bool,
    for_forecaster: bool = False,
    prospect: Prospect | None = None,
) -> bytes:
    volumes = volumes_shown(current, site, time, simulated)
    time = time or max((volume.scan.time for volume in volumes), default=None)
    area = Polygon.from_bbox(box) if box else None
    within = {"volume__in": [volume.pk for volume in volumes]} | ({"geometry__bboverlaps": area} if area else {})
    cells, count = _cells(Cell.objects.filter(**within), time) if time else ([], 0)
    storms = storms_of(cells, time, for_forecaster) if time else []
    blind = _blind(volumes)
    return msgspec.json.encode(
        {
            "time": iso(time),
            "version": version(selection.volumes_between(since, time, site, simulated) if since and time else volumes),
            "chance_version": version(volumes, prospect) if prospect else None,
            "volumes": [_volume(volume, blind, few=len(volumes) <= _MOST_WITH_TILTS) for volume in volumes],
            "cells": cells,
            "storms": storms,
            "cell_count": count,
            "narrowed": box is not None,
            "cores": _outlines(Core.objects.filter(**within)),
            "spikes": _outlines(Spike.objects.filter(**within)),
            "reports": _reports(volumes, since or time - USUAL_PERIOD, time) if volumes and time else [],
        }
    )


def _blind(volumes: list[Volume]) -> set[int]:
    """Those that can judge hail in no direction, such as a scan of low tilts alone."""
    views = Volume.objects.filter(pk__in=[volume.pk for volume in volumes]).values_list("pk", "scan_data__view_km")
    return {pk for pk, view_km in views if view_km and not any(far_km for _, far_km in view_km)}


def _volume(volume: Volume, blind: set[int], few: bool) -> Row:
    scan, heights = volume.scan, volume.scan.environment
    shown = {
        "id": volume.pk,
        "site": scan.site.code,
        "time": iso(scan.time),
        "latitude": scan.site.latitude,
        "longitude": scan.site.longitude,
        "range_km": round(scan.max_range_km),
        "simulated": volume.simulated,
        "replay": volume.replay,
        "complete": scan.complete,
        "doubted": scan.fault is not None,
        "judges_hail": volume.pk not in blind,
        "stored": bool(volume.archive.name),
        "h0_km": round(heights.h0_km, 2),
        "h20_km": round(heights.h20_km, 2),
        "heights_source": heights.source,
        "heights_station": heights.station,
        "heights_time": iso(heights.time),
        "heights_run": iso(heights.run),
        "band": scan.site.band,
        "bias_db": scan.dbz_bias_db,
        "heights_stale": heights.time is not None and scan.time - heights.time > STALE_HEIGHTS,
    }
    sweeps = [{"elevation_deg": round(one.elevation_deg, 2), "moments": one.moments} for one in scan.sweeps]
    return shown | ({"sweeps": sweeps} if few else {})


def _most_dangerous_first() -> list[Expression]:
    """As far as the columns tell. It chooses which cells are sent, and `danger` then puts them in order."""
    level = Case(When(level=Level.SEVERE, then=2), When(level=Level.HAIL, then=1), default=0)
    size = Case(When(level__in=(Level.SEVERE, Level.HAIL), then=Coalesce("mehs_mm", 0.0)), default=0.0)
    chance = Coalesce("posh", Value(0.0), output_field=FloatField())
    return [level.desc(), chance.desc(), size.desc(), F("max_dbz").desc(), F("pk").asc()]


def _cells(cells: QuerySet[Cell], time: datetime) -> tuple[list[Row], int]:
    ranked = list(cells.order_by(*_most_dangerous_first()).values_list("pk", Window(Count("*")))[:MOST_CELLS])
    ids = [pk for pk, _ in ranked]
    chosen = Cell.objects.filter(pk__in=ids)
    named = {"part": as_stored("record"), "storm": F("membership__storm_id")}
    rows = {row["id"]: row for row in chosen.values("id", "volume", "track", "level", **named)}
    shown: list[Row] = [{**unpack(rows[pk].pop("part"), _SHOWN), **rows[pk]} for pk in ids if pk in rows]  # type: ignore[misc]
    shown.sort(key=danger, reverse=True)
    paths = _paths([cell["track"] for cell in shown], time)
    for cell in shown:
        cell["danger_mm"] = round(danger_mm(cell), 1)
        found, path = cell.pop("signatures"), paths[cell["track"]]
        if found["mesocyclone"]:  # the first release did not store where it is
            place = {key: found.get(f"rotation_{key}") or cell[key] for key in ("azimuth_deg", "range_km")}
            cell["mesocyclone"] = place | {"rotation_m_s": found["rotation_m_s"]}
        upto = next((number for number, step in enumerate(path) if step[0] == cell["id"]), len(path))
        cell["past"] = [step[1:] for step in path[:upto]]
    for cell, county in zip(shown, counties(shown[:_MOST_NAMED]), strict=False):
        cell["county"] = county
    return shown, ranked[0][1] if ranked else 0


def _paths(tracks: list[int], time: datetime) -> dict[int, list[tuple[int, float, float]]]:
    """Each track's cells of the last hour, as id, latitude and longitude."""
    recent = Cell.objects.filter(track__in=tracks, time__range=(time - USUAL_PERIOD, time + timedelta(seconds=1)))
    paths = defaultdict(list)
    for track, pk, latitude, longitude in recent.order_by("time").values_list("track", "pk", LATITUDE, LONGITUDE):
        paths[track].append((pk, round(latitude, 4), round(longitude, 4)))
    return paths


def _outlines(outlines: QuerySet[Any]) -> list[Row]:
    rows = outlines.order_by("pk").values_list("cell", "record", AsGeoJSON("geometry", precision=4))
    return [{**record, "cell": cell, "geometry": msgspec.Raw(geometry)} for cell, record, geometry in rows]


def _reports(volumes: list[Volume], since: datetime, time: datetime) -> list[Row]:
    """Up to the end of the frame's life, since a scan is several minutes old when it arrives."""
    reports = Report.objects.exclude(state__in=(State.REJECTED, State.DUPLICATE)).filter(
        time__range=(since, time + selection.SHOWN_FOR),
        simulated=volumes[0].simulated,
        geometry__bboverlaps=Polygon.from_bbox(Box.covering(volumes)),
    )
    rows = reports.order_by("-time").values("id", "time", "diameter_mm", "state", "place", "simulated", "geometry")
    return [{**row, "time": iso(row["time"]), "geometry": row["geometry"].coords} for row in rows[:_MOST_REPORTS]]
