"""What the API's actions take."""

import re
from datetime import UTC, datetime
from typing import Any

from django.contrib.gis.geos import GEOSGeometry
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from products.alerts.decisions.shapes import drawn
from products.alerts.facts.weather import now
from products.alerts.models import Mode, WarningLevel
from products.alerts.text.standard_words import REASONS
from products.common.database.geometry import to_geos
from products.common.language import localize
from products.common.reality import LIVE_AGE
from products.network.models import Office, Site
from products.storms.models import Cell
from radar.text import InputError

_EARLIEST = datetime(1980, 1, 1, tzinfo=UTC)
_NOT_IN_XML = re.compile("[\x01-\x08\x0b-\x1f\ufffe\uffff]")
_POSITION = {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 3}


@extend_schema_field(
    {
        "type": "object",
        "required": ["type", "coordinates"],
        "properties": {
            "type": {"type": "string", "enum": ["Polygon"]},
            "coordinates": {"type": "array", "items": {"type": "array", "items": _POSITION}, "maxItems": 1},
        },
    }
)
class PolygonField(serializers.Field):
    def to_internal_value(self, data: Any) -> GEOSGeometry:
        match data:
            case {"type": "Polygon", "coordinates": [[*ring]]} if all(map(_is_position, ring)):
                try:
                    return to_geos(drawn([corner[:2] for corner in ring]))
                except InputError as error:
                    raise serializers.ValidationError(localize(error.text)) from None
        raise serializers.ValidationError(_("Give a GeoJSON Polygon without holes."))


def _is_position(corner: Any) -> bool:
    numbers = isinstance(corner, list) and all(type(value) in (int, float) and abs(value) < 1e9 for value in corner)
    return numbers and len(corner) in (2, 3)


class WordsField(serializers.CharField):
    def __init__(self, max_length: int = 4000, help_text: str = "Empty for the automatic text.") -> None:
        super().__init__(max_length=max_length, required=False, allow_blank=True, help_text=help_text)

    def to_internal_value(self, data: Any) -> str:
        return _NOT_IN_XML.sub("", super().to_internal_value(data)).strip()


class IdField(serializers.IntegerField):
    def __init__(self, **options: Any) -> None:
        super().__init__(**{"min_value": 0, "max_value": 2**63 - 1, **options})


class TimedSerializer(serializers.Serializer):
    time = serializers.DateTimeField(required=False, help_text="The data's time, for a warning that is not actual.")

    def validate_time(self, time: datetime) -> datetime:
        if not _EARLIEST <= time <= now() + LIVE_AGE:
            raise serializers.ValidationError(_("Give a time between 1980 and now."))
        return time


class WordedSerializer(TimedSerializer):
    text = WordsField()
    text_zh = WordsField()
    note = WordsField(400, "A sentence that is added to the English text.")
    note_zh = WordsField(200, "A sentence that is added to the Chinese text.")
    short_message = WordsField(200, "In the place of the automatic `sms_zh`, for this message only.")


class CodesField(serializers.ListField):
    def __init__(self, help_text: str) -> None:
        child = serializers.CharField(max_length=64)
        super().__init__(child=child, max_length=5000, required=False, help_text=help_text)


class ContentSerializer(WordedSerializer):
    geometry = PolygonField(required=False)
    level = serializers.ChoiceField(WarningLevel.choices, required=False)
    size_mm = serializers.IntegerField(min_value=1, max_value=200, required=False, allow_null=True)
    duration_min = serializers.IntegerField(min_value=5, max_value=360, required=False)
    county_codes = CodesField("All the counties that it is for. The area follows.")
    town_codes = CodesField("All the towns that it is for. The area follows.")
    gale_force = serializers.IntegerField(min_value=6, max_value=17, required=False, allow_null=True)
    heavy_rain = serializers.BooleanField(required=False)
    lightning = serializers.BooleanField(required=False)


class WarningDismissalSerializer(TimedSerializer):
    revision = IdField(help_text="The revision that you saw. If the warning has changed since, the answer is 409.")


class WarningCancellationSerializer(WarningDismissalSerializer, WordedSerializer):
    reason = serializers.ChoiceField(list(REASONS), required=False)


class WarningChangeSerializer(WarningDismissalSerializer, ContentSerializer):
    use_proposal = serializers.BooleanField(required=False, help_text="Start from the newer automatic draft.")


class NewWarningSerializer(ContentSerializer):
    cell = IdField(required=False, help_text="A cell to sweep the polygon from, and to follow.")
    site = serializers.CharField(required=False, max_length=16, help_text="By default the nearest radar.")
    mode = serializers.ChoiceField(Mode.choices, required=False, help_text="By default what the data allows.")
    issue = serializers.BooleanField(required=False, help_text="Issue it at once.")
    office = IdField(required=False, help_text="The id of the office that issues it. By default your own.")

    def validate_office(self, pk: int) -> Office:
        if office := Office.objects.filter(pk=pk).first():
            return office
        raise serializers.ValidationError(_("There is no such office."))

    def validate_cell(self, pk: int) -> Cell:
        if cell := Cell.objects.select_related("site", "volume").filter(pk=pk).first():
            return cell
        raise serializers.ValidationError(_("There is no such cell."))

    def validate_site(self, code: str) -> Site:
        if site := Site.objects.filter(code=code).first():
            return site
        raise serializers.ValidationError(_("There is no such radar."))


class WarningPreviewSerializer(NewWarningSerializer):
    warning = IdField(required=False, help_text="The warning to change. Without it, a new one.")
    use_proposal = serializers.BooleanField(required=False)
    kind = serializers.ChoiceField(["cancel"], required=False, help_text="For the lifting of `warning`.")
    reason = serializers.ChoiceField(list(REASONS), required=False)
    places = serializers.BooleanField(required=False, help_text="Also give the places that can be ticked.")
    issue = None  # type: ignore[assignment]
