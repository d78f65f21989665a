"""Warnings as the API gives them."""

from functools import cached_property
from typing import Any

from django.contrib.gis.geos import MultiPolygon
from django.urls import reverse
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework_gis.serializers import GeoFeatureModelSerializer

from products.alerts.decisions.evidence import Grounds
from products.alerts.decisions.reach import Reached
from products.alerts.lifecycle.history import Due, update_due
from products.alerts.models import Alert, Mode, Policy, Version
from products.common.access import Action, Person, allowed_ids
from products.network.models import Office

_CONTENT = [
    *("kind", "identifier", "number", "author", "effective", "expires", "level", "signal", "size_mm", "counties"),
    *("size_low_mm", "towns", "sms_zh"),
    *("evidence", "headline", "headline_zh", "area", "area_zh", "text", "text_zh", "advice", "advice_zh", "by_hand"),
    *("chance", "parts"),
]


@extend_schema_field(list[Reached])  # type: ignore[arg-type]
class PlacesField(serializers.JSONField):
    pass


@extend_schema_field(Grounds | None)  # type: ignore[arg-type]
class EvidenceField(serializers.JSONField):
    pass


class PartsSerializer(serializers.Serializer):
    """A GeoJSON MultiPolygon."""

    type = serializers.CharField(source="geom_type")
    coordinates = serializers.SerializerMethodField()

    def get_coordinates(self, parts: MultiPolygon) -> list[list[list[list[float]]]]:
        return [[[list(corner) for corner in rings[0]]] for rings in parts.coords]


class WarningVersionSerializer(GeoFeatureModelSerializer):
    author = serializers.CharField(source="author.username", allow_null=True, help_text="Null if made automatically.")
    effective = serializers.DateTimeField(source="time")
    mode = serializers.ChoiceField(Mode.choices, source="alert.mode")
    counties = PlacesField()
    towns = PlacesField()
    evidence = EvidenceField(allow_null=True)
    chance = serializers.FloatField(allow_null=True, help_text="That hail reaches some of its area, from 0 to 1.")
    parts = PartsSerializer(source="true_parts", help_text="Its true area. `geometry` joins these with thin strips.")

    class Meta:
        model = Version
        geo_field = "geometry"
        fields = ["id", "mode", "created_at", *_CONTENT]


class OfficeSerializer(serializers.ModelSerializer):
    class Meta:
        model = Office
        fields = ["id", "name", "name_zh", "sender_code"]


class WarningSerializer(GeoFeatureModelSerializer):
    """A warning, with the content of its last published version, or else of its draft."""

    site = serializers.CharField(source="site.code", allow_null=True)
    sites = serializers.ListField(child=serializers.CharField(), source="site_codes")
    office = OfficeSerializer(allow_null=True)
    may_act = serializers.SerializerMethodField(help_text="Whether you may issue, change or end it.")
    page = serializers.SerializerMethodField(help_text="The path of its public page, where those are switched on.")
    proposal = WarningVersionSerializer(allow_null=True, help_text="A newer automatic draft. For forecasters only.")
    update_due = serializers.SerializerMethodField(help_text="Why the proposal should be issued, if it should.")

    class Meta:
        model = Alert
        geo_field = "geometry"
        fields = [
            *("id", "site", "sites", "tracks", "time", "mode", "simulated", "state", "revision", "issued_at", "ends"),
            *("proposal", "update_due", "storms", "office", "may_act", "page"),
        ]

    def get_fields(self) -> dict[str, Any]:
        content = WarningVersionSerializer().get_fields()
        for name in _CONTENT:
            content[name].source = f"current.{content[name].source or name}"
        return super().get_fields() | {name: content[name] for name in _CONTENT}

    def to_representation(self, instance: Alert) -> Any:
        if instance.pk not in self._allowed[Action.READ_PRIVATE]:
            instance.proposal = None
        elif instance.proposal:
            instance.proposal.alert = instance
        return super().to_representation(instance)

    @extend_schema_field(serializers.ChoiceField(Due.choices, allow_null=True))
    def get_update_due(self, alert: Alert) -> str | None:
        due = update_due(alert)
        return due and due.value

    def get_may_act(self, alert: Alert) -> bool:
        return alert.pk in self._allowed[Action.CHANGE]

    def get_page(self, alert: Alert) -> str | None:
        public = alert.mode == Mode.ACTUAL and alert.issued_at and self._policy.public_pages
        return reverse("public-warning", args=[alert.page_key]) if public else None

    @cached_property
    def _allowed(self) -> dict[Action, set[int]]:
        """For all the warnings that it shows. An export has no request, and gets only what is public."""
        actions = (Action.READ_PRIVATE, Action.CHANGE)
        if "request" not in self.context:
            return {action: set() for action in actions}
        shown: Any = self.parent.instance if self.parent else [self.instance]
        ids, person = [alert.pk for alert in shown], Person.of(self.context["request"])
        return {action: allowed_ids(Alert, ids, person, action) for action in actions}

    @cached_property
    def _policy(self) -> Policy:
        return Policy.load()
