from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from django_filters import rest_framework as filters
from rest_framework import serializers
from rest_framework_gis.serializers import GeoFeatureModelSerializer

from products.cases.models import Case, CaseQuerySet, widened
from products.network.features import FeatureFilter, FeatureViewSet
from products.network.models import Site
from products.reports.models import RADAR_RANGE_KM


class CaseSerializer(GeoFeatureModelSerializer):
    sites: serializers.Field = serializers.SlugRelatedField(
        "code", many=True, read_only=True, help_text="The radars that it is limited to; none means all in range."
    )

    class Meta:
        model = Case
        geo_field = "geometry"
        fields = [
            *("id", "key", "name", "since", "until", "sites", "notes", "tags", "state"),
            *("simulated", "imported", "created_at", "updated_at"),
        ]

    def to_representation(self, instance: Case) -> Any:
        feature = super().to_representation(instance)
        if not instance.geometry.exterior_ring.is_counterclockwise:  # as RFC 7946 wants it
            feature["geometry"]["coordinates"][0].reverse()
        return feature


class CaseFilter(FeatureFilter):
    site = filters.CharFilter(method="seen_by", help_text="Cases that the radar with this code is part of.")
    since = filters.IsoDateTimeFilter("until", "gte", help_text="Cases that end at or after this time.")
    until = filters.IsoDateTimeFilter("since", "lte", help_text="Cases that begin by this time.")
    search = filters.CharFilter(method="with_words", help_text="Words that must all be in the name, notes or tags.")
    tag = filters.CharFilter(method="with_tag", help_text="One whole tag.")
    state = filters.MultipleChoiceFilter(choices=Case.State.choices, distinct=False)

    def seen_by(self, queryset: CaseQuerySet, name: str, code: str) -> QuerySet:
        site = Site.objects.filter(code=code).first()
        if site is None:
            return queryset.none()
        chosen = Case.sites.through.objects.filter(case=OuterRef("pk"))
        in_range = Q(geometry__intersects=widened(site.geometry.extent, RADAR_RANGE_KM))
        return queryset.filter(Exists(chosen.filter(site=site)) | (~Exists(chosen) & in_range))

    def with_words(self, queryset: CaseQuerySet, name: str, text: str) -> QuerySet:
        return queryset.search(text)

    def with_tag(self, queryset: CaseQuerySet, name: str, tag: str) -> QuerySet:
        return queryset.filter(tags__overlap=[tag]) if len(tag) <= 40 else queryset.none()


class CaseViewSet(FeatureViewSet):
    """Cases in every state, latest first: `suggested` by the server, `kept`, or `dismissed`."""

    queryset = Case.objects.prefetch_related("sites")
    serializer_class = CaseSerializer
    filterset_class = CaseFilter
    time_field = "since"
