from typing import Any

import msgspec
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import renderers, serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from products.common.roles import FORECASTERS, READERS
from products.common.web.api import JsonRenderer, UtcMixin
from products.verification.description import serializer_of
from products.verification.models import KeptResult
from products.verification.parameters import BreakdownSerializer, QuerySerializer
from products.verification.scores.kept import save_result
from products.verification.scores.results import Result
from products.verification.scores.study import verify
from products.verification.table import to_csv

_CSV = {(200, "text/csv"): OpenApiTypes.STR}


class CsvRenderer(renderers.BaseRenderer):
    media_type = "text/csv"
    format = "csv"

    def render(self, data: Any, accepted_media_type: object = None, renderer_context: object = None) -> bytes:
        return to_csv(data)


class ResultView(UtcMixin, APIView):
    """A result may be had as CSV. All else is JSON."""

    read_roles = READERS
    renderer_classes = [JsonRenderer, CsvRenderer]

    def answer(self, result: Result, as_json: Any) -> Response:
        if self.request.accepted_renderer.format != "csv":
            return Response(as_json)
        query = result.parameters
        name = f"verification-{'simulated-' * query.simulated}{query.since:%Y%m%d}-{query.until:%Y%m%d}.csv"
        return Response(result, headers={"Content-Disposition": f'attachment; filename="{name}"'})

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Response:
        if not isinstance(response.data, Result):
            request.accepted_renderer, request.accepted_media_type = JsonRenderer(), JsonRenderer.media_type
        return super().finalize_response(request, response, *args, **kwargs)


class VerificationView(ResultView):
    @extend_schema(
        operation_id="verification_score",
        parameters=[BreakdownSerializer],
        responses={(200, "application/json"): serializer_of(Result), **_CSV},
    )
    def get(self, request: Request) -> Response:
        """Scores every method, the levels and the warnings against accepted reports. Intervals are 95 %.

        `chance` scores the forecast against the radar's own later swath. It says nothing of the hail algorithm.
        """
        given = BreakdownSerializer(data=request.query_params)
        given.is_valid(raise_exception=True)
        result = verify(given.query, by=given.breakdowns)
        return self.answer(result, msgspec.to_builtins(result))


class KeptSerializer(serializers.ModelSerializer):
    author = serializers.CharField(source="author.username")

    class Meta:
        model = KeptResult
        fields = ["id", "name", "author", "created_at"]


class KeptResultSerializer(KeptSerializer):
    result = serializers.SerializerMethodField()

    class Meta(KeptSerializer.Meta):
        fields = [*KeptSerializer.Meta.fields, "result"]

    @extend_schema_field(serializer_of(Result))
    def get_result(self, kept: KeptResult) -> Any:
        return msgspec.to_builtins(kept.result)


class KeepSerializer(QuerySerializer):
    name = serializers.CharField(max_length=200)


class KeptViewSet(ResultView, viewsets.ReadOnlyModelViewSet):
    """Results that were kept as they stood, with their parameters."""

    write_roles = FORECASTERS
    queryset = KeptResult.objects.select_related("author").defer("result_data")
    serializer_class = KeptSerializer
    lookup_value_regex = r"[0-9]{1,18}"
    time_field = "created_at"

    @extend_schema(responses={(200, "application/json"): KeptResultSerializer, **_CSV})
    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        kept = self.get_object()
        return self.answer(kept.result, KeptResultSerializer(kept).data)

    @extend_schema(request=KeepSerializer, responses={(201, "application/json"): KeptResultSerializer})
    def create(self, request: Request) -> Response:
        """Scores now, and keeps the result."""
        given = KeepSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        return Response(
            KeptResultSerializer(save_result(given.query, given.validated_data["name"], request.user)).data, 201
        )
