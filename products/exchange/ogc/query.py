"""The parameters of the OGC routes. The standard wants an unknown one refused, and too high a limit lowered."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from django.contrib.gis.geos import Polygon
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework import serializers

from products.common.areas import parse_box
from products.common.web.paging import DEFAULT_LIMIT, MAX_LIMIT
from products.exchange.layers import Dataset
from products.exchange.messages.api import EXERCISES_HELP
from products.network.areas import Area, validate_known_codes
from products.network.features import CODES_HELP
from products.storms.models import Level


class OgcQuerySerializer(serializers.Serializer):
    """GIS programs repeat the query of the address that they were given on every request, so all routes take these."""

    f = serializers.ChoiceField(["json", "geojson"], required=False)
    last_min = serializers.IntegerField(
        required=False, min_value=1, max_value=10**7, help_text="Only the last so many minutes."
    )
    site = serializers.CharField(required=False, help_text="A radar's code.")
    admin_code = serializers.CharField(required=False, validators=[validate_known_codes], help_text=CODES_HELP)
    level = serializers.ListField(
        child=serializers.ChoiceField(Level.choices), required=False, help_text="Ignored by layers without a level."
    )
    exercises = serializers.BooleanField(default=False, help_text=EXERCISES_HELP)

    def validate(self, query: dict[str, Any]) -> dict[str, Any]:
        if unknown := sorted(set(self.initial_data) - set(self.fields)):
            raise serializers.ValidationError(dict.fromkeys(unknown, _("There is no such parameter.")))
        return query


class ItemsQuerySerializer(OgcQuerySerializer):
    limit = serializers.IntegerField(min_value=1, default=DEFAULT_LIMIT, help_text=f"More counts as {MAX_LIMIT}.")
    cursor = serializers.CharField(required=False, help_text="As given in the `next` link.")
    bbox = serializers.CharField(required=False, help_text="west,south,east,north in CRS84.")
    datetime = serializers.CharField(required=False, help_text="An instant, or start/end with `..` for an open end.")

    def validate_limit(self, limit: int) -> int:
        return min(limit, MAX_LIMIT)

    def validate_bbox(self, text: str) -> list[Polygon]:
        """Two boxes where it crosses the antimeridian."""
        parts = text.split(",")
        if len(parts) == 6:  # with heights
            parts = [*parts[:2], *parts[3:5]]
        try:
            west, south, east, north = map(float, parts)
        except ValueError:
            return [parse_box(text)]  # which names the cause
        spans = [(west, 180), (-180, east)] if 180 >= west > east >= -180 else [(west, east)]
        return [parse_box(f"{low},{south},{high},{north}") for low, high in spans]

    def validate_datetime(self, text: str) -> tuple[Any, Any]:
        start, slash, end = text.partition("/")
        parse = serializers.DateTimeField().to_internal_value
        since, until = (None if word in ("", "..") else parse(word) for word in (start, end if slash else start))
        if since and until and since > until:
            raise serializers.ValidationError(_("The period must end after it starts."))
        return since, until


def select(layer: Dataset, query: Mapping[str, Any], limit: Area) -> QuerySet:
    since, until = query.get("datetime", (None, None))
    if "last_min" in query:
        recent: datetime = timezone.now() - timedelta(minutes=query["last_min"])
        since = max(since or recent, recent)
    filters = {"site": query.get("site"), "admin_code": query.get("admin_code"), "since": since, "until": until}
    level = layer.viewset.filterset_class.base_filters.get("level")
    if level and query.get("level"):
        filters["level"] = [value for value, _label in level.extra["choices"] if value in query["level"]]
        if not filters["level"]:
            return layer.rows(False).none()
    in_box = Q()
    for box in query.get("bbox", ()):
        in_box |= Area(box=box).touches(layer.viewset.place_field)
    return layer.select(filters, limit, query["exercises"]).filter(in_box)
