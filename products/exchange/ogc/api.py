from typing import Any

from django.contrib.gis.db.models import Extent
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from products.cases.models import widened
from products.common.roles import EVERYONE, READERS, role_of
from products.common.web.api import UtcMixin
from products.common.web.paging import page_of
from products.exchange.files.columns import flat
from products.exchange.layers import VECTOR_LAYERS, Dataset
from products.exchange.ogc import answers, schemas
from products.exchange.ogc.query import ItemsQuerySerializer, OgcQuerySerializer, select
from products.exchange.schema.views import OgcSchemaRenderer
from products.network.areas import area_of
from products.network.models import Site

JSON, GEOJSON = "application/json", "application/geo+json"
JSON_SCHEMA, XML = "application/schema+json", "application/xml"
_SCHEMA_RELATION = "http://www.opengis.net/def/rel/ogc/1.0/schema"
CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"
_FARTHEST_ECHO_KM = 460
_NAME = OpenApiParameter("name", str, OpenApiParameter.PATH, enum=list(VECTOR_LAYERS))


def _described(operation: str, answer: dict[str, Any], *parameters: Any, media_type: str = JSON) -> Any:
    responses = {(200, media_type): answer}
    return extend_schema(operation_id=f"ogc_{operation}", tags=["ogc"], parameters=[*parameters], responses=responses)


class OgcView(UtcMixin, APIView):
    read_roles = READERS
    keeps_to_area = True
    query_class = OgcQuerySerializer

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        form = self.query_class(data=request.query_params)
        form.is_valid(raise_exception=True)
        self.query = form.validated_data

    def link(self, rel: str, path: str, media_type: str = JSON) -> dict[str, str]:
        """It keeps the filters, for clients that follow links."""
        kept = self.request.query_params.copy()
        for name in set(kept) - set(OgcQuerySerializer().fields):
            del kept[name]
        url = self.request.build_absolute_uri(f"/ogc/{path}") + (f"?{kept.urlencode()}" if kept else "")
        return {"rel": rel, "type": media_type, "href": url}

    def collections(self, layers: dict[str, Dataset]) -> list[dict[str, Any]]:
        radars = None if area_of(self.request) else Site.objects.aggregate(box=Extent("geometry"))["box"]
        extent = radars and {"spatial": {"bbox": [widened(radars, _FARTHEST_ECHO_KM).extent], "crs": CRS84}}
        return [
            {
                "id": name,
                "title": layer.title,
                "description": layer.viewset.__doc__.splitlines()[0],
                "itemType": "feature",
                "geometryType": layer.geometry_type,
                "crs": [CRS84],
                **({"extent": extent} if extent else {}),
                "links": [
                    self.link("self", f"collections/{name}"),
                    self.link("items", f"collections/{name}/items", GEOJSON),
                    self.link(_SCHEMA_RELATION, f"collections/{name}/schema", JSON_SCHEMA),
                    self.link("describedby", f"collections/{name}/schema.xsd", XML),
                    self.link("describedBy", f"collections/{name}/schema.xsd", XML),  # as GDAL 3.6 spells it
                ],
            }
            for name, layer in layers.items()
        ]


def _layer(name: str) -> Dataset:
    if name not in VECTOR_LAYERS:
        raise NotFound(_("The collections are %(names)s.") % {"names": ", ".join(VECTOR_LAYERS)})
    return VECTOR_LAYERS[name]


class LandingView(OgcView):
    @_described("landing", answers.LANDING, OgcQuerySerializer)
    def get(self, request: Request) -> Response:
        """The address to give to QGIS or ArcGIS."""
        links = [
            self.link("self", ""),
            self.link("service-desc", "api", OgcSchemaRenderer.media_type),
            {"rel": "service-doc", "type": "text/html", "href": request.build_absolute_uri("/api/v1/docs/")},
            self.link("conformance", "conformance"),
            self.link("data", "collections"),
        ]
        return Response({"title": "Hailsite", "description": _("Hail storms, warnings and reports"), "links": links})


class ConformanceView(OgcView):
    @_described("conformance", answers.CONFORMANCE, OgcQuerySerializer)
    def get(self, request: Request) -> Response:
        """The parts of the standard that are offered."""
        base = "http://www.opengis.net/spec/ogcapi-features-1/1.0/conf"
        with_schemas = "http://www.opengis.net/spec/ogcapi-features-5/1.0/conf/schemas"
        return Response({"conformsTo": [f"{base}/core", f"{base}/geojson", with_schemas]})


class CollectionsView(OgcView):
    @_described("collections", answers.COLLECTIONS, OgcQuerySerializer)
    def get(self, request: Request) -> Response:
        """The layers."""
        return Response({"links": [self.link("self", "collections")], "collections": self.collections(VECTOR_LAYERS)})


class CollectionView(OgcView):
    @_described("collection", answers.COLLECTION, _NAME, OgcQuerySerializer)
    def get(self, request: Request, name: str) -> Response:
        """One layer."""
        return Response(self.collections({name: _layer(name)})[0])


class JsonSchemaView(OgcView):
    @_described("schema", {"type": "object"}, _NAME, OgcQuerySerializer, media_type=JSON_SCHEMA)
    def get(self, request: Request, name: str) -> Response:
        """A layer's fields and geometry type, as JSON Schema."""
        _layer(name)
        return Response(schemas.json_schema(name, request.build_absolute_uri(request.path)), content_type=JSON_SCHEMA)


class XmlSchemaView(OgcView):
    read_roles = EVERYONE  # it holds no data, and GDAL fetches it without the layer's password

    @_described("xml_schema", {"type": "string"}, _NAME, OgcQuerySerializer, media_type=XML)
    def get(self, request: Request, name: str) -> HttpResponse:
        """A layer's fields and geometry type, as XML Schema."""
        _layer(name)
        return HttpResponse(schemas.xml_schema(name), XML)


class ItemsView(OgcView):
    query_class = ItemsQuerySerializer

    @_described("items", answers.FEATURES, _NAME, ItemsQuerySerializer, media_type=GEOJSON)
    def get(self, request: Request, name: str) -> Response:
        """A page of features, newest first."""
        layer, url = _layer(name), request.build_absolute_uri()
        rows = select(layer, self.query, area_of(request))
        page, cursor = page_of(rows, layer.time_field, self.query["limit"], self.query.get("cursor"))
        links = [{"rel": "self", "type": GEOJSON, "href": url}]
        if cursor:
            links.append({"rel": "next", "type": GEOJSON, "href": replace_query_param(url, "cursor", cursor)})
        features = [flat(name, feature) for feature in layer.serialize(page, role_of(request))]
        body = {"type": "FeatureCollection", "numberReturned": len(features), "links": links, "features": features}
        return Response(body, content_type=GEOJSON)


class ItemView(OgcView):
    @_described("item", answers.FEATURE, _NAME, OgcQuerySerializer, media_type=GEOJSON)
    def get(self, request: Request, name: str, pk: int) -> Response:
        """One feature."""
        layer = _layer(name)
        row = get_object_or_404(select(layer, self.query, area_of(request)), pk=pk)
        links = [
            self.link("self", f"collections/{name}/items/{pk}", GEOJSON),
            self.link("collection", f"collections/{name}"),
        ]
        return Response(
            flat(name, layer.serialize([row], role_of(request))[0]) | {"links": links}, content_type=GEOJSON
        )
