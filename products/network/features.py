"""The base of every GeoJSON route."""

from datetime import UTC, datetime
from typing import Any

from django import forms
from django.contrib.gis.geos import Polygon
from django.db.models import QuerySet
from django_filters import rest_framework as filters
from rest_framework import viewsets

from products.common.areas import parse_box, split_codes
from products.common.roles import READERS
from products.common.web.api import UtcMixin
from products.common.web.paging import FeaturePagination, KeysetPagination
from products.network.areas import Area, area_of, validate_known_codes

BOX_HELP = "What touches this box: west,south,east,north in WGS84 degrees."
CODES_HELP = "What touches one of these divisions: administrative codes, separated by commas."


class BoxField(forms.CharField):
    def clean(self, value: Any) -> Polygon | None:
        text = super().clean(value)
        return parse_box(text) if text else None


class BoxFilter(filters.CharFilter):
    field_class = BoxField


class CodesFilter(filters.CharFilter):
    def __init__(self, field_name: str = "geometry") -> None:
        super().__init__(field_name, validators=[validate_known_codes], help_text=CODES_HELP)

    def filter(self, queryset: QuerySet, text: str) -> QuerySet:
        return queryset.filter(Area(split_codes(text or "")).touches(self.field_name))


class IdFilter(filters.NumberFilter):
    field_class = forms.IntegerField


class UtcForm(forms.Form):
    """PostgreSQL takes no zone of 16 hours or more."""

    def clean(self) -> None:
        for name, value in list(self.cleaned_data.items()):
            if isinstance(value, datetime):
                try:
                    self.cleaned_data[name] = value.astimezone(UTC)
                except OverflowError:
                    self.add_error(name, self.fields[name].error_messages["invalid"])


class FeatureFilter(filters.FilterSet):
    """For models with `time`, `site` and `geometry`."""

    site = filters.CharFilter("site__code", help_text="A radar's code.")
    since = filters.IsoDateTimeFilter("time", "gte", help_text="Inclusive. UTC unless a zone is given.")
    until = filters.IsoDateTimeFilter("time", "lte", help_text="Inclusive. UTC unless a zone is given.")
    in_bbox = BoxFilter("geometry", method="touching", help_text=BOX_HELP)
    admin_code = CodesFilter()

    class Meta:
        form = UtcForm

    def touching(self, queryset: QuerySet, name: str, box: Polygon) -> QuerySet:
        return queryset.filter(Area(box=box).touches(name))


class PlacedViewSet(UtcMixin, viewsets.ReadOnlyModelViewSet):
    """Rows that have a place. A token that is limited to an area reads those in it, and can do nothing else here."""

    pagination_class = KeysetPagination
    lookup_value_regex = r"[0-9]{1,18}"
    place_field = "geometry"
    area_actions: tuple[str, ...] = ("list", "retrieve")  # those that show only what passed `filter_queryset`

    @property
    def keeps_to_area(self) -> bool:
        return self.action in self.area_actions

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        return super().filter_queryset(queryset).filter(area_of(self.request).touches(self.place_field))


class FeatureViewSet(PlacedViewSet):
    read_roles = READERS
    pagination_class = FeaturePagination
