"""/api/v1/export/LAYER.FORMAT, with the filters of the layer's list."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import chain, islice
from pathlib import Path
from typing import Any

from django.db.models import Q, QuerySet
from django.http import FileResponse, HttpResponseBase, StreamingHttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request

from products.alerts.models import Mode
from products.alerts.models import State as WarningState
from products.common.roles import READERS, role_of
from products.common.web.api import UtcMixin
from products.common.web.paging import all_pages
from products.exchange.files import gis, micaps, streams
from products.exchange.files.columns import Feature, columns, flat
from products.exchange.layers import LAYERS
from products.exchange.messages.api import EXERCISES, wants_exercises
from products.network.areas import area_of
from products.reports.models import ACCEPTED_STATES

MOST_ROWS = 20_000  # in a file that has to be finished before it is sent, and before a proxy gives up
PAGE_ROWS = 250
MEDIA_TYPES = {
    "geojson": "application/geo+json",
    "csv": "text/csv; charset=utf-8",
    "gpkg": "application/geopackage+sqlite3",
    "zip": "application/zip",
    "tif": "image/tiff",
    **dict.fromkeys(("m3", "m4", "m14"), "text/plain; charset=gbk"),
}


@dataclass(frozen=True)
class Plot:
    """A layer in MICAPS. That has no columns to tell states apart, so only the rows that are `shown` go in."""

    extension: str
    value: str
    shown: Q | None = None


_PLOTS = {
    "storms": Plot("m3", "size_high_mm"),
    "cells": Plot("m3", "mehs_mm"),
    "reports": Plot("m3", "diameter_mm", Q(state__in=ACCEPTED_STATES)),
    "tracks": Plot("m14", "id"),
    "cores": Plot("m14", "area_km2"),
    "spikes": Plot("m14", "length_km"),
    "warnings": Plot("m14", "id", Q(mode=Mode.ACTUAL, state=WarningState.ISSUED)),
}


def download(content: Iterator[bytes] | Path, stem: str, extension: str) -> HttpResponseBase:
    """A file is opened at once, so its folder may go before it has been sent."""
    response = FileResponse(content.open("rb")) if isinstance(content, Path) else StreamingHttpResponse(content)
    response["Content-Type"] = MEDIA_TYPES[extension]
    response["Content-Disposition"] = content_disposition_header(True, f"{stem}.{extension}") or ""
    return response


def file_schema(extensions: list[str], parameters: list[Any], **options: Any) -> Any:
    return extend_schema(
        parameters=[OpenApiParameter("extension", str, OpenApiParameter.PATH, enum=extensions), *parameters],
        responses={
            (200, MEDIA_TYPES[name].partition(";")[0]): OpenApiTypes.OBJECT
            if name == "geojson"
            else OpenApiTypes.BINARY
            for name in extensions
        },
        **options,
    )


def require(extension: str, offered: list[str]) -> None:
    if extension not in offered:
        raise NotFound(_("The formats here are %(formats)s.") % {"formats": ", ".join(offered)})


def export_view(name: str) -> Any:
    layer, plot = LAYERS[name], _PLOTS.get(name)
    extensions = ["geojson", "csv", "gpkg", "zip", *([plot.extension] if plot else [])]
    parameters = [EXERCISES] if layer.actual else []
    description = f"`zip` is a Shapefile. All but `geojson` and `csv` are limited to {MOST_ROWS:,} rows."
    if plot:
        parameters.append(OpenApiParameter("value", default=plot.value, description="The number that MICAPS shows."))
        description += f" `{plot.extension}` is MICAPS diamond {plot.extension[1:]}."

    class ExportView(UtcMixin, GenericAPIView):
        read_roles = READERS
        keeps_to_area = True
        queryset = layer.viewset.queryset
        filterset_class = layer.viewset.filterset_class

        @file_schema(extensions, parameters, operation_id=f"export_{name}", description=description, filters=True)
        def get(self, request: Request, extension: str) -> HttpResponseBase:
            require(extension, extensions)
            rows = layer.select(request.query_params, area_of(request), wants_exercises(request))
            if plot and extension == plot.extension:
                value = request.query_params.get("value") or plot.value
                return _plot(name, rows.filter(plot.shown or Q()), value, role_of(request))
            return _file(name, rows, extension, role_of(request))

    return ExportView.as_view()


def _file(name: str, rows: QuerySet, extension: str, role: str) -> HttpResponseBase:
    if stream := {"geojson": streams.geojson, "csv": streams.table}.get(extension):
        pages = _pages(name, rows, role)
        first = list(islice(pages, 1))  # while a failure can still be answered as one
        return download(stream(name, chain(first, pages)), name, extension)
    write = gis.geopackage if extension == "gpkg" else gis.shapefile
    with tempfile.TemporaryDirectory() as folder:
        return download(write(name, _pages(name, _bounded(rows), role), Path(folder)), name, extension)


def _plot(name: str, rows: QuerySet, value: str, role: str) -> HttpResponseBase:
    numbers = [column.name for column in columns(name) if column.kind in ("integer", "number")]
    if value not in numbers:
        raise ValidationError({"value": _("Give one of %(names)s.") % {"names": ", ".join(numbers)}})
    items, times, simulated, replay = [], set(), False, False
    for feature in (flat(name, feature) for page in _pages(name, _bounded(rows), role) for feature in page):
        row = feature["properties"]
        items.append((row["id"], feature["geometry"]["coordinates"], row[value]))
        times.add(datetime.fromisoformat(row.get("effective") or row["time"]))
        simulated, replay = simulated or row["simulated"], replay or row.get("replay", False)
    heading = micaps.Heading(f"{name}_{value}", max(times, default=timezone.now()), simulated, replay)
    if LAYERS[name].geometry_type == "Point":
        return download(iter([micaps.diamond3(heading, items)]), heading.title, "m3")
    closed = LAYERS[name].geometry_type == "Polygon"
    shapes = [
        (line[0] if closed else line, str(micaps.MISSING if label is None else label)) for _pk, line, label in items
    ]
    return download(iter([micaps.diamond14(heading, shapes, closed)]), heading.title, "m14")


def _pages(name: str, rows: QuerySet, role: str) -> Iterator[list[Feature]]:
    return (LAYERS[name].serialize(page, role) for page in all_pages(rows, LAYERS[name].time_field, PAGE_ROWS))


def _bounded(rows: QuerySet) -> QuerySet:
    if rows.order_by()[MOST_ROWS:].exists():
        message = _("This format takes at most %(most)d rows. Narrow the filters, or use csv or geojson.")
        raise ValidationError(message % {"most": MOST_ROWS})
    return rows
