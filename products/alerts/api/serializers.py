"""Warnings as the API gives them."""

from functools import cached_property
from typing import Any, TypedDict

import shapely
from django.contrib.gis.geos import MultiPolygon
from django.urls import reverse
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework_gis.serializers import GeoFeatureModelSerializer

from products.alerts.decisions.evidence import Grounds
from products.alerts.decisions.reach import Reached
from products.alerts.decisions.ticks import Places
from products.alerts.facts.issuers import issuer_of
from products.alerts.lifecycle.history import Due, statement_of, update_due
from products.alerts.models import Alert, Mode, Policy, Version
from products.common.access import Action, Person, allowed_ids
from products.network.models import Office

_ROUGH_DEG = 0.005
_CONTENT = [
    *("kind", "identifier", "number", "author", "effective", "expires", "level", "signal", "size_mm", "counties"),
    *("size_low_mm", "towns", "sms_zh"),
    *("evidence", "headline", "headline_zh", "area", "area_zh", "text", "text_zh", "advice", "advice_zh", "by_hand"),
    *("chance", "parts", "gale_force", "heavy_rain", "lightning", "note", "note_zh"),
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
    gale_force = serializers.IntegerField(source="choices.gale_force", default=None, allow_null=True)
    heavy_rain = serializers.BooleanField(source="choices.heavy_rain", default=False)
    lightning = serializers.BooleanField(source="choices.lightning", default=False)
    note = serializers.CharField(source="choices.note", default="", allow_blank=True)
    note_zh = serializers.CharField(source="choices.note_zh", default="", allow_blank=True)

    class Meta:
        model = Version
        geo_field = "geometry"
        fields = ["id", "mode", "created_at", *_CONTENT]


class TickableCounty(TypedDict):
    code: str
    name: str
    name_en: str
    rings: list[list[list[float]]]  # rough, for a small map


class TickableTown(TypedDict):
    code: str
    name: str
    name_en: str
    county: str | None
    position: list[float]


class Tickable(TypedDict):
    signals: dict[str, str]  # the colour of each level
    counties: list[TickableCounty]
    towns: list[TickableTown]


class WarningPreviewAnswerSerializer(WarningVersionSerializer):
    places = serializers.SerializerMethodField(help_text="Those that can be ticked, if they were asked for.")

    class Meta(WarningVersionSerializer.Meta):
        fields = [*WarningVersionSerializer.Meta.fields, "places"]

    def get_places(self, version: Version) -> Tickable | None:
        if not self.context["places"]:
            return None
        issuer = issuer_of(version.alert, Policy.load())
        places = Places.around(statement_of(version), issuer)
        return Tickable(
            signals={level: issuer.settings.signal(level) for level in issuer.phrases},
            counties=[
                TickableCounty(code=one.code, name=one.name, name_en=one.name_en, rings=_rings(one.shape))
                for one in places.counties
            ],
            towns=[
                TickableTown(
                    code=one.code,
                    name=one.name,
                    name_en=one.name_en,
                    county=places.county_of[one.code],
                    position=list(places.seats[one.code].coords[0]),
                )
                for one in places.towns
            ],
        )


def _rings(shape: shapely.Geometry) -> list[list[list[float]]]:
    parts = shapely.get_parts(shape.simplify(_ROUGH_DEG))
    return [shapely.get_coordinates(part.exterior).round(3).tolist() for part in parts]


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
