"""The lists that the feed, the files, the OGC API and webhooks offer. Each shows its rows as its REST route does."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _
from django_filters.utils import translate_validation

from products.alerts.api.endpoints import WarningViewSet
from products.alerts.models import Alert, Mode
from products.cases.api import CaseViewSet
from products.exchange.messages.api import MessageViewSet
from products.ingest.api import VolumeViewSet
from products.network.api import SiteViewSet
from products.network.areas import Area
from products.reports.api import ReportViewSet
from products.storms.api import CellViewSet, CoreViewSet, SpikeViewSet, StormViewSet, TrackViewSet


@dataclass(frozen=True)
class Dataset:
    title: str | Promise
    viewset: Any
    geometry_type: str | None
    exported: Q | None = None  # the triggers of the change feed have the same condition
    actual: Q | None = None  # where given, the other rows are left out unless exercises are asked for

    @property
    def time_field(self) -> str:
        return getattr(self.viewset, "time_field", "time")

    @property
    def schema(self) -> dict[str, str]:
        """A reference to the OpenAPI schema of one row."""
        return {"$ref": f"#/components/schemas/{self.viewset.serializer_class.__name__.removesuffix('Serializer')}"}

    def rows(self, exercises: bool) -> QuerySet:
        rows = self.viewset.queryset.filter(self.exported or Q())
        return rows if exercises else rows.filter(self.actual or Q())

    def select(self, query: Any, limit: Area, exercises: bool) -> QuerySet:
        """The rows within `limit` that pass the filters of the layer's REST route."""
        filters = self.viewset.filterset_class(query, self.rows(exercises))
        if not filters.is_valid():
            raise translate_validation(filters.errors)
        return filters.qs.filter(limit.touches(self.viewset.place_field))

    def serialize(self, rows: Iterable[Any], role: str) -> list[dict[str, Any]]:
        serializer = self.viewset.serializer_class(context={"role": role})
        with timezone.override(UTC):
            return [serializer.to_representation(row) for row in rows]


LAYERS = {
    "messages": Dataset(_("warning messages"), MessageViewSet, "Polygon", actual=Q(exercise=False)),
    "warnings": Dataset(_("warnings"), WarningViewSet, "Polygon", Alert.ownership.public, Q(mode=Mode.ACTUAL)),
    "storms": Dataset(_("storms"), StormViewSet, "Point"),
    "cells": Dataset(_("cells"), CellViewSet, "Point"),
    "tracks": Dataset(_("tracks"), TrackViewSet, "LineString"),
    "cores": Dataset(_("hail cores"), CoreViewSet, "Polygon"),
    "spikes": Dataset(_("three-body scatter spikes"), SpikeViewSet, "Polygon"),
    "reports": Dataset(_("ground reports"), ReportViewSet, "Point"),
    "cases": Dataset(_("cases"), CaseViewSet, "Polygon"),
    "sites": Dataset(_("radar sites"), SiteViewSet, "Point"),
    "volumes": Dataset(_("volumes"), VolumeViewSet, None, Q(merged_into=None)),
}
VECTOR_LAYERS = {name: layer for name, layer in LAYERS.items() if layer.geometry_type}
