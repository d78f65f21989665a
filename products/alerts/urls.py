from django.urls import path, re_path

from products.alerts import api, views
from products.common.api import routes

urlpatterns = [
    path("warnings/", views.warning_list, name="warnings"),
    re_path(r"^warnings/(?P<pk>[0-9]{1,18})/$", views.warning_detail, name="warning"),
    *routes({"warnings": api.WarningViewSet}),
]
