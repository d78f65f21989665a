"""Warnings as the API gives them."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework_gis.serializers import GeoFeatureModelSerializer

from products.alerts.counties import County
from products.alerts.evidence import CellSnapshot
from products.alerts.models import Alert, Mode, Version
from products.alerts.standing import Due, update_due
from products.common.roles import FORECASTERS, role_of

_CONTENT = [
    *("kind", "identifier", "number", "author", "effective", "expires", "level", "signal", "size_mm", "counties"),
    *("evidence", "headline", "headline_zh", "area", "area_zh", "text", "text_zh", "advice", "advice_zh", "by_hand"),
]


@extend_schema_field(list[County])  # type: ignore[arg-type]
class CountiesField(serializers.JSONField):
    pass


@extend_schema_field(CellSnapshot | None)  # type: ignore[arg-type]
class EvidenceField(serializers.JSONField):
    pass


class WarningVersionSerializer(GeoFeatureModelSerializer):
    author = serializers.CharField(source="author.username", allow_null=True, help_text="Null if made automatically.")
    effective = serializers.DateTimeField(source="time")
    mode = serializers.ChoiceField(Mode.choices, source="alert.mode")
    counties = CountiesField()
    evidence = EvidenceField(allow_null=True)

    class Meta:
        model = Version
        geo_field = "geometry"
        fields = ["id", "mode", "created_at", *_CONTENT]


class WarningSerializer(GeoFeatureModelSerializer):
    """A warning, with the content of its last published version, or else of its draft."""

    site = serializers.CharField(source="site.code", allow_null=True)
    sites = serializers.ListField(child=serializers.CharField(), source="site_codes")
    proposal = WarningVersionSerializer(allow_null=True, help_text="A newer automatic draft. For forecasters only.")
    update_due = serializers.SerializerMethodField(help_text="Why the proposal should be issued, if it should.")

    class Meta:
        model = Alert
        geo_field = "geometry"
        fields = [
            *("id", "site", "sites", "tracks", "time", "mode", "simulated", "state", "revision", "issued_at", "ends"),
            *("proposal", "update_due"),
        ]

    def get_fields(self) -> dict[str, Any]:
        content = WarningVersionSerializer().get_fields()
        for name in _CONTENT:
            content[name].source = f"current.{content[name].source or name}"
        return super().get_fields() | {name: content[name] for name in _CONTENT}

    def to_representation(self, instance: Alert) -> Any:
        request = self.context.get("request")
        if request is None or role_of(request) not in FORECASTERS:
            instance.proposal = None
        elif instance.proposal:
            instance.proposal.alert = instance
        return super().to_representation(instance)

    @extend_schema_field(serializers.ChoiceField(Due.choices, allow_null=True))
    def get_update_due(self, alert: Alert) -> str | None:
        due = update_due(alert)
        return due and due.value
