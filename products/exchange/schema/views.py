from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from drf_spectacular import renderers
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from products.common.roles import USERS, allow
from products.common.web.api import UtcMixin
from products.exchange.schema.document import document


class OgcSchemaRenderer(renderers.OpenApiJsonRenderer):
    media_type = "application/vnd.oai.openapi+json;version=3.0"


class SchemaView(UtcMixin, APIView):
    """YAML, or JSON for `Accept: application/json` or `?format=json`."""

    read_roles = USERS
    keeps_to_area = True  # it holds no data
    renderer_classes = [
        renderers.OpenApiYamlRenderer,
        renderers.OpenApiYamlRenderer2,
        renderers.OpenApiJsonRenderer,
        renderers.OpenApiJsonRenderer2,
    ]

    @extend_schema(exclude=True)
    def get(self, request: Request) -> Response:
        return Response(document())


@allow(USERS)
def docs(request: HttpRequest) -> HttpResponse:
    return render(request, "exchange/docs.html", {"origin": request.build_absolute_uri("/").rstrip("/")})
