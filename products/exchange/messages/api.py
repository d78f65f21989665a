from typing import Any

from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework_gis.serializers import GeoFeatureModelSerializer, GeometryField

from products.alerts.models import PUBLISHED, Colour, Version, WarningLevel
from products.common.web.paging import FeaturePagination
from products.exchange.messages import cap, national
from products.exchange.models import Message
from products.network.features import BOX_HELP, BoxFilter, CodesFilter, FeatureFilter, FeatureViewSet, IdFilter

EXERCISES_HELP = "Also give the warnings and messages of exercises, replays and simulated data."
EXERCISES = OpenApiParameter("exercises", bool, description=EXERCISES_HELP)
_PAGING = [
    OpenApiParameter(item["name"], item["schema"], description=item["description"])
    for item in FeaturePagination().get_schema_operation_parameters(None)
]


def wants_exercises(request: Request) -> bool:
    try:
        return serializers.BooleanField().to_internal_value(request.query_params.get("exercises") or False)
    except ValidationError as error:
        raise ValidationError({"exercises": error.detail}) from None


class MessageSerializer(GeoFeatureModelSerializer):
    geometry = GeometryField(source="version.geometry")
    warning = serializers.IntegerField(source="version.alert_id")
    number = serializers.IntegerField(source="version.number", help_text="1, 2, … within its warning.")
    identifier = serializers.UUIDField(source="version.identifier", help_text="As in CAP.")
    kind = serializers.ChoiceField([kind.value for kind in PUBLISHED], source="version.kind")
    expires = serializers.DateTimeField(source="version.expires")
    level = serializers.ChoiceField(WarningLevel.choices, source="version.level")
    signal = serializers.ChoiceField(Colour.choices, source="version.signal")
    size_mm = serializers.IntegerField(source="version.size_mm", allow_null=True)
    admin_codes = serializers.SerializerMethodField(help_text="The counties that it touches, soonest first.")

    class Meta:
        model = Message
        geo_field = "geometry"
        fields = [
            *("id", "warning", "number", "identifier", "kind", "exercise", "time", "expires"),
            *("level", "signal", "size_mm", "admin_codes"),
        ]

    def get_fields(self) -> dict[str, Any]:
        texts = (f"{name}{suffix}" for name in ("headline", "area", "text", "advice") for suffix in ("", "_zh"))
        office = {name: serializers.CharField(allow_blank=True) for name in ("office", "office_zh")}
        return (
            super().get_fields()
            | office
            | {name: serializers.CharField(source=f"version.{name}", allow_blank=True) for name in (*texts, "sms_zh")}
        )

    def get_admin_codes(self, message: Message) -> list[str]:
        return [county["code"] for county in message.version.counties]


class MessageFilter(FeatureFilter):
    site = filters.CharFilter(method="seen_by", help_text="A radar's code.")
    in_bbox = BoxFilter("reach", method="touching", help_text=BOX_HELP)
    admin_code = CodesFilter("reach")
    warning = IdFilter("version__alert")
    level = filters.MultipleChoiceFilter(
        "highest_level", choices=WarningLevel.choices, distinct=False, help_text="The warning's highest level so far."
    )
    in_force = filters.BooleanFilter(method="holding", help_text="Its warning's last message, and not yet expired.")

    def seen_by(self, queryset: QuerySet, name: str, code: str) -> QuerySet:
        return queryset.filter(version__alert__site_codes__overlap=[code]) if len(code) <= 16 else queryset.none()

    def holding(self, queryset: QuerySet, name: str, wanted: bool) -> QuerySet:
        later = Version.objects.filter(alert=OuterRef("version__alert"), number__gt=OuterRef("version__number"))
        choose = queryset.filter if wanted else queryset.exclude
        return choose(~Exists(later), version__expires__gt=timezone.now())


@extend_schema_view(list=extend_schema(parameters=[EXERCISES]))
class MessageViewSet(FeatureViewSet):
    """Each issue, update and cancellation of a warning. A message never changes.

    Filters see it in every place that its warning has covered so far, and at the warning's highest level.
    """

    queryset = Message.objects.select_related("version").defer("reach")
    serializer_class = MessageSerializer
    filterset_class = MessageFilter
    place_field = "reach"
    area_actions = ("list", "retrieve", "as_atom", "as_cap", "as_national")

    def get_queryset(self) -> QuerySet[Message]:
        rows = super().get_queryset()
        return rows if "pk" in self.kwargs or wants_exercises(self.request) else rows.filter(exercise=False)

    @extend_schema(
        operation_id="messages_atom",
        filters=True,
        parameters=[EXERCISES, *_PAGING],
        responses={(200, cap.ATOM_MEDIA_TYPE): OpenApiTypes.STR},
    )
    def as_atom(self, request: Request) -> HttpResponse:
        """The messages as an Atom feed of links to CAP, newest first."""
        paginator = FeaturePagination()
        messages = paginator.paginate_queryset(self.filter_queryset(self.get_queryset()), request, self)
        feed = cap.atom(messages, request.build_absolute_uri(), paginator.next, request.build_absolute_uri)
        return HttpResponse(feed, f"{cap.ATOM_MEDIA_TYPE}; charset=utf-8")

    @extend_schema(responses={(200, cap.MEDIA_TYPE): OpenApiTypes.STR})
    def as_cap(self, request: Request, pk: int) -> HttpResponse:
        """One message as CAP 1.2."""
        return HttpResponse(cap.alert(self.get_object()), f"{cap.MEDIA_TYPE}; charset=utf-8")

    @extend_schema(responses={(200, "application/xml"): OpenApiTypes.STR, 409: None})
    def as_national(self, request: Request, pk: int) -> HttpResponse:
        """One message as the national warning XML, which no receiving system has confirmed. 409: no sender code."""
        body, name = national.alert(self.get_object())
        disposition = content_disposition_header(True, name)
        return HttpResponse(body, "application/xml; charset=utf-8", headers={"Content-Disposition": disposition})
