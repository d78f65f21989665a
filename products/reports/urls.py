from django.urls import path

from products.common.web.api import routes
from products.reports import api, views

urlpatterns = [
    # The form at report/ is routed by the map app, which has the approval number that the form's map must show.
    path("report/outlines/", views.form_outlines, name="report-outlines"),
    path("report/places/", views.form_places, name="report-places"),
    path("reports/", views.queue, name="reports"),
    path("reports/import/", views.import_table, name="reports-import"),
    path("reports/<int:pk>/photo/", views.photo, name="report-photo"),
    *routes({"reports": api.ReportViewSet}),
]
