from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import remove_query_param, replace_query_param
from rest_framework.views import APIView

from products.common.areas import parse_box, split_codes, validate_box
from products.common.roles import READERS, role_of
from products.common.web.api import UtcMixin
from products.common.web.paging import DEFAULT_LIMIT, MAX_LIMIT
from products.exchange.feed import cursors, log, reading
from products.exchange.layers import LAYERS
from products.exchange.messages.api import EXERCISES_HELP
from products.network.areas import Area, area_of, validate_known_codes
from products.network.features import BOX_HELP, CODES_HELP
from products.storms.models import Level


class ChangeQuerySerializer(serializers.Serializer):
    cursor = serializers.CharField(required=False, help_text="As the last page gave it.")
    start = serializers.ChoiceField(
        ["oldest", "now"], required=False, help_text="Where to begin without a cursor. By default, `oldest`."
    )
    limit = serializers.IntegerField(min_value=1, max_value=MAX_LIMIT, default=DEFAULT_LIMIT, help_text="Rows a page.")
    layer = serializers.ListField(
        child=serializers.ChoiceField(list(LAYERS)), required=False, help_text="Default: all."
    )
    level = serializers.ListField(
        child=serializers.ChoiceField(Level.choices), required=False, help_text="Layers without a level always pass."
    )
    admin_code = serializers.CharField(required=False, validators=[validate_known_codes], help_text=CODES_HELP)
    in_bbox = serializers.CharField(required=False, validators=[validate_box], help_text=BOX_HELP)
    exercises = serializers.BooleanField(default=False, help_text=EXERCISES_HELP)

    def validate(self, query: dict[str, Any]) -> dict[str, Any]:
        if "cursor" in query and "start" in query:
            raise serializers.ValidationError({"start": _("Give a cursor or a start, not both.")})
        return query


@extend_schema_field({"anyOf": [layer.schema for layer in LAYERS.values()]})
class RowField(serializers.DictField):
    pass


class ChangeSerializer(serializers.Serializer):
    sequence = serializers.IntegerField(help_text="Rises from each change to the next.")
    time = serializers.DateTimeField(help_text="When the change was made.")
    layer = serializers.ChoiceField(list(LAYERS))
    id = serializers.IntegerField(help_text="The row's id in its layer.")
    action = serializers.ChoiceField(list(reading.ACTIONS.values()))
    data = RowField(  # type: ignore[assignment]
        allow_null=True,
        help_text="The row as it is now, as its list gives it. Null in a withdrawal, and where one is to follow.",
    )


class ChangePageSerializer(serializers.Serializer):
    cursor = serializers.CharField(help_text="Store it together with the results, and send it next time.")
    next = serializers.URLField(allow_null=True, help_text="Null once the client has caught up.")
    results = ChangeSerializer(many=True)


class ChangesView(UtcMixin, APIView):
    read_roles = READERS
    keeps_to_area = True

    @extend_schema(parameters=[ChangeQuerySerializer], responses={200: ChangePageSerializer, 410: None})
    def get(self, request: Request) -> Response:
        """Every creation, update and withdrawal, once and in order. 410 means that the client must start again."""
        form = ChangeQuerySerializer(data=request.query_params)
        form.is_valid(raise_exception=True)
        query, marks = form.validated_data, cursors.Cursors(area_of(request))
        if query.get("start") == "now":
            log.seal_all()
            unsealed, cursor = False, marks.give(log.head())
        else:
            unsealed = log.seal()
            cursor = query.get("cursor") or marks.give(cursors.start())
        page = reading.read(_scope(query, area_of(request), role_of(request)), marks.take(cursor), query["limit"])
        following = marks.give(page.sequence)
        marks.take(cursor)  # again, as pruning may have overtaken the reading
        url = replace_query_param(remove_query_param(request.build_absolute_uri(), "start"), "cursor", following)
        return Response({"cursor": following, "next": url if page.more or unsealed else None, "results": page.entries})


def _scope(query: dict[str, Any], limit: Area, role: str) -> reading.Scope:
    asked = Area(split_codes(query.get("admin_code", "")), parse_box(query["in_bbox"]) if "in_bbox" in query else None)
    return reading.Scope(
        layers=query.get("layer") or list(LAYERS),
        exercise_layers=[name for name, layer in LAYERS.items() if query["exercises"] or not layer.actual],
        levels=query.get("level", ()),
        areas=(limit, asked),
        role=role,
    )
