from django.db.models import QuerySet
from django_filters import rest_framework as filters
from rest_framework import serializers
from rest_framework_gis.serializers import GeoFeatureModelSerializer

from products.common.features import FeatureFilter, FeatureViewSet
from products.network.models import Site
from products.reports.models import RADAR_RANGE_KM, Report, ReportQuerySet, Source, State


class ReportSerializer(GeoFeatureModelSerializer):
    """`diameter_mm` is 0 for "no hail here" and null for hail of unknown size."""

    site = serializers.CharField(source="site.code", allow_null=True)
    has_photo = serializers.BooleanField()

    class Meta:
        model = Report
        geo_field = "geometry"
        fields = [
            *("id", "time", "diameter_mm", "duration_min", "density", "damage", "place", "datum", "has_photo"),
            *("source", "received_at", "simulated", "state", "reason", "reason_zh", "site", "echo_dbz"),
            *("duplicate_of", "reviewed_at"),
        ]


class ReportFilter(FeatureFilter):
    site = filters.CharFilter(method="in_range", help_text=f"Within {RADAR_RANGE_KM} km of the radar with this code.")
    state = filters.MultipleChoiceFilter(choices=State.choices, distinct=False)
    source = filters.MultipleChoiceFilter(choices=Source.choices, distinct=False)
    simulated = filters.BooleanFilter()

    def in_range(self, queryset: ReportQuerySet, name: str, code: str) -> QuerySet:
        site = Site.objects.filter(code=code).first()
        return queryset.near(site.geometry) if site else queryset.none()


class ReportViewSet(FeatureViewSet):
    """Ground reports in every state. Those that are `accepted` or `confirmed` count as ground truth."""

    queryset = Report.objects.select_related("site")
    serializer_class = ReportSerializer
    filterset_class = ReportFilter
