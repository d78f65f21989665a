from django.urls import path, re_path

from products.alerts import views
from products.alerts.api import endpoints
from products.common.web.api import routes

urlpatterns = [
    path("warnings/", views.warning_list, name="warnings"),
    re_path(r"^warnings/(?P<pk>[0-9]{1,18})/$", views.warning_detail, name="warning"),
    *routes({"warnings": endpoints.WarningViewSet}),
]
