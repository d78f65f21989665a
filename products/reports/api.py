import math
from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework_gis.serializers import GeoFeatureModelSerializer

from products.common.language import localize
from products.common.roles import ANONYMOUS, FEEDERS, Role, role_of
from products.network.features import FeatureFilter, FeatureViewSet
from products.network.models import Site
from products.reports.form.photos import MAX_PHOTO_BYTES
from products.reports.intake import submit
from products.reports.models import (
    RADAR_RANGE_KM,
    Datum,
    Density,
    Report,
    ReportOrigin,
    ReportQuerySet,
    ReportSettings,
    State,
)
from products.reports.observation import MAX_DIAMETER_MM, MAX_DURATION_MIN, TEXT_LIMITS, Observation
from radar.tables import parse_latitude, parse_longitude, parse_number
from radar.text import InputError

SOURCE_OF_ROLE = {ANONYMOUS: ReportOrigin.PUBLIC, Role.OBSERVER: ReportOrigin.OBSERVER} | dict.fromkeys(
    FEEDERS, ReportOrigin.OFFICE
)
_FIELDS_BYTES = 2**16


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
            *("duplicate_of", "reviewed_at", "uncertainty_km"),
        ]


class TypedNumber(serializers.FloatField):
    """A finite number, or text as a person types one."""

    def __init__(self, low: float, high: float, parse: Callable[[str], float] = parse_number, **options: Any) -> None:
        super().__init__(min_value=low, max_value=high, **options)
        self.parse = parse

    def to_internal_value(self, data: Any) -> float:
        try:
            number = self.parse(data[:100]) if isinstance(data, str) else super().to_internal_value(data)
        except InputError as error:
            raise serializers.ValidationError(localize(error.text)) from None
        if isinstance(data, bool) or not math.isfinite(number):
            self.fail("invalid")
        return number


class TimeOfDay(serializers.DateTimeField):
    def to_internal_value(self, value: Any) -> Any:
        if isinstance(value, str) and len(value.strip()) <= len("2024-05-03"):  # would pass as midnight
            self.fail("invalid", format="2024-05-03T14:20+08:00")
        return super().to_internal_value(value)


class NewReportSerializer(serializers.Serializer):
    time = TimeOfDay(default=timezone.now, help_text="UTC unless a zone is given. By default, now.")
    latitude = TypedNumber(-90, 90, parse_latitude)
    longitude = TypedNumber(-180, 180, parse_longitude)
    datum = serializers.ChoiceField(Datum.choices, required=False, help_text="Of the position. By default, wgs84.")
    diameter_mm = TypedNumber(
        0, MAX_DIAMETER_MM, allow_null=True, help_text="Of the largest stone. 0 is no hail; null is an unknown size."
    )
    duration_min = TypedNumber(0, MAX_DURATION_MIN, allow_null=True, required=False)
    density = serializers.ChoiceField(Density.choices, allow_blank=True, required=False)
    place = serializers.CharField(max_length=TEXT_LIMITS["place"], allow_blank=True, required=False)
    damage = serializers.CharField(max_length=TEXT_LIMITS["damage"], allow_blank=True, required=False)
    contact = serializers.CharField(
        max_length=TEXT_LIMITS["contact"], allow_blank=True, required=False, help_text="Shown to forecasters alone."
    )
    photo = serializers.FileField(required=False, help_text="JPEG, PNG or WebP, in a multipart request.")
    uncertainty_km = TypedNumber(
        0, 2000, allow_null=True, required=False, help_text="Where the position is only that of the `place` named."
    )

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        if given.get("uncertainty_km") is not None and not given.get("place"):
            raise serializers.ValidationError({"place": _("Give the name of the place whose position this is.")})
        return given


class ReportFilter(FeatureFilter):
    site = filters.CharFilter(method="in_range", help_text=f"Within {RADAR_RANGE_KM} km of the radar with this code.")
    state = filters.MultipleChoiceFilter(choices=State.choices, distinct=False)
    source = filters.MultipleChoiceFilter(choices=ReportOrigin.choices, distinct=False)
    simulated = filters.BooleanFilter()

    def in_range(self, queryset: ReportQuerySet, name: str, code: str) -> QuerySet:
        site = Site.objects.filter(code=code).first()
        return queryset.near(site.geometry) if site else queryset.none()


class ReportViewSet(FeatureViewSet):
    """Ground reports in every state. Those that are `accepted` or `confirmed` count as ground truth."""

    queryset = Report.objects.select_related("site")
    serializer_class = ReportSerializer
    filterset_class = ReportFilter
    write_roles = frozenset(SOURCE_OF_ROLE)

    @extend_schema(request=NewReportSerializer, responses={201: ReportSerializer, 200: ReportSerializer})
    def create(self, request: Request) -> Response:
        """Stores and checks a report. Sending the same again answers 200 with the first, and adds nothing.

        It needs no login unless that is switched off; the answer then leaves out what the radar saw.
        """
        source = SOURCE_OF_ROLE[role_of(request)]
        public = source == ReportOrigin.PUBLIC
        if public and not ReportSettings.current().allow_anonymous:
            raise NotAuthenticated(_("This server takes reports only from registered observers. Please log in."))
        length = str(request.META.get("CONTENT_LENGTH", ""))
        if length.isdecimal() and int(length) > MAX_PHOTO_BYTES + _FIELDS_BYTES:
            detail = _("A report with its photo may have %(limit)d MB at most.") % {"limit": MAX_PHOTO_BYTES >> 20}
            return Response({"code": "too_large", "detail": detail}, status=413)
        form = NewReportSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        photo = form.validated_data.pop("photo", None)
        user, address = None if public else request.user, request.META.get("REMOTE_ADDR", "")
        report, new = submit(Observation(**form.validated_data), source, user, address, photo and photo.read())
        feature = ReportSerializer(report).data
        if public:
            feature["properties"] |= {"reason": "", "reason_zh": "", "site": None, "echo_dbz": None}
        return Response(feature, status=201 if new else 200)
