from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from products.common.access import Person
from products.common.roles import FEEDERS, USERS
from products.ingest.models import Volume
from products.ingest.receiving import Delivery, receive
from products.network.features import BOX_HELP, BoxFilter, CodesFilter, FeatureFilter, PlacedViewSet
from products.network.models import validate_site_code
from radar.environment import manual_environment
from radar.output.records import SCAN


class VolumeSerializer(serializers.ModelSerializer):
    """With the keys of `hailsite analyze` for the scan, which are null until it is measured."""

    file = serializers.CharField(source="name")
    site = serializers.DictField(read_only=True, allow_null=True, default=None, source="scan_site")
    environment = serializers.DictField(read_only=True, allow_null=True, default=None)
    sweeps = serializers.ListField(child=serializers.DictField(), read_only=True, allow_null=True, default=None)
    wind_profile = serializers.DictField(read_only=True, allow_null=True, default=None)
    cappi_interpolation = serializers.CharField(read_only=True, allow_null=True, default=None)
    notes = serializers.ListField(child=serializers.CharField(), read_only=True, default=list)
    notes_zh = serializers.ListField(child=serializers.CharField(), read_only=True, default=list)
    reason = serializers.CharField(allow_null=True)
    reason_zh = serializers.CharField(allow_null=True)

    class Meta:
        model = Volume
        fields = [
            *("id", "status", "reason", "reason_zh", "file", "size_bytes", "received_at", "measured_at"),
            *("time", "site", "complete", "simulated", "replay"),
            *("environment", "sweeps", "wind_profile", "cappi_interpolation", "notes", "notes_zh"),
        ]

    def to_representation(self, volume: Volume) -> dict[str, Any]:
        shown = super().to_representation(volume)
        shown |= {key: shown[key] or None for key in ("reason", "reason_zh")}
        if volume.scan_data:
            return shown | SCAN.record(volume.scan)
        unknown = dict.fromkeys(("latitude", "longitude", "altitude_m", "band"))
        return shown | {"site": {"code": volume.site_code, "name": "", **unknown} if volume.site_code else None}


class ReceiptSerializer(VolumeSerializer):
    ids = serializers.ListField(
        child=serializers.IntegerField(), read_only=True, help_text="Every volume in the file, if it is an archive."
    )

    class Meta(VolumeSerializer.Meta):
        fields = [*VolumeSerializer.Meta.fields, "ids"]


class UploadSerializer(serializers.Serializer):
    file = serializers.FileField(allow_empty_file=True)
    site = serializers.CharField(
        required=False, validators=[validate_site_code], help_text="The radar's code, for a file that has none."
    )
    h0_km = serializers.FloatField(required=False, help_text="Height of 0 °C above sea level.")
    h20_km = serializers.FloatField(required=False, help_text="Height of −20 °C above sea level.")
    replay = serializers.BooleanField(default=False, help_text="An exercise: never raises a live warning.")

    def validate(self, data: dict[str, Any]) -> dict[str, Any]:
        if ("h0_km" in data) != ("h20_km" in data):
            raise serializers.ValidationError(_("Give both isotherm heights, or neither."))
        return data


class VolumeFilter(FeatureFilter):
    site = filters.CharFilter("site_code", help_text="A radar's code.")
    status = filters.ChoiceFilter(choices=Volume.Status.choices)
    in_bbox = BoxFilter("site__geometry", method="touching", help_text=BOX_HELP)
    admin_code = CodesFilter("site__geometry")


class VolumeViewSet(PlacedViewSet):
    """Radar volumes, last received first. A volume's place is its radar's."""

    read_roles = USERS
    write_roles = FEEDERS
    queryset = Volume.objects.all()
    serializer_class = VolumeSerializer
    filterset_class = VolumeFilter
    parser_classes = [MultiPartParser]
    time_field = "received_at"
    place_field = "site__geometry"

    def get_queryset(self) -> QuerySet[Volume]:
        return Volume.objects.listed() if self.action == "list" else super().get_queryset()

    def get_object(self) -> Volume:
        return super().get_object().standing

    @extend_schema(request=UploadSerializer, responses={202: ReceiptSerializer})
    def create(self, request: Request) -> Response:
        """Stores a radar file, or an archive of several, and queues it."""
        upload = UploadSerializer(data=request.data)
        upload.is_valid(raise_exception=True)
        given = upload.validated_data
        environment = manual_environment(given["h0_km"], given["h20_km"]) if "h0_km" in given else None
        person = Person.of(request)
        limited = person if person.office else None
        delivery = Delivery(request.user, given.get("site", ""), environment, given["replay"], limited)
        volumes = receive(given["file"].read(), given["file"].name, delivery)
        return Response(VolumeSerializer(volumes[0]).data | {"ids": [volume.pk for volume in volumes]}, status=202)
