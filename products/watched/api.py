from functools import cached_property
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView
from rest_framework_gis.serializers import GeoFeatureModelSerializer

from products.common import audit
from products.common.access import Action, Person, allowed_ids, check, restrict
from products.common.areas import parse_box
from products.common.roles import FORECASTERS, READERS
from products.common.web.api import UtcMixin
from products.network.areas import Area, area_of
from products.network.features import BOX_HELP, FeatureFilter, FeatureViewSet
from products.watched.models import PlaceKind, WatchedPlace
from products.watched.threats import approaches, moments

_MAY_ACT_HELP = "Whether you may open the page of this place, and keep its log."


class WatchedPlaceSerializer(GeoFeatureModelSerializer):
    may_act = serializers.SerializerMethodField(help_text=_MAY_ACT_HELP)

    class Meta:
        model = WatchedPlace
        geo_field = "geometry"
        fields = ["id", "name", "kind", "code", "may_act"]

    def get_may_act(self, place: WatchedPlace) -> bool:
        return place.pk in self._own_ids

    @cached_property
    def _own_ids(self) -> set[int]:
        shown: Any = self.parent.instance if self.parent else [self.instance]
        ids = [place.pk for place in shown]
        return allowed_ids(WatchedPlace, ids, Person.of(self.context["request"]), Action.CHANGE)


class NewWatchedPlaceSerializer(serializers.ModelSerializer):
    class Meta:
        model = WatchedPlace
        fields = ["name", "kind", "code", "latitude", "longitude"]

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        if not abs(given["latitude"]) + abs(given["longitude"]) > 0:  # which is false for NaN too
            raise serializers.ValidationError(_("0, 0 stands for a missing position."))
        return given


class WatchedPlaceFilter(FeatureFilter):
    site = since = until = None


class WatchedPlaceViewSet(FeatureViewSet):
    """Watched places. Observers' homes are shown only to the forecasters of their area."""

    queryset = WatchedPlace.objects.all()
    serializer_class = WatchedPlaceSerializer
    filterset_class = WatchedPlaceFilter
    write_roles = FORECASTERS
    time_field = "created_at"

    def get_queryset(self) -> QuerySet:
        return restrict(WatchedPlace.objects.all(), Person.of(self.request))

    @extend_schema(request=NewWatchedPlaceSerializer, responses={201: WatchedPlaceSerializer})
    def create(self, request: Request) -> Response:
        given = NewWatchedPlaceSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        with transaction.atomic():
            place = given.save()
            check(Person.of(request), Action.CHANGE, place)
        audit.record(request.user, place, "Placed")
        return Response(self.get_serializer(place).data, status=201)


class ThreatQuerySerializer(serializers.Serializer):
    at = serializers.DateTimeField(required=False, help_text="As it stood then. By default, now.")
    in_bbox = serializers.CharField(required=False, help_text=BOX_HELP)
    exercises = serializers.BooleanField(
        required=False,
        allow_null=True,
        help_text="Also simulated and replayed storms. By default only for forecasters.",
    )

    def validate_at(self, time: Any) -> Any:
        if not 1970 <= time.year < 2200:
            raise serializers.ValidationError(_("Give a time between the years 1970 and 2199."))
        return time

    def validate_in_bbox(self, text: str) -> Any:
        return parse_box(text)


class PostHeightsSerializer(serializers.Serializer):
    """Above sea level."""

    core_km = serializers.FloatField(help_text="Of the strongest echo.")
    h45_km = serializers.FloatField(allow_null=True)
    h0_km = serializers.FloatField()
    h10_km = serializers.FloatField(help_text="Halfway between 0 °C and −20 °C.")
    h20_km = serializers.FloatField()


class ThreatSerializer(serializers.Serializer):
    place = serializers.IntegerField()
    name = serializers.CharField()
    kind = serializers.ChoiceField(PlaceKind.choices)
    code = serializers.CharField(allow_blank=True)
    latitude = serializers.FloatField()
    longitude = serializers.FloatField()
    storm = serializers.IntegerField(allow_null=True, help_text="Null for reported hail that no radar shows.")
    level = serializers.CharField()
    time = serializers.DateTimeField(help_text="Of the storm's position.")
    arrival = serializers.DateTimeField(help_text="The earliest.")
    arrival_latest = serializers.DateTimeField()
    size_low_mm = serializers.IntegerField(allow_null=True)
    size_high_mm = serializers.IntegerField(allow_null=True)
    bearing_deg = serializers.FloatField(help_text="From the place to the storm.")
    distance_km = serializers.FloatField()
    simulated = serializers.BooleanField()
    replay = serializers.BooleanField()
    heights = PostHeightsSerializer(allow_null=True, help_text="Only for a hail-suppression post.")
    chance = serializers.FloatField(help_text="That this storm's hail reaches the place, from 0 to 1.")
    may_act = serializers.BooleanField(help_text=_MAY_ACT_HELP)


class ThreatListSerializer(serializers.Serializer):
    next = serializers.CharField(allow_null=True, help_text="Always null: the list comes whole.")
    results = ThreatSerializer(many=True)


class ThreatView(UtcMixin, APIView):
    read_roles = READERS
    keeps_to_area = True

    @extend_schema(parameters=[ThreatQuerySerializer], responses=ThreatListSerializer)
    def get(self, request: Request) -> Response:
        """The watched places that a storm's hail may reach, soonest first. A place stands once for each storm."""
        query = ThreatQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        given, person = query.validated_data, Person.of(request)
        within = area_of(request).touches("geometry") & Area(box=given.get("in_bbox")).touches("geometry")
        exercises = person.role in FORECASTERS if given.get("exercises") is None else given["exercises"]
        places = restrict(WatchedPlace.objects.filter(within), person)
        found = [one.record() for one in approaches(places, moments(given.get("at"), exercises))]
        own = allowed_ids(WatchedPlace, [one["place"] for one in found], person, Action.CHANGE)
        return Response({"next": None, "results": [one | {"may_act": one["place"] in own} for one in found]})
