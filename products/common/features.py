"""The base of every GeoJSON route."""

import math
from typing import Any

from django import forms
from django.contrib.gis.geos import Polygon
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from rest_framework import viewsets

from products.common.api import UtcMixin
from products.common.paging import FeaturePagination
from products.common.roles import READERS


class BoxField(forms.CharField):
    def clean(self, value: Any) -> Polygon | None:
        text = super().clean(value)
        if not text:
            return None
        try:
            west, south, east, north = box = tuple(float(part) for part in text.split(","))
            if all(map(math.isfinite, box)) and west <= east and south <= north:
                polygon = Polygon.from_bbox(box)
                polygon.srid = 4326
                return polygon
        except ValueError:
            pass
        raise forms.ValidationError(_("Give four numbers: west,south,east,north."))


class BoxFilter(filters.CharFilter):
    field_class = BoxField


class IdFilter(filters.NumberFilter):
    field_class = forms.IntegerField


class FeatureFilter(filters.FilterSet):
    """For models with `time`, `site` and `geometry`."""

    site = filters.CharFilter("site__code", help_text="A radar's code.")
    since = filters.IsoDateTimeFilter("time", "gte", help_text="Inclusive. UTC unless a zone is given.")
    until = filters.IsoDateTimeFilter("time", "lte", help_text="Inclusive. UTC unless a zone is given.")
    in_bbox = BoxFilter("geometry", method="touching", help_text="west,south,east,north in WGS84 degrees.")

    def touching(self, queryset: QuerySet, name: str, box: Polygon) -> QuerySet:
        return queryset.filter(**{f"{name}__intersects": box.convex_hull})  # valid even when flat


class FeatureViewSet(UtcMixin, viewsets.ReadOnlyModelViewSet):
    read_roles = READERS
    pagination_class = FeaturePagination
    lookup_value_regex = r"[0-9]{1,18}"
