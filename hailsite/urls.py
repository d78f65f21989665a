from django.conf import settings
from django.contrib import admin
from django.urls import include, path

urlpatterns = [
    *(path("", include(f"products.{name}.urls")) for name in settings.PRODUCTS),
    path("admin/", admin.site.urls),
]
handler404 = "products.operations.restores.not_found"
handler500 = "products.common.web.errors.server_error"
