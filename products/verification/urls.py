from django.urls import path, re_path

from products.common.web.api import routes
from products.verification import api
from products.verification.calibration import pages
from products.verification.pages import views

urlpatterns = [
    path("verification/", views.scores, name="verification"),
    path("verification/behind/", views.count_listing, name="verification-behind"),
    path("verification/results/", views.keep_result, name="verification-keep"),
    re_path(r"^verification/results/(?P<pk>[0-9]{1,18})/$", views.kept, name="verification-kept"),
    path("verification/calibration/", pages.sites, name="calibration-sites"),
    path("verification/calibration/<slug:code>/", pages.calibration, name="calibration"),
    path("api/v1/verification/", api.VerificationView.as_view(), name="api-verification"),
    *routes({"verification/results": api.KeptViewSet}),
]
