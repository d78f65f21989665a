from django.urls import path

from products.common.web.api import routes
from products.watched import api, views

urlpatterns = [
    path("q/<str:token>/", views.question),
    path("p/<str:token>/", views.own_place),
    path("watched/<int:pk>/", views.place_page, name="watched-place"),
    path("watched/codes/", views.codes, name="report-codes"),
    path("api/v1/threats/", api.ThreatView.as_view(), name="api-threats"),
    *routes({"watched": api.WatchedPlaceViewSet}),
]
