from django.urls import path

from products.common.web.api import routes
from products.exchange.feed.api import ChangesView
from products.exchange.files.api import export_view
from products.exchange.files.grids import GridView
from products.exchange.layers import VECTOR_LAYERS
from products.exchange.messages.api import MessageViewSet
from products.exchange.ogc import api as ogc
from products.exchange.schema import extensions  # noqa: F401
from products.exchange.schema.views import OgcSchemaRenderer, SchemaView, docs

urlpatterns = [
    path("api/v1/schema/", SchemaView.as_view(), name="schema"),
    path("api/v1/docs/", docs, name="api-docs"),
    path("api/v1/changes/", ChangesView.as_view(), name="api-changes"),
    *routes({"messages": MessageViewSet}),
    path("api/v1/messages.atom", MessageViewSet.as_view({"get": "as_atom"}), name="api-messages-atom"),
    path("api/v1/messages/<int:pk>/cap.xml", MessageViewSet.as_view({"get": "as_cap"}), name="api-messages-cap"),
    path("api/v1/messages/<int:pk>/national.xml", MessageViewSet.as_view({"get": "as_national"})),
    path("api/v1/export/grids/<slug:product>.<slug:extension>", GridView.as_view()),
    *(path(f"api/v1/export/{name}.<slug:extension>", export_view(name)) for name in VECTOR_LAYERS),
    path("ogc/", ogc.LandingView.as_view(), name="ogc"),
    path("ogc", ogc.LandingView.as_view(schema=None)),  # QGIS fails on a redirect
    path("ogc/api", SchemaView.as_view(renderer_classes=[OgcSchemaRenderer])),
    path("ogc/conformance", ogc.ConformanceView.as_view()),
    path("ogc/collections", ogc.CollectionsView.as_view()),
    path("ogc/collections/<slug:name>", ogc.CollectionView.as_view()),
    path("ogc/collections/<slug:name>/schema", ogc.JsonSchemaView.as_view()),
    path("ogc/collections/<slug:name>/schema.xsd", ogc.XmlSchemaView.as_view()),
    path("ogc/collections/<slug:name>/items", ogc.ItemsView.as_view()),
    path("ogc/collections/<slug:name>/items/<int:pk>", ogc.ItemView.as_view()),
]
