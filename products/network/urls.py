from django.urls import path

from products.common.web.api import routes
from products.network.api import ImportView, SiteViewSet

urlpatterns = [
    path("api/v1/imports/<slug:kind>/", ImportView.as_view(), name="api-imports"),
    *routes({"sites": SiteViewSet}),
]
